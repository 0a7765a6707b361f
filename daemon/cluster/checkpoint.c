#include "daemon/cluster/checkpoint.h"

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

bool tv_checkpoint_save(tv_partition *p, tv_checkpoint now, tv_checkpoint *base, uint64_t *symbols,
                        tv_error *error) {
    tv_checkpoint kept[TV_CHECKPOINTS_KEPT] = {
        {.id = tv_unique_number() | 1, .position = now.position, .stamp_ns = now.stamp_ns}, *base};
    tv_bytes records = {0};
    const bool ok = (tv_partition_symbols_save(p, &records, symbols) || TV_FAIL_MEMORY(error)) &&
                    put_parts(p, &records, &kept[0], error) &&
                    tv_lease_set_checkpoints(p, kept, error);
    tv_bytes_free(&records);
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

/* With `salvage`, damage is no failure. */
static bool load(tv_partition *p, const tv_checkpoint *checkpoint, bool salvage, tv_error *error) {
    tv_bytes records = {0};
    bool ok =
        get_parts(p, checkpoint, &records, error) || (salvage && error->code == TV_ERR_CORRUPT);
    ok = ok && (tv_partition_symbols_load(p, records.data, records.size, error) ||
                (salvage && error->code == TV_ERR_CORRUPT));
    tv_bytes_free(&records);
    if (!ok)
        tv_partition_symbols_drop(p);
    return ok;
}

/* The checkpoint before the first is the empty one at position 0, so it too has a fallback. */
bool tv_checkpoint_load(tv_partition *p, bool salvage, tv_checkpoint *loaded, tv_error *error) {
    const tv_lease lease = tv_partition_lease(p);
    for (size_t i = 0; i < TV_CHECKPOINTS_KEPT; i++) {
        *loaded = lease.checkpoints[i];
        if (load(p, &lease.checkpoints[i], false, error))
            return true;
        if (error->code != TV_ERR_CORRUPT)
            return false;
        tv_count(TV_SNAPSHOTS_DAMAGED, 1);
        TV_LOG(TV_LOG_ERROR, "a checkpoint of partition %u is damaged: %s", p->index,
               error->message);
    }
    *loaded = lease.checkpoints[0];
    return salvage && load(p, &lease.checkpoints[0], true, error);
}
