/* The inside of a shard, private to this folder. Only the queues and what is atomic may be
 * touched by a thread that is not doing the shard's work. */
#pragma once

#include "daemon/runtime/worker.h"
#include "daemon/shard/emitter.h"
#include "daemon/shard/history_sampler.h"
#include "daemon/shard/saver.h"
#include "daemon/shard/shard.h"
#include "daemon/shard/tick_batch.h"

typedef struct {
    tv_queue queue;
    tv_part *unfinished; /* comes before the queue */
} tv_task_queue;

/* Looks for symbols that have gone quiet. */
typedef struct {
    int64_t started_ns; /* time that the daemon was down does not count towards expiry */
    int64_t period_ns, due_ns, next_due_ns;
    size_t cursor;
} tv_idle_sweep;

struct tv_shard {
    size_t index, count;
    atomic_size_t *places_taken; /* by the symbols of all shards */
    tv_worker *worker;
    tv_task_queue at_once, in_order;
    tv_part *part; /* the one being run */
    int64_t now_ns, slice_end_ns;
    _Atomic int64_t tick_cost_ns; /* of late */
    int64_t small_work_us;        /* the most that the main thread does in its place */
    bool broken;                  /* its restore failed, so it must save nothing */

    const tv_config *config;
    tv_symbol_table symbol_table;
    tv_aside_list set_aside;
    tv_journal_writer journal_writer;
    tv_saver saver;
    tv_history_sampler history_sampler;
    tv_emitter emitter;
    tv_idle_sweep idle_sweep;
};

static inline size_t tv_route(uint32_t hash, size_t shard_count) {
    return (size_t)((uint64_t)hash * shard_count >> 32);
}

/* Each of these files calls only those above it. */

/* slice.c */
void tv_shard_start_slice(tv_shard *shard, int64_t length_us);

/* staleness.c */
void tv_shard_set_stale(tv_shard *shard, tv_entry *entry, bool stale);
void tv_shard_saw_tick(tv_shard *shard, tv_entry *entry);

/* symbols.c: takes over the instrument, which replaces that of a symbol that is there. Gives NULL
 * for want of memory, as it does for a NULL instrument. `has_place`: the caller has added the
 * symbol to places_taken, and hands that over too. */
tv_entry *tv_shard_adopt(tv_shard *shard, tv_name name, tv_instrument *instrument, bool has_place);

/* idle_sweep.c */
void tv_idle_sweep_work(tv_shard *shard);

/* loading.c */
tv_aside *tv_shard_set_aside(tv_shard *shard, const char *symbol, tv_cursor saved, tv_error *why);
/* Refuses the tick. In a cluster it has been acknowledged already, so it is kept for later too. */
tv_verdict tv_shard_hold_tick(tv_shard *shard, tv_aside *aside, const tv_tick *tick);
void tv_shard_retry_asides(tv_shard *shard);
int64_t tv_shard_asides_due_ns(const tv_shard *shard);

/* apply.c: a task's `run`, for a batch. */
bool tv_shard_apply(tv_task *task, tv_shard *shard);

/* restore.c */
bool tv_shard_restore(tv_shard *shard, tv_error *error);

/* scheduler.c */
int64_t tv_shard_step(void *context);
/* `here`: the part is small, so the caller runs it itself if the shard is idle. */
void tv_shard_submit(tv_shard *shard, tv_task *task, bool here);
