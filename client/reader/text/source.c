#include "client/reader/text/source.h"

#include "proto/base/array.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

enum { CHUNK_SIZE = 1 << 16, MAGIC_SIZE = 4, ZIP_HEADER_SIZE = 30, ZIP_DEFLATED = 8 };

typedef enum { UNKNOWN, PLAIN, GZIP, ZIP } packing;

struct tv_source {
    tv_input input;
    int64_t offset;
    bool ended;
    packing packing;
    tv_bytes pending; /* read, but not yet passed on or inflated */
    z_stream stream;
    bool member_done;
};

#define SAVE_AS_CSV "save it as CSV"
static const struct {
    const char *magic, *kind, *remedy;
} foreign[] = {
    {"\xd0\xcf\x11\xe0", "an Excel workbook", SAVE_AS_CSV},
    {"PAR1", "a Parquet file", SAVE_AS_CSV},
    {"%PDF", "a PDF document", "download the data as CSV"},
    {"BZh9", "packed with bzip2", "pipe it through bzcat"},
    {"\3757zX", "packed with xz", "pipe it through xzcat"},
    {"\x28\xb5\x2f\xfd", "packed with zstd", "pipe it through zstdcat"},
    {"7z\xbc\xaf", "a 7z archive", "unpack it first"},
};

bool tv_input_open(tv_input *input, int given, const char *path, tv_error *error) {
    const int fd = given >= 0 ? fcntl(given, F_DUPFD_CLOEXEC, 0) : open(path, O_RDONLY | O_CLOEXEC);
    if (fd < 0)
        return TV_FAIL(error, TV_ERR_IO, "cannot open it: %s", strerror(errno));
    struct stat facts;
    *input = (tv_input){.fd = fd};
    if (fstat(fd, &facts) == 0 && S_ISREG(facts.st_mode)) {
        input->regular = true;
        input->start = lseek(fd, 0, SEEK_CUR);
        input->size = facts.st_size;
    }
    return true;
}

void tv_input_close(const tv_input *input) {
    close(input->fd);
}

void tv_bytes_drop(tv_bytes *bytes, size_t count) {
    if (!count)
        return;
    bytes->size -= count;
    memmove(bytes->data, bytes->data + count, bytes->size);
}

tv_source *tv_source_create(const tv_input *input) {
    tv_source *source = calloc(1, sizeof *source);
    if (source) {
        source->input = *input;
        source->offset = input->start;
    }
    return source;
}

void tv_source_destroy(tv_source *source) {
    if (!source)
        return;
    if (source->packing == GZIP || source->packing == ZIP)
        inflateEnd(&source->stream);
    tv_bytes_free(&source->pending);
    free(source);
}

static tv_flow out_of_memory(tv_error *error) {
    tv_error_set(error, TV_ERR_MEMORY, "out of memory");
    return TV_FLOW_FAILED;
}

static tv_flow read_raw(tv_source *source, tv_bytes *out, int timeout_ms, tv_error *error) {
    if (source->ended)
        return TV_FLOW_END;
    const int fd = source->input.fd;
    struct pollfd wait = {.fd = fd, .events = POLLIN};
    if (!source->input.regular && poll(&wait, 1, timeout_ms) <= 0)
        return TV_FLOW_IDLE;
    uint8_t *room = tv_bytes_extend(out, CHUNK_SIZE);
    if (!room)
        return out_of_memory(error);
    const ssize_t got = source->input.regular ? pread(fd, room, CHUNK_SIZE, source->offset)
                                              : read(fd, room, CHUNK_SIZE);
    out->size -= CHUNK_SIZE - (size_t)(got > 0 ? got : 0);
    if (got < 0 && (errno == EINTR || errno == EAGAIN))
        return TV_FLOW_IDLE;
    if (got < 0) {
        tv_error_set(error, TV_ERR_IO, "cannot read it: %s", strerror(errno));
        return TV_FLOW_FAILED;
    }
    source->offset += got;
    source->ended = got == 0;
    return got ? TV_FLOW_DATA : TV_FLOW_END;
}

static bool begins_with(const tv_bytes *bytes, const char *magic) {
    return bytes->size >= strlen(magic) && memcmp(bytes->data, magic, strlen(magic)) == 0;
}

static size_t zip_field(const tv_bytes *header, size_t offset) {
    return header->data[offset] | (size_t)header->data[offset + 1] << 8;
}

/* How many bytes it takes to know the packing and to reach the data. */
static size_t header_size(const tv_bytes *start) {
    if (!begins_with(start, "PK\3\4"))
        return MAGIC_SIZE;
    if (start->size < ZIP_HEADER_SIZE)
        return ZIP_HEADER_SIZE;
    return ZIP_HEADER_SIZE + zip_field(start, 26) + zip_field(start, 28);
}

