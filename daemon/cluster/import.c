/* Brings a single machine's symbols into a cluster, as messages in the partitions' logs. */
#include "daemon/cluster/state.h"

#include "daemon/cluster/log.h"
#include "daemon/cluster/partition_symbols.h"
#include "daemon/runtime/log.h"
#include "proto/times.h"

#include <inttypes.h>

#define PATIENCE_NS (30 * TV_NS_PER_S)

/* Takes as many whole records as fit in one message, and gives their size. */
static size_t take_records(tv_cursor *in, size_t most, tv_error *error) {
    const size_t before = in->left;
    char symbol[TV_SYMBOL_MAX + 1] = "";
    tv_cursor snapshot = {0};
    for (tv_cursor ahead = *in;
         tv_next_record(&ahead, symbol, &snapshot) && before - ahead.left <= most;)
        *in = ahead;
    if (in->left == before)
        tv_error_set(
            error, TV_ERR_LIMIT,
            "\"%s\" has %zu bytes of state, which is more than a NATS message holds: raise "
            "the servers' max_payload",
            symbol, snapshot.left);
    return before - in->left;
}

static bool import_partition(tv_partition *p, uint64_t *count, tv_error *error) {
    tv_bytes records = {0};
    bool ok = tv_partition_symbols_save(p, &records, count) || TV_FAIL_MEMORY(error);
    for (tv_cursor in = {records.data, records.size, false}; ok && in.left;) {
        const uint8_t *start = in.next;
        const size_t size = take_records(&in, p->nats->payload_max, error);
        const _Atomic int64_t deadline_ns = tv_monotonic_now_ns() + PATIENCE_NS;
        ok = size > 0 && tv_log_append(p, TV_ENTRY_IMPORT, start, size, &deadline_ns, error);
    }
    tv_bytes_free(&records);
    return ok;
}

static void import_all(uv_work_t *background_job) {
    tv_cluster *cluster = background_job->data;
    uint64_t total = 0, count = 0;
    bool ok = true;
    for (unsigned i = 0; ok && i < cluster->nats.partitions; i++, total += count)
        ok = import_partition(&cluster->partitions[i], &count, &cluster->error);
    if (ok && total == 0) {
        tv_error_set(&cluster->error, TV_ERR_NOT_FOUND,
                     "%.300s has no symbols to import: set store.path to the single daemon's store",
                     tv_store_path(cluster->core->store));
    } else if (ok) {
        cluster->error.code = TV_OK;
        TV_LOG(TV_LOG_INFO, "sent %" PRIu64 " symbols to cluster %s", total, cluster->nats.name);
    }
    nats_ReleaseThreadMemory();
}

static void on_imported(uv_work_t *background_job, int status) {
    (void)status;
    tv_cluster *cluster = background_job->data;
    cluster->done(cluster->context, cluster->error.code == TV_OK ? NULL : &cluster->error);
}

void tv_cluster_import(tv_cluster *cluster, tv_cluster_done_fn *done, void *context) {
    cluster->done = done;
    cluster->context = context;
    uv_queue_work(&cluster->core->loop.uv, &cluster->background_job, import_all, on_imported);
}
