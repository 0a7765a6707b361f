#include "daemon/cluster/history_loader.h"

#include "daemon/cluster/history_store.h"
#include "daemon/runtime/log.h"
#include "daemon/store/history_change.h"

#include <inttypes.h>

enum { MISSES_MAX = 10 }; /* a new leader may only be slow to find a message */

void tv_history_loader_reset(tv_history_loader *loader) {
    tv_bytes_free(&loader->changes);
    *loader = (tv_history_loader){0};
}

static bool submit(const tv_partition *p, const tv_bytes *changes, tv_error *error) {
    return (!changes->failed && tv_history_store_submit(p, changes->data, changes->size)) ||
           TV_FAIL_MEMORY(error);
}

static bool clear(const tv_partition *p, tv_error *error) {
    if (!tv_history_store_sync(p, error))
        return false;
    tv_store_reader *reader = tv_store_reader_open(tv_store_path(p->core->store), error);
    tv_bytes cuts = {0};
    bool ok = reader;
    for (char symbol[TV_SYMBOL_MAX + 1] = "";
         ok && (ok = tv_history_store_next(p, reader, symbol, error)) && *symbol;) {
        const tv_history_change cut = tv_history_change_of(TV_HISTORY_CUT, symbol, INT64_MIN);
        tv_put_history_change(&cuts, &cut, NULL);
    }
    tv_store_reader_close(reader);
    ok = ok && submit(p, &cuts, error);
    tv_bytes_free(&cuts);
    return ok;
}

static bool is_whole(const tv_bytes *changes) {
    tv_cursor in = {changes->data, changes->size, false}, rows;
    for (tv_history_change change; tv_get_history_change(&in, &change, &rows);)
        continue;
    return !in.failed;
}

/* NATS can lose a stream's last messages in a power cut. The rest of the history still serves. */
static bool pass_over(tv_history_loader *loader, const tv_partition *p, uint64_t place) {
    TV_LOG(TV_LOG_ERROR,
           "partition %u: message %" PRIu64
           " of its history is missing or damaged, and its points are lost",
           p->index, place);
    tv_bytes_clear(&loader->changes);
    return true;
}

static bool load_message(tv_history_loader *loader, const tv_partition *p, uint64_t place,
                         tv_error *error) {
    natsMsg *message = NULL;
    const natsStatus status = js_GetMsg(
        &message, p->nats->streams, tv_history_stream(p->nats, p->index).text, place, NULL, NULL);
    if (status == NATS_NOT_FOUND && ++loader->misses > MISSES_MAX)
        return pass_over(loader, p, place);
    if (!tv_nats_check(status, "read its history", error))
        return false;
    loader->misses = 0;
    tv_cursor in = {(const uint8_t *)natsMsg_GetData(message),
                    (size_t)natsMsg_GetDataLength(message), false};
    const bool goes_on = tv_get_u8(&in);
    const size_t before = loader->changes.size;
    tv_put_raw(&loader->changes, in.next, in.left);
    natsMsg_Destroy(message);
    if (!loader->changes.failed && !goes_on && !is_whole(&loader->changes))
        return pass_over(loader, p, place);
    const bool ok = goes_on ? !loader->changes.failed || TV_FAIL_MEMORY(error)
                            : submit(p, &loader->changes, error);
    loader->changes.failed = false;
    if (!ok || !goes_on)
        loader->changes.size = ok ? 0 : before;
    return ok;
}

/* The sync keeps a removal, which the shards store at once, from landing after what follows it. */
static bool finish(tv_history_loader *loader, tv_partition *p, tv_error *error) {
    if (!tv_history_store_sync(p, error))
        return false;
    uv_mutex_lock(&p->lock);
    const bool ok = p->has_history = submit(p, &p->unsaved_history, error);
    tv_partition_unlock_changed(p);
    if (ok)
        tv_history_loader_reset(loader);
    return ok;
}

bool tv_history_loader_step(tv_history_loader *loader, tv_partition *p,
                            const tv_history_manifest *manifest, tv_error *error) {
    if (!loader->has_cleared)
        return loader->has_cleared = clear(p, error);
    const uint64_t place = tv_history_manifest_next(manifest, loader->loaded_to);
    if (!place)
        return finish(loader, p, error);
    if (!load_message(loader, p, place, error))
        return false;
    loader->loaded_to = place;
    return true;
}
