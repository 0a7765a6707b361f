#include "proto/table/source/gzip.h"

static tv_flow inflate_some(tv_gzip *gzip, tv_bytes *packed, tv_bytes *out, tv_error *error) {
    z_stream *stream = &gzip->stream;
    if (gzip->member_done) { /* gzip files may be joined end to end, and padded with zeros */
        if (!packed->size)
            return TV_FLOW_IDLE;
        if (packed->data[0] == 0)
            return TV_FLOW_END;
        inflateReset(stream);
    }
    stream->next_out = tv_bytes_extend(out, TV_CHUNK_SIZE);
    if (!stream->next_out)
        return tv_flow_out_of_memory(error);
    stream->avail_out = TV_CHUNK_SIZE;
    stream->next_in = packed->data;
    stream->avail_in = (uInt)packed->size;
    const int result = inflate(stream, Z_SYNC_FLUSH);
    out->size -= stream->avail_out;
    tv_bytes_drop(packed, packed->size - stream->avail_in);
    gzip->member_done = result == Z_STREAM_END;
    if (result == Z_OK || result == Z_STREAM_END || result == Z_BUF_ERROR)
        return stream->avail_out < TV_CHUNK_SIZE ? TV_FLOW_DATA : TV_FLOW_IDLE;
    tv_error_set(error, TV_ERR_CORRUPT, "the compressed data is damaged (%s): download it again",
                 stream->msg ? stream->msg : zError(result));
    return TV_FLOW_FAILED;
}

tv_flow tv_gzip_inflate(tv_gzip *gzip, tv_bytes *packed, bool ended, tv_bytes *out,
                        tv_error *error) {
    const int gzip_wrapper = 16;
    if (!gzip->open && inflateInit2(&gzip->stream, MAX_WBITS + gzip_wrapper) != Z_OK)
        return tv_flow_out_of_memory(error);
    gzip->open = true;
    tv_flow flow;
    do
        flow = inflate_some(gzip, packed, out, error);
    while (flow == TV_FLOW_IDLE && packed->size && gzip->member_done);
    if (flow != TV_FLOW_IDLE || !ended)
        return flow;
    if (gzip->member_done)
        return TV_FLOW_END;
    tv_error_set(error, TV_ERR_CORRUPT, "the compressed data is cut short: download it again");
    return TV_FLOW_FAILED;
}

void tv_gzip_close(tv_gzip *gzip) {
    if (gzip->open)
        inflateEnd(&gzip->stream);
}