static bool enter_zip(tv_bytes *start, tv_error *error) {
    if (start->size < header_size(start))
        return TV_FAIL(error, TV_ERR_CORRUPT, "the zip archive is cut short: download it again");
    const uint8_t *name = start->data + ZIP_HEADER_SIZE;
    const size_t name_size = zip_field(start, 26);
    static const char *const workbook_parts[] = {".xml", "_rels", "mimetype", "xl/", "docProps"};
    for (size_t i = 0; i < TV_COUNT(workbook_parts); i++)
        if (memmem(name, name_size, workbook_parts[i], strlen(workbook_parts[i])))
            return TV_FAIL(error, TV_ERR_INVALID, "this is a spreadsheet workbook: " SAVE_AS_CSV);
    const bool encrypted = zip_field(start, 6) & 1;
    if (zip_field(start, 8) != ZIP_DEFLATED || encrypted)
        return TV_FAIL(error, TV_ERR_INVALID,
                       "this zip archive does not begin with a deflated file: unpack it first");
    tv_bytes_drop(start, header_size(start));
    return true;
}

static bool choose_packing(tv_source *source, tv_error *error) {
    tv_bytes *start = &source->pending;
    for (size_t i = 0; i < TV_COUNT(foreign); i++)
        if (begins_with(start, foreign[i].magic))
            return TV_FAIL(error, TV_ERR_INVALID, "this is %s: %s", foreign[i].kind,
                           foreign[i].remedy);
    const bool zip = begins_with(start, "PK\3\4");
    if (!zip && !begins_with(start, "\x1f\x8b")) {
        source->packing = PLAIN;
        return true;
    }
    if (zip && !enter_zip(start, error))
        return false;
    const int gzip_wrapper = 16;
    if (inflateInit2(&source->stream, zip ? -MAX_WBITS : MAX_WBITS + gzip_wrapper) != Z_OK)
        return TV_FAIL_MEMORY(error);
    source->packing = zip ? ZIP : GZIP;
    return true;
}

/* DATA if it made any, IDLE if it needs more input. */
static tv_flow inflate_pending(tv_source *source, tv_bytes *out, tv_error *error) {
    z_stream *stream = &source->stream;
    if (source->member_done) { /* gzip files may be joined end to end, and padded with zeros */
        if (source->packing == ZIP || (source->pending.size && source->pending.data[0] == 0))
            return TV_FLOW_END;
        if (!source->pending.size)
            return TV_FLOW_IDLE;
        inflateReset(stream);
    }
    stream->next_out = tv_bytes_extend(out, CHUNK_SIZE);
    if (!stream->next_out)
        return out_of_memory(error);
    stream->avail_out = CHUNK_SIZE;
    stream->next_in = source->pending.data;
    stream->avail_in = (uInt)source->pending.size;
    const int result = inflate(stream, Z_SYNC_FLUSH);
    out->size -= stream->avail_out;
    tv_bytes_drop(&source->pending, source->pending.size - stream->avail_in);
    source->member_done = result == Z_STREAM_END;
    if (result == Z_OK || result == Z_STREAM_END || result == Z_BUF_ERROR)
        return stream->avail_out < CHUNK_SIZE ? TV_FLOW_DATA : TV_FLOW_IDLE;
    tv_error_set(error, TV_ERR_CORRUPT, "the compressed data is damaged (%s): download it again",
                 stream->msg ? stream->msg : zError(result));
    return TV_FLOW_FAILED;
}

static tv_flow read_packed(tv_source *source, tv_bytes *out, int timeout_ms, tv_error *error) {
    for (;;) {
        tv_flow flow = inflate_pending(source, out, error);
        if (flow != TV_FLOW_IDLE)
            return flow;
        if (source->pending.size && source->member_done)
            continue;
        flow = read_raw(source, &source->pending, timeout_ms, error);
        if (flow == TV_FLOW_END && !source->member_done) {
            tv_error_set(error, TV_ERR_CORRUPT,
                         "the compressed data is cut short: download it again");
            return TV_FLOW_FAILED;
        }
        if (flow != TV_FLOW_DATA)
            return flow;
    }
}

tv_flow tv_source_read(tv_source *source, tv_bytes *out, int timeout_ms, tv_error *error) {
    tv_bytes *pending = &source->pending;
    if (source->packing == UNKNOWN) {
        while (pending->size < header_size(pending) && !source->ended) {
            const tv_flow flow = read_raw(source, pending, timeout_ms, error);
            if (flow == TV_FLOW_IDLE || flow == TV_FLOW_FAILED)
                return flow;
        }
        if (!choose_packing(source, error))
            return TV_FLOW_FAILED;
    }
    if (source->packing != PLAIN)
        return read_packed(source, out, timeout_ms, error);
    if (!pending->size)
        return read_raw(source, out, timeout_ms, error);
    tv_put_raw(out, pending->data, pending->size);
    pending->size = 0;
    return out->failed ? out_of_memory(error) : TV_FLOW_DATA;
}

double tv_source_progress(const tv_source *source) {
    const tv_input *input = &source->input;
    if (!input->regular)
        return -1;
    if (source->offset >= input->size)
        return 1;
    return (double)(source->offset - input->start) / (double)(input->size - input->start);
}

const char *tv_source_packing(const tv_source *source) {
    if (source->packing == ZIP)
        return "the first file in the zip archive";
    return source->packing == GZIP ? "gzip" : NULL;
}
