#include "daemon/cluster/appender.h"

#include "daemon/cluster/log.h"
#include "daemon/estimator/instrument.h"
#include "daemon/runtime/counters.h"
#include "daemon/runtime/log.h"
#include "proto/batch.h"
#include "proto/times.h"

#include <stdlib.h>

enum { LOG_APPEND_BYTES = 256 << 10 };
/* NATS pays mostly by the message, so an append that is not full waits for more ticks. The slower
 * NATS was with the last one, the longer it waits. */
#define SPACING_MIN_NS (2 * TV_NS_PER_MS)
#define SPACING_MAX_NS (100 * TV_NS_PER_MS)
enum { SPACING_PER_APPEND_TIME = 5 };

/* A batch whose ticks are on their way. */
typedef struct {
    tv_job job;
    tv_tick_batch *batch;
    atomic_size_t unfinished;
    atomic_bool lost;
} waiter;

/* One message of the log, and the batches that wait for it. */
typedef struct {
    tv_link link;
    tv_batch batch;
    tv_bytes waiters; /* pointers */
    const waiter *newest;
    int64_t opened_ns;
    bool sealed;
} log_append;

static void finish_waiter(tv_job *job) {
    waiter *done = TV_OWNER(job, waiter, job);
    done->batch->finish(done->batch, !done->lost);
    free(done);
}

static void release(tv_core *core, waiter *t, bool kept) {
    if (!kept)
        t->lost = true;
    if (--t->unfinished == 0)
        tv_loop_post(&core->loop, &t->job);
}

static log_append *open_append(tv_partition *p) {
    const size_t most =
        LOG_APPEND_BYTES < p->nats->payload_max / 2 ? LOG_APPEND_BYTES : p->nats->payload_max / 2;
    log_append *last = p->appends.count ? TV_OWNER(p->appends.last, log_append, link) : NULL;
    if (last && !last->sealed && last->batch.frame.size < most)
        return last;
    if ((last = calloc(1, sizeof *last))) {
        last->opened_ns = tv_monotonic_now_ns();
        tv_chain_push(&p->appends, &last->link);
    }
    return last;
}

/* Makes room first, so that running out of memory spoils nothing that is in the log append. */
static bool has_room(tv_bytes *bytes, size_t size) {
    const size_t used = bytes->size;
    const bool ok = tv_bytes_extend(bytes, size);
    bytes->size = used;
    bytes->failed = false;
    return ok;
}

static bool add_tick(tv_partition *p, waiter *t, const char *symbol, const tv_tick *tick) {
    log_append *into = open_append(p);
    if (!into || !has_room(&into->waiters, sizeof(waiter *)) ||
        !has_room(&into->batch.frame,
                  TV_BATCH_HEADER_SIZE + 1 + TV_SYMBOL_MAX + TV_TICK_RECORD_MAX))
        return false;
    if (into->newest != t) {
        tv_put_raw(&into->waiters, &t, sizeof(waiter *));
        into->newest = t;
        t->unfinished++;
    }
    tv_batch_add(&into->batch, symbol, tick);
    return true;
}

/* Whether a tick is late or a duplicate is for its owner to find, after the acknowledgement. */
static tv_verdict screen(const tv_config *config, const char *symbol, const tv_tick *tick) {
    const tv_verdict verdict = tv_tick_screen(tv_config_settings(config, symbol), tick);
    return verdict == TV_ACCEPTED && !tv_config_allows(config, symbol) ? TV_NOT_ALLOWED : verdict;
}

