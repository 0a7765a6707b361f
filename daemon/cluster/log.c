#include "daemon/cluster/log.h"

#include "daemon/cluster/partition_symbols.h"
#include "daemon/runtime/counters.h"
#include "daemon/runtime/log.h"
#include "proto/times.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

enum { RETRY_MS = 100, NUMBER_SIZE = 24 };

typedef struct {
    char text[NUMBER_SIZE];
} message_id;

static message_id new_id(void) {
    message_id id;
    snprintf(id.text, sizeof id.text, "%" PRIx64, tv_unique_number());
    return id;
}

/* A duplicate with no place is either still on its way, or lost while its id is remembered. A log
 * is stored in order, so once a later message is in, one that still has no place never will. The
 * later message is a reset of no symbol, which does nothing. */
static bool try_append(const tv_partition *p, const char *kind, message_id *id, const void *payload,
                       size_t size, uint64_t *position, tv_error *error) {
    const tv_subject subject = tv_nats_name(p->nats, ".log.%u.%s", p->index, kind);
    if (tv_nats_store(p->nats, subject.text, id->text, payload, size, position, error))
        return true;
    if (error->code != TV_ERR_BUSY ||
        !tv_nats_store(p->nats, tv_nats_name(p->nats, ".log.%u." TV_ENTRY_RESET, p->index).text,
                       NULL, "", 0, position, error))
        return false;
    if (tv_nats_store(p->nats, subject.text, id->text, payload, size, position, error))
        return true;
    if (error->code == TV_ERR_BUSY)
        *id = new_id();
    return false;
}

static void note_trouble(tv_partition *p, const tv_error *error) {
    uv_mutex_lock(&p->lock);
    if (error)
        p->append_trouble = *error;
    else
        p->append_trouble.code = TV_OK;
    uv_mutex_unlock(&p->lock);
}

bool tv_log_append(tv_partition *p, const char *kind, const void *payload, size_t size,
                   const _Atomic int64_t *deadline_ns, tv_error *error) {
    message_id id = new_id();
    uint64_t position;
    while (!try_append(p, kind, &id, payload, size, &position, error)) {
        note_trouble(p, error);
        tv_count(TV_COMMIT_FAILURES, 1);
        TV_LOG(TV_LOG_WARNING, "partition %u: %s", p->index, error->message);
        if (tv_monotonic_now_ns() > *deadline_ns)
            return false;
        nats_Sleep(RETRY_MS);
    }
    note_trouble(p, NULL);
    tv_count(TV_COMMITS, 1);
    char text[NUMBER_SIZE];
    /* A notice may be lost: the owner also looks by itself, now and then. */
    snprintf(text, sizeof text, "%" PRIu64, position);
    natsConnection_PublishString(p->nats->connection,
                                 tv_nats_name(p->nats, ".peer.appended.%u", p->index).text, text);
    tv_partition_hear_of(p, position);
    return true;
}

static void on_applied(tv_tick_batch *batch, bool kept) {
    (void)kept;
    tv_blocking_call_end(&TV_OWNER(batch, tv_log_applier, batch)->call);
}

static void give_to_shards(tv_blocking_call *call) {
    tv_sink *shards = tv_shards_sink(call->core->shards);
    shards->take(shards, &TV_OWNER(call, tv_log_applier, call)->batch);
}

static bool apply_ticks(tv_log_applier *applier, const tv_partition *p, const char *data,
                        size_t size, bool quietly, tv_error *error) {
    const tv_message message = {.payload = data, .payload_size = size};
    tv_tick_batch *batch = &applier->batch;
    tv_tick_batch_clear(batch);
    if (!tv_message_decode(&message, &(tv_decode_options){.max_batch = size + 1}, 0,
                           &applier->ticks, error))
        return false;
    if (!tv_tick_batch_add(batch, applier->ticks.ticks, applier->ticks.count))
        return TV_FAIL_MEMORY(error);
    batch->finish = on_applied;
    batch->quiet = quietly;
    batch->arrival_ns = tv_monotonic_now_ns();
    tv_blocking_call_main(&applier->call, p->core, give_to_shards);
    for (size_t i = 0; i < batch->count; i++)
        if (batch->items[i].verdict == TV_NO_MEMORY)
            return TV_FAIL_MEMORY(error);
    tv_count(TV_TICKS_REPLAYED, quietly ? batch->count : 0);
    return true;
}

static bool apply(tv_log_applier *applier, tv_partition *p, natsMsg *message, bool quietly,
                  tv_error *error) {
    const char *kind = strrchr(natsMsg_GetSubject(message), '.') + 1;
    const char *data = natsMsg_GetData(message) ? natsMsg_GetData(message) : "";
    const size_t size = (size_t)natsMsg_GetDataLength(message);
    const bool removes = strcmp(kind, TV_ENTRY_REMOVE) == 0;
    if (strcmp(kind, TV_ENTRY_TICKS) == 0)
        return apply_ticks(applier, p, data, size, quietly, error);
    if (strcmp(kind, TV_ENTRY_IMPORT) == 0)
        return tv_partition_symbols_load(p, data, size, false, error);
    if (removes || strcmp(kind, TV_ENTRY_RESET) == 0) {
        char symbol[TV_SYMBOL_MAX + 1];
        snprintf(symbol, sizeof symbol, "%.*s", (int)size, data);
        return tv_partition_symbols_forget(p, symbol, removes) || TV_FAIL_MEMORY(error);
    }
    return TV_FAIL(error, TV_ERR_VERSION,
                   "its log has a \"%.32s\" from a newer tickvold: upgrade this one", kind);
}

/* A message that no daemon could ever read must not stop the partition for good. */
bool tv_log_apply(tv_log_applier *applier, tv_partition *p, natsMsg *message, bool quietly,
                  tv_error *error) {
    if (apply(applier, p, message, quietly, error))
        return true;
    if (error->code == TV_ERR_MEMORY || error->code == TV_ERR_VERSION)
        return false;
    tv_count(TV_JOURNAL_ROWS_DAMAGED, 1);
    TV_LOG(TV_LOG_ERROR, "partition %u: passed over a damaged message: %s", p->index,
           error->message);
    return true;
}

void tv_log_applier_free(tv_log_applier *applier) {
    tv_tick_list_free(&applier->ticks);
    tv_tick_batch_free(&applier->batch);
}
