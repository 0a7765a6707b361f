#include "daemon/cluster/history_manifest.h"

#include "proto/history_point.h"

#include <string.h>

/* A snapshot's own envelope. Release 1.0.0 takes every record of a checkpoint for a snapshot, and
 * would discard a checkpoint that began otherwise as damaged. Given a later format, it waits. */
#define MAGIC "TVSN"
enum { FIRST_FORMAT = 3, MAGIC_SIZE = 4, CRC_SIZE = 4 };

typedef struct {
    uint64_t first, last;
} run;

/* Release 1.1.0 wrote 2, and knew no bars. Each new column raises it. A daemon with fewer columns
 * then waits too, where it would take the wider rows for damage, and write the history again
 * without them. */
static uint16_t format(void) {
    return (uint16_t)(FIRST_FORMAT + tv_history_column_count() - TV_HISTORY_FIRST_COLUMNS);
}

static run *runs_of(const tv_history_manifest *manifest) {
    return (run *)(void *)manifest->runs.data;
}

static size_t run_count(const tv_history_manifest *manifest) {
    return manifest->runs.size / sizeof(run);
}

void tv_history_manifest_free(tv_history_manifest *manifest) {
    tv_bytes_free(&manifest->runs);
    *manifest = (tv_history_manifest){0};
}

tv_history_manifest tv_history_manifest_copy(const tv_history_manifest *manifest) {
    tv_history_manifest copy = *manifest;
    copy.runs = (tv_bytes){0};
    tv_put_raw(&copy.runs, manifest->runs.data, manifest->runs.size);
    return copy;
}

void tv_history_manifest_add(tv_history_manifest *manifest, uint64_t place) {
    const size_t count = run_count(manifest);
    if (count && runs_of(manifest)[count - 1].last + 1 == place)
        runs_of(manifest)[count - 1].last = place;
    else
        tv_put_raw(&manifest->runs, &(run){place, place}, sizeof(run));
}

void tv_history_manifest_drop_before(tv_history_manifest *manifest, uint64_t place) {
    run *runs = runs_of(manifest);
    size_t kept = 0;
    for (size_t i = 0; i < run_count(manifest); i++)
        if (runs[i].last >= place)
            runs[kept++] = (run){runs[i].first > place ? runs[i].first : place, runs[i].last};
    manifest->runs.size = kept * sizeof(run);
}

uint64_t tv_history_manifest_next(const tv_history_manifest *manifest, uint64_t after) {
    const run *runs = runs_of(manifest);
    for (size_t i = 0; i < run_count(manifest); i++)
        if (runs[i].last > after)
            return runs[i].first > after ? runs[i].first : after + 1;
    return 0;
}

/* Magic, u16 format, u64 compacting_from, text copied, i64 credit, the runs, and their CRC-32. */
void tv_history_manifest_put(tv_bytes *out, const tv_history_manifest *manifest) {
    const size_t start = out->size;
    tv_put_raw(out, MAGIC, MAGIC_SIZE);
    tv_put_u16(out, format());
    tv_put_u64(out, manifest->compacting_from);
    tv_put_text(out, manifest->copied);
    tv_put_i64(out, manifest->credit);
    tv_put_raw(out, manifest->runs.data, manifest->runs.size);
    if (!out->failed)
        tv_put_u32(out, tv_crc32(out->data + start, out->size - start));
}

static bool damaged(tv_error *error) {
    return TV_FAIL(error, TV_ERR_CORRUPT, "the manifest of its history is damaged");
}

bool tv_history_manifest_get(tv_cursor in, tv_history_manifest *manifest, tv_error *error) {
    if (in.left < MAGIC_SIZE + CRC_SIZE || memcmp(in.next, MAGIC, MAGIC_SIZE) != 0)
        return damaged(error);
    in.left -= CRC_SIZE;
    if (tv_get_u32(&(tv_cursor){in.next + in.left, CRC_SIZE, false}) != tv_crc32(in.next, in.left))
        return damaged(error);
    tv_get_raw(&in, MAGIC_SIZE);
    if (tv_get_u16(&in) > format())
        return TV_FAIL(error, TV_ERR_VERSION,
                       "its checkpoint is from a later tickvol: upgrade this one");
    manifest->compacting_from = tv_get_u64(&in);
    tv_get_text(&in, manifest->copied, sizeof manifest->copied);
    manifest->credit = tv_get_i64(&in);
    if (in.failed || in.left % sizeof(run))
        return damaged(error);
    tv_put_raw(&manifest->runs, in.next, in.left);
    return !manifest->runs.failed || TV_FAIL_MEMORY(error);
}
