#include "daemon/cluster/checkpoint.h"

#include "daemon/cluster/history_stream.h"
#include "daemon/cluster/lease.h"
#include "daemon/cluster/partition_symbols.h"
#include "daemon/runtime/counters.h"
#include "daemon/runtime/log.h"

#include <inttypes.h>

enum { PART_BYTES = 512 << 10 };

static tv_subject part_subject(const tv_partition *p, uint64_t id, uint64_t part) {
    return tv_nats_name(p->nats, ".checkpoint.%u.%" PRIx64 ".%" PRIu64, p->index, id, part);
}

static bool put_parts(const tv_partition *p, const tv_bytes *records, tv_checkpoint *checkpoint,
                      tv_error *error) {
    const size_t most = PART_BYTES < p->nats->payload_max ? PART_BYTES : p->nats->payload_max;
    for (size_t at = 0; at < records->size || checkpoint->parts == 0; at += most) {
        const tv_subject subject = part_subject(p, checkpoint->id, checkpoint->parts);
        uint64_t place;
        if (!tv_nats_store(p->nats, subject.text, NULL, records->data + at,
                           records->size - at < most ? records->size - at : most, &place, error))
            return false;
        if (checkpoint->parts++ == 0)
            checkpoint->first_place = place;
    }
    return true;
}

/* The manifest is the first record, under the empty symbol. */
static bool gather(tv_partition *p, const tv_history_manifest *history, tv_history_update *update,
                   tv_bytes *records, uint64_t *count, tv_error *error) {
    tv_bytes symbols = {0}, manifest = {0};
    uv_mutex_lock(&p->checkpoint_turn);
    const bool ok = (tv_partition_symbols_save(p, &symbols, count) || TV_FAIL_MEMORY(error)) &&
                    tv_history_stream_append(p, history, update, error);
    uv_mutex_unlock(&p->checkpoint_turn);
    tv_history_manifest_put(&manifest, &update->manifest);
    tv_put_text(records, "");
    tv_put_u32(records, (uint32_t)manifest.size);
    tv_put_raw(records, manifest.data, manifest.size);
    tv_put_raw(records, symbols.data, symbols.size);
    records->failed |= manifest.failed;
    tv_bytes_free(&manifest);
    tv_bytes_free(&symbols);
    return ok && (!records->failed || TV_FAIL_MEMORY(error));
}

bool tv_checkpoint_save(tv_partition *p, tv_checkpoint now, tv_checkpoint *base,
                        tv_history_manifest *history, uint64_t *symbols, tv_error *error) {
    tv_checkpoint kept[TV_CHECKPOINTS_KEPT] = {
        {.id = tv_unique_number() | 1, .position = now.position, .stamp_ns = now.stamp_ns}, *base};
    tv_bytes records = {0};
    tv_history_update update = {0};
    const bool ok = gather(p, history, &update, &records, symbols, error) &&
                    put_parts(p, &records, &kept[0], error) &&
                    tv_lease_set_checkpoints(p, kept, error);
    tv_bytes_free(&records);
    if (ok)
        tv_history_stream_commit(p, history, &update);
    tv_history_manifest_free(&update.manifest);
    if (!ok)
        return false;
    tv_count(TV_SNAPSHOTS, *symbols);
    tv_nats_trim(p->nats, tv_log_stream(p->nats, p->index).text, base->position + 1);
    tv_nats_trim(p->nats, tv_checkpoint_stream(p->nats, p->index).text, base->first_place);
    *base = kept[0];
    return true;
}

static bool get_parts(const tv_partition *p, const tv_checkpoint *checkpoint, tv_bytes *records,
                      tv_error *error) {
    const tv_subject stream = tv_checkpoint_stream(p->nats, p->index);
    for (uint64_t part = 0; part < checkpoint->parts; part++) {
        natsMsg *message = NULL;
        const natsStatus status =
            js_GetLastMsg(&message, p->nats->streams, stream.text,
                          part_subject(p, checkpoint->id, part).text, NULL, NULL);
        if (status == NATS_NOT_FOUND)
            return TV_FAIL(error, TV_ERR_CORRUPT, "a part of its checkpoint is missing");
        if (!tv_nats_check(status, "read a checkpoint", error))
            return false;
        tv_put_raw(records, natsMsg_GetData(message), (size_t)natsMsg_GetDataLength(message));
        natsMsg_Destroy(message);
    }
    return !records->failed || TV_FAIL_MEMORY(error);
}

/* Moves past the manifest. A checkpoint of version 1.0 has none, and nor has the empty one. What
 * this daemon's store holds is then all the history there is, and is copied to the stream. */
static bool take_manifest(tv_partition *p, tv_cursor *in, tv_history_manifest *history,
                          tv_error *error) {
    tv_cursor rest = *in, saved;
    char symbol[TV_SYMBOL_MAX + 1];
    const bool has_manifest = tv_next_record(&rest, symbol, &saved) && !*symbol;
    tv_history_manifest_free(history);
    if (has_manifest)
        *in = rest;
    const bool ok = !has_manifest || tv_history_manifest_get(saved, history, error);
    const bool is_damaged = !ok && error->code == TV_ERR_CORRUPT;
    if (!has_manifest || is_damaged) {
        tv_history_manifest_free(history);
        history->credit = INT64_MAX / 2;
    }
    uv_mutex_lock(&p->lock);
    tv_bytes_clear(&p->unsaved_history);
    p->has_history = !has_manifest || is_damaged;
    uv_mutex_unlock(&p->lock);
    return ok;
}

/* With `salvage`, damage is no failure. */
static bool load(tv_partition *p, const tv_checkpoint *checkpoint, bool salvage,
                 tv_history_manifest *history, tv_error *error) {
    tv_bytes records = {0};
    bool ok =
        get_parts(p, checkpoint, &records, error) || (salvage && error->code == TV_ERR_CORRUPT);
    tv_cursor in = {records.data, records.size, false};
    ok =
        ok && (take_manifest(p, &in, history, error) || (salvage && error->code == TV_ERR_CORRUPT));
    ok = ok && (tv_partition_symbols_load(p, in.next, in.left, true, error) ||
                (salvage && error->code == TV_ERR_CORRUPT));
    tv_bytes_free(&records);
    if (!ok)
        tv_partition_symbols_drop(p);
    return ok;
}

/* The checkpoint before the first is the empty one at position 0, so it too has a fallback. */
bool tv_checkpoint_load(tv_partition *p, bool salvage, tv_checkpoint *loaded,
                        tv_history_manifest *history, tv_error *error) {
    const tv_lease lease = tv_partition_lease(p);
    for (size_t i = 0; i < TV_CHECKPOINTS_KEPT; i++) {
        *loaded = lease.checkpoints[i];
        if (load(p, &lease.checkpoints[i], false, history, error))
            return true;
        if (error->code != TV_ERR_CORRUPT)
            return false;
        tv_count(TV_SNAPSHOTS_DAMAGED, 1);
        TV_LOG(TV_LOG_ERROR, "a checkpoint of partition %u is damaged: %s", p->index,
               error->message);
    }
    *loaded = lease.checkpoints[0];
    return salvage && load(p, &lease.checkpoints[0], true, history, error);
}