static void take(tv_sink *sink, tv_tick_batch *batch) {
    tv_partition *partitions = TV_OWNER(sink, tv_appender, sink)->partitions;
    tv_core *core = partitions->core;
    bool touched[TV_PARTITIONS_MAX] = {0};
    waiter *t = malloc(sizeof *t);
    if (t)
        *t = (waiter){.job.run = finish_waiter, .batch = batch, .unfinished = 1};
    bool has_memory = t; /* once it runs out, no later tick may overtake the one refused */
    for (tv_tick_batch_item *item = batch->items; item < batch->items + batch->count; item++) {
        if (item->verdict != TV_ACCEPTED)
            continue;
        const char *symbol = tv_tick_batch_symbol(batch, item);
        tv_verdict verdict = screen(core->config, symbol, &item->tick);
        tv_partition *p = &partitions[tv_partition_of(partitions->nats, symbol)];
        touched[p->index] = true;
        uv_mutex_lock(&p->lock);
        if (verdict == TV_ACCEPTED &&
            !(has_memory = has_memory && add_tick(p, t, symbol, &item->tick)))
            verdict = TV_NO_MEMORY;
        uv_mutex_unlock(&p->lock);
        item->verdict = (uint8_t)verdict;
        if (verdict != TV_ACCEPTED) {
            tv_count_ticks(verdict, 1);
            TV_LOG(TV_LOG_WARNING, "refused a tick of \"%s\": %s", symbol,
                   tv_verdict_reason(verdict));
        }
    }
    for (unsigned i = 0; i < partitions->nats->partitions; i++)
        if (touched[i])
            uv_cond_broadcast(&partitions[i].changed);
    if (!t) /* every tick is refused, and the shards need no memory to say so */
        tv_shards_sink(core->shards)->take(tv_shards_sink(core->shards), batch);
    else
        release(core, t, true);
} /* NOLINT(clang-analyzer-unix.Malloc): the appends hold the waiter */

void tv_appender_open(tv_appender *appender, tv_partition *partitions) {
    appender->sink.take = take;
    appender->partitions = partitions;
    appender->give_up_ns = TV_NEVER;
}

int64_t tv_appender_oldest_ns(const tv_partition *p) {
    return p->appends.first ? TV_OWNER(p->appends.first, log_append, link)->opened_ns : TV_NEVER;
}

static log_append *seal_oldest(tv_partition *p, int64_t not_before_ns) {
    uv_mutex_lock(&p->lock);
    while (!p->appends.first && !*p->leaving)
        tv_partition_wait(p, TV_NEVER);
    while (p->appends.count == 1 && tv_partition_wait(p, not_before_ns)) {
    }
    log_append *oldest = p->appends.first ? TV_OWNER(p->appends.first, log_append, link) : NULL;
    if (oldest)
        oldest->sealed = true;
    uv_mutex_unlock(&p->lock);
    return oldest;
}

static int64_t spacing_ns(int64_t append_ns) {
    const int64_t wanted_ns = SPACING_PER_APPEND_TIME * append_ns;
    return wanted_ns < SPACING_MIN_NS ? SPACING_MIN_NS : tv_earlier(wanted_ns, SPACING_MAX_NS);
}

void tv_appender_work(tv_appender *appender, tv_partition *p) {
    bool kept = true; /* after one is given up, a later one would make its resending late */
    int64_t next_ns = 0;
    for (log_append *oldest; (oldest = seal_oldest(p, next_ns));) {
        const tv_bytes *frame = &oldest->batch.frame;
        tv_error error;
        const int64_t start_ns = tv_monotonic_now_ns();
        kept =
            kept && (frame->size == 0 || tv_log_append(p, TV_ENTRY_TICKS, frame->data, frame->size,
                                                       &appender->give_up_ns, &error));
        next_ns = start_ns + spacing_ns(tv_monotonic_now_ns() - start_ns);
        uv_mutex_lock(&p->lock);
        tv_chain_pop(&p->appends);
        uv_mutex_unlock(&p->lock);
        waiter **waiters = (waiter **)(void *)oldest->waiters.data;
        for (size_t i = 0; i < oldest->waiters.size / sizeof(waiter *); i++)
            release(p->core, waiters[i], kept);
        tv_bytes_free(&oldest->waiters);
        tv_bytes_free(&oldest->batch.frame);
        free(oldest);
    }
}
