/* Packings nest, as in a .tar.gz, so the source is a stack of layers. Each looks at the first bytes
 * of the one below, and unpacks them; the first to find them plain is the top. */
#include "proto/table/source/source.h"

#include "proto/base/array.h"
#include "proto/base/format.h"
#include "proto/table/source/gzip.h"
#include "proto/table/source/members.h"
#include "proto/table/source/workbook.h"
#include "proto/table/source/worksheet.h"

#include <stdlib.h>
#include <string.h>

enum { LAYERS_MAX = 4, MAGIC_SIZE = 4 };

typedef enum { UNKNOWN, PLAIN, GZIP, STREAM, ARCHIVE, FOREIGN } packing;

#define WITH_PANDAS(format)                                                                        \
    "read it with the Python package, as in tickvol.filter(pandas.read_" format                    \
    "(PATH)), or save it as CSV"

/* Four bytes tell all but tar, so that a live feed's first line need not wait for more. */
static const struct {
    const char *magic;
    size_t offset;
    packing packing;
    const char *name;
    const char *remedy; /* for a foreign one */
} signatures[] = {
    {"\x1f\x8b", 0, GZIP, "gzip", NULL},
    {"\3757zX", 0, STREAM, "xz", NULL},
    {"\x28\xb5\x2f\xfd", 0, STREAM, "zstd", NULL},
    {"\x50\x2a\x4d\x18", 0, STREAM, "zstd", NULL},
    {"\x04\x22\x4d\x18", 0, STREAM, "lz4", NULL},
    {"BZh", 0, STREAM, "bzip2", NULL},
    {"PK\3\4", 0, ARCHIVE, "zip", NULL},
    {"PK\5\6", 0, FOREIGN, "an empty zip archive", "download it again"},
    {"7z\xbc\xaf", 0, ARCHIVE, "7z", NULL},
    {"ustar", 257, ARCHIVE, "tar", NULL},
    {"\xd0\xcf\x11\xe0", 0, FOREIGN, "an old Excel workbook, or one with a password",
     "save it as .xlsx or CSV"},
    {"%PDF", 0, FOREIGN, "a PDF document", "download the data as CSV"},
    {"Rar!", 0, FOREIGN, "a RAR archive", "unpack it first"},
    {"SQLite format", 0, FOREIGN, "a database", "export its table as CSV"},
    {"PAR1", 0, FOREIGN, "a Parquet file", WITH_PANDAS("parquet")},
    {"ARROW1", 0, FOREIGN, "a Feather file", WITH_PANDAS("feather")},
    {"\x89HDF", 0, FOREIGN, "an HDF5 file", WITH_PANDAS("hdf")},
};

typedef struct {
    packing packing;
    const char *name;
    tv_bytes pending; /* taken from below, but not yet passed on or unpacked */
    int64_t taken;
    bool starved; /* below has ended */
    tv_gzip gzip;
    tv_spool spool; /* libarchive needs to seek, and cannot be told to stop waiting */
    tv_input packed;
    tv_archive *archive;
    tv_worksheet *sheet;
} layer;

struct tv_source {
    tv_input input;
    int64_t offset;
    layer layers[LAYERS_MAX + 1];
    size_t top;
    tv_packing packing;
};

tv_source *tv_source_create(const tv_input *input) {
    tv_source *source = calloc(1, sizeof *source);
    if (source)
        source->input = *input;
    return source;
}

void tv_source_destroy(tv_source *source) {
    if (!source)
        return;
    for (layer *at = source->layers; at <= source->layers + source->top; at++) {
        tv_worksheet_close(at->sheet);
        tv_archive_close(at->archive);
        tv_gzip_close(&at->gzip);
        tv_spool_free(&at->spool);
        tv_bytes_free(&at->pending);
    }
    tv_bytes_free(&source->packing.account);
    tv_bytes_free(&source->packing.warning);
    free(source);
}

static tv_flow read_layer(tv_source *source, layer *own, tv_bytes *out, int timeout_ms,
                          tv_error *error);

/* The bytes of the input that lie behind what has been unpacked so far, at most. */
static int64_t packed_size(const tv_source *source) {
    const layer *first = source->layers;
    if (!first->archive || !source->input.regular)
        return source->offset;
    const double share = first->packing == STREAM ? tv_archive_progress(first->archive) : 1;
    return (int64_t)(share * (double)source->input.size);
}

static tv_flow read_below(tv_source *source, layer *own, tv_bytes *out, int timeout_ms,
                          tv_error *error) {
    if (own->starved)
        return TV_FLOW_END;
    const size_t before = out->size;
    const bool first = own == source->layers;
    const tv_flow flow =
        first ? tv_input_read(&source->input, &source->offset, out, timeout_ms, error)
              : read_layer(source, own - 1, out, timeout_ms, error);
    own->starved = flow == TV_FLOW_END;
    if (first || flow != TV_FLOW_DATA)
        return flow;
    own->taken += (int64_t)(out->size - before);
    return tv_check_expansion(packed_size(source), own->taken, error) ? flow : TV_FLOW_FAILED;
}

