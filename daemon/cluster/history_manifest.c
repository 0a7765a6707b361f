#include "daemon/cluster/history_manifest.h"

#include <string.h>

typedef struct {
    uint64_t first, last;
} run;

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

/* u64 compacting_from, text copied, i64 credit, the runs, and a CRC-32 of all that. */
void tv_history_manifest_put(tv_bytes *out, const tv_history_manifest *manifest) {
    const size_t start = out->size;
    tv_put_u64(out, manifest->compacting_from);
    tv_put_text(out, manifest->copied);
    tv_put_i64(out, manifest->credit);
    tv_put_raw(out, manifest->runs.data, manifest->runs.size);
    if (!out->failed)
        tv_put_u32(out, tv_crc32(out->data + start, out->size - start));
}

void tv_history_manifest_get(tv_cursor *in, tv_history_manifest *manifest) {
    const uint8_t *start = in->next;
    manifest->compacting_from = tv_get_u64(in);
    tv_get_text(in, manifest->copied, sizeof manifest->copied);
    manifest->credit = tv_get_i64(in);
    const size_t size = in->left / sizeof(run) * sizeof(run);
    const uint8_t *runs = tv_get_raw(in, size);
    if (in->failed)
        return;
    const uint32_t checksum = tv_crc32(start, (size_t)(in->next - start));
    in->failed |= tv_get_u32(in) != checksum;
    tv_put_raw(&manifest->runs, runs, size);
}
