#include "daemon/cluster/history_stream.h"

#include "daemon/cluster/history_store.h"
#include "daemon/runtime/counters.h"
#include "daemon/store/history_change.h"

#include <string.h>

enum {
    MESSAGE_BYTES = 512 << 10,
    COPIED_BYTES_MAX = 16 << 20, /* in one checkpoint, which holds up the partition's ticks */
    /* So much waits only for a disk that has failed. The store is then filled again, later. */
    GIVE_UP_BYTES = 4 * TV_HISTORY_BACKLOG_BYTES,
};

static bool collect(tv_history_mirror *mirror, const char *symbol, const tv_bytes *changes) {
    tv_partition *partitions = TV_OWNER(mirror, tv_history_collector, mirror)->partitions;
    tv_partition *p = &partitions[tv_partition_of(partitions->nats, symbol)];
    uv_mutex_lock(&p->lock);
    tv_put_raw(&p->unsaved_history, changes->data, changes->size);
    tv_count(TV_HISTORY_SKIPPED, p->unsaved_history.failed);
    p->unsaved_history.failed = false;
    p->has_history &= tv_store_queued_history_bytes(p->core->store) < GIVE_UP_BYTES;
    const bool has_history = p->has_history;
    uv_mutex_unlock(&p->lock);
    return has_history;
}

void tv_history_collector_open(tv_history_collector *collector, tv_partition *partitions) {
    *collector = (tv_history_collector){{collect}, partitions};
    tv_shards_mirror_history(partitions->core->shards, &collector->mirror);
}

static bool has_history(tv_partition *p) {
    uv_mutex_lock(&p->lock);
    const bool has = p->has_history;
    uv_mutex_unlock(&p->lock);
    return has;
}

/* Adds the next few symbols to `out`. If the store cannot give them now, it does nothing, and the
 * stream grows until it can. */
static bool compact(tv_partition *p, tv_history_manifest *manifest, tv_bytes *out) {
    tv_error error;
    if (manifest->credit <= 0 || !has_history(p) || !tv_history_store_sync(p, &error))
        return false;
    tv_store_reader *reader = tv_store_reader_open(tv_store_path(p->core->store), &error);
    const size_t start = out->size;
    const size_t most =
        manifest->credit < COPIED_BYTES_MAX ? (size_t)manifest->credit : COPIED_BYTES_MAX;
    char symbol[TV_SYMBOL_MAX + 1];
    memcpy(symbol, manifest->copied, sizeof symbol);
    bool ok = reader;
    do
        ok = ok && tv_history_store_next(p, reader, symbol, &error) &&
             (!*symbol ||
              tv_store_copy_symbol(reader, &(tv_symbol_copy){.symbol = symbol, .name = symbol}, out,
                                   &error));
    while (ok && *symbol && out->size - start < most);
    tv_store_reader_close(reader);
    if (!ok || !has_history(p)) {
        out->size = start;
        return false;
    }
    memcpy(manifest->copied, symbol, sizeof symbol);
    manifest->credit -= (int64_t)(out->size - start);
    return true;
}

/* The size of as many whole changes as fit, and of one at least. */
static size_t measure_changes(tv_cursor in, size_t most) {
    const size_t size = in.left;
    size_t taken = 0;
    tv_history_change change;
    for (tv_cursor rows; tv_get_history_change(&in, &change, &rows);) {
        if (taken && size - in.left > most)
            break;
        taken = size - in.left;
    }
    return taken ? taken : size;
}

/* `first` becomes the place of the first message, if there is one. */
static bool put_messages(const tv_partition *p, const tv_bytes *changes,
                         tv_history_manifest *manifest, uint64_t *first, tv_error *error) {
    const size_t most =
        (MESSAGE_BYTES < p->nats->payload_max ? MESSAGE_BYTES : p->nats->payload_max) - 1;
    const tv_subject subject = tv_nats_name(p->nats, ".history.%u", p->index);
    tv_bytes message = {0};
    bool ok = true;
    for (size_t at = 0, end = 0; ok && at < changes->size; at += message.size - 1) {
        if (at == end)
            end +=
                measure_changes((tv_cursor){changes->data + at, changes->size - at, false}, most);
        tv_bytes_clear(&message);
        tv_put_u8(&message, end - at > most);
        tv_put_raw(&message, changes->data + at, end - at > most ? most : end - at);
        uint64_t place = 0;
        ok = (!message.failed || TV_FAIL_MEMORY(error)) &&
             tv_nats_store(p->nats, subject.text, NULL, message.data, message.size, &place, error);
        tv_history_manifest_add(manifest, place);
        *first = *first ? *first : place;
    }
    tv_bytes_free(&message);
    return ok;
}

bool tv_history_stream_append(tv_partition *p, const tv_history_manifest *manifest,
                              tv_history_update *update, tv_error *error) {
    tv_bytes changes = {0};
    uv_mutex_lock(&p->lock);
    tv_put_raw(&changes, p->unsaved_history.data, p->unsaved_history.size);
    uv_mutex_unlock(&p->lock);
    *update = (tv_history_update){tv_history_manifest_copy(manifest), changes.size};
    tv_history_manifest *next = &update->manifest;
    next->credit += (int64_t)changes.size;
    const bool compacted = compact(p, next, &changes);
    uint64_t first = 0;
    const bool ok = (!changes.failed || TV_FAIL_MEMORY(error)) &&
                    put_messages(p, &changes, next, &first, error);
    tv_bytes_free(&changes);
    if (compacted && !next->compacting_from)
        next->compacting_from = first;
    if (compacted && !*next->copied) {
        tv_history_manifest_drop_before(next, next->compacting_from);
        next->compacting_from = 0;
        next->credit = next->credit < 0 ? next->credit : 0;
    }
    return ok && (!next->runs.failed || TV_FAIL_MEMORY(error));
}

void tv_history_stream_commit(tv_partition *p, tv_history_manifest *manifest,
                              tv_history_update *update) {
    uv_mutex_lock(&p->lock);
    tv_bytes *unsaved = &p->unsaved_history;
    unsaved->size -= update->saved_bytes;
    if (unsaved->size)
        memmove(unsaved->data, unsaved->data + update->saved_bytes, unsaved->size);
    else
        tv_bytes_free(unsaved);
    uv_mutex_unlock(&p->lock);
    const tv_history_manifest older = *manifest;
    *manifest = update->manifest;
    update->manifest = older;
    const uint64_t first = tv_history_manifest_next(&older, 0);
    if (first)
        tv_nats_trim(p->nats, tv_history_stream(p->nats, p->index).text, first);
}