static bool enter(tv_source *source, layer *own, tv_error *error) {
    tv_packing *said = &source->packing;
    const char *wanted = said->chosen ? NULL : source->input.table;
    own->archive = tv_archive_open(&own->packed, own->packing == STREAM, error);
    if (!own->archive)
        return false;
    tv_put_format(&said->account, "; ");
    if (tv_is_workbook(own->archive)) {
        said->cells = said->chosen = true;
        own->sheet = tv_worksheet_open(own->archive, wanted, &said->account, &said->warning, error);
        return own->sheet != NULL;
    }
    size_t count;
    const tv_archive_member *member = tv_archive_members(own->archive, &count);
    if (own->packing == ARCHIVE && !(member = tv_choose_member(own->archive, wanted, said, error)))
        return false;
    tv_put_format(&said->account, "%s", own->name);
    return tv_archive_enter(own->archive, member, error);
}

/* DATA once the archive is open. */
static tv_flow open_archive(tv_source *source, layer *own, int timeout_ms, tv_error *error) {
    own->packed = source->input;
    if (own > source->layers || !source->input.regular) {
        tv_put_raw(&own->spool.tail, own->pending.data, own->pending.size);
        own->pending.size = 0;
        for (tv_flow flow = TV_FLOW_DATA; flow != TV_FLOW_END;) {
            flow = read_below(source, own, &own->spool.tail, timeout_ms, error);
            if (flow == TV_FLOW_FAILED || !tv_spool_settle(&own->spool, error))
                return TV_FLOW_FAILED;
            if (flow == TV_FLOW_IDLE)
                return flow;
        }
        own->packed = tv_input_of_spool(&own->spool);
    }
    return enter(source, own, error) ? TV_FLOW_DATA : TV_FLOW_FAILED;
}

static tv_flow read_layer(tv_source *source, layer *own, tv_bytes *out, int timeout_ms,
                          tv_error *error) {
    while (own->packing == GZIP) {
        tv_flow flow = tv_gzip_inflate(&own->gzip, &own->pending, own->starved, out, error);
        if (flow != TV_FLOW_IDLE)
            return flow;
        flow = read_below(source, own, &own->pending, timeout_ms, error);
        if (flow == TV_FLOW_IDLE || flow == TV_FLOW_FAILED)
            return flow;
    }
    const tv_flow flow = own->archive ? TV_FLOW_DATA : open_archive(source, own, timeout_ms, error);
    if (flow != TV_FLOW_DATA)
        return flow;
    return own->sheet ? tv_worksheet_read(own->sheet, out, error)
                      : tv_archive_read(own->archive, out, TV_CHUNK_SIZE, error);
}

static bool identify(tv_source *source, layer *own, tv_error *error) {
    const tv_bytes *start = &own->pending;
    own->packing = PLAIN;
    for (size_t i = 0; i < TV_COUNT(signatures) && !source->packing.cells; i++) {
        const size_t offset = signatures[i].offset, size = strlen(signatures[i].magic);
        if (start->size < offset + size ||
            memcmp(start->data + offset, signatures[i].magic, size) != 0)
            continue;
        if (signatures[i].packing == FOREIGN)
            return TV_FAIL(error, TV_ERR_INVALID, "this is %s: %s", signatures[i].name,
                           signatures[i].remedy);
        if (source->top == LAYERS_MAX)
            return TV_FAIL(error, TV_ERR_LIMIT,
                           "it is packed more than %d times over: unpack it first", LAYERS_MAX);
        own->packing = signatures[i].packing;
        own->name = signatures[i].name;
        if (own->packing == GZIP)
            tv_put_format(&source->packing.account, "; gzip");
        source->top++;
        break;
    }
    return true;
}

tv_flow tv_source_read(tv_source *source, tv_bytes *out, int timeout_ms, tv_error *error) {
    layer *top;
    while ((top = &source->layers[source->top])->packing == UNKNOWN) {
        while (top->pending.size < MAGIC_SIZE && !top->starved) {
            const tv_flow flow = read_below(source, top, &top->pending, timeout_ms, error);
            if (flow == TV_FLOW_IDLE || flow == TV_FLOW_FAILED)
                return flow;
        }
        if (!identify(source, top, error))
            return TV_FLOW_FAILED;
    }
    if (!top->pending.size)
        return read_below(source, top, out, timeout_ms, error);
    tv_put_raw(out, top->pending.data, top->pending.size);
    top->pending.size = 0;
    return out->failed ? tv_flow_out_of_memory(error) : TV_FLOW_DATA;
}

double tv_source_progress(const tv_source *source) {
    const tv_input *input = &source->input;
    if (!input->regular)
        return -1;
    for (size_t i = source->top; i-- > 0;)
        if (source->layers[i].archive)
            return tv_archive_progress(source->layers[i].archive);
    return source->offset < input->size ? (double)source->offset / (double)input->size : 1;
}

const tv_packing *tv_source_packing(const tv_source *source) {
    return &source->packing;
}
