#include "daemon/cluster/follower.h"

#include "daemon/cluster/checkpoint.h"
#include "daemon/cluster/history_loader.h"
#include "daemon/cluster/history_store.h"
#include "daemon/cluster/lease.h"
#include "daemon/cluster/log_reader.h"
#include "daemon/cluster/ownership.h"
#include "daemon/cluster/partition_symbols.h"
#include "daemon/runtime/counters.h"
#include "daemon/runtime/log.h"
#include "proto/times.h"

#define LOOK_EVERY_NS TV_NS_PER_S
#define SAVE_AGAIN_NS TV_NS_PER_S
#define DISK_PAUSE_NS (10 * TV_NS_PER_MS)
/* A successor replays what has been applied since the checkpoint. That is held to this long, or to
 * a few times a checkpoint's own cost. */
#define REPLAY_NS (2 * TV_NS_PER_S)
enum { REPLAY_PER_CHECKPOINT = 5, LOADS_BEFORE_SALVAGE = 10 };

static void read_core(tv_blocking_call *call) {
    tv_ownership *t = TV_OWNER(call, tv_ownership, call);
    t->interval_ns = call->core->config->options.store.snapshot_interval_ns;
    t->changes = call->core->configurations + tv_counter_read(TV_SYMBOLS_EXPIRED).value;
    tv_blocking_call_end(call);
}

static bool load(tv_ownership *t) {
    tv_partition *p = t->partition;
    tv_error error;
    tv_blocking_call_main(&t->call, p->core, read_core);
    for (int damaged = 0;
         !tv_checkpoint_load(p, damaged >= LOADS_BEFORE_SALVAGE, &t->base, &t->history, &error);) {
        damaged += error.code == TV_ERR_CORRUPT; /* a new leader may only be slow to find it */
        if (!tv_ownership_carry_on(p, false, &error))
            return false;
    }
    tv_history_loader_reset(&t->history_loader);
    t->position = t->base.position;
    t->stamp_ns = t->base.stamp_ns;
    t->looked_ns = 0;
    t->saved_changes = t->changes;
    t->saved_ns = tv_monotonic_now_ns();
    t->replay_cost_ns = 0;
    tv_ownership_report(t, true);
    if (t->position >= t->published_to)
        tv_partition_symbols_announce(p);
    return true;
}

static bool has_changed(const tv_ownership *t) {
    return t->position != t->base.position || t->changes != t->saved_changes;
}

/* Under the partition's lock. */
static bool checkpoint_is_due(const tv_ownership *t, int64_t now_ns) {
    const bool rested = !t->partition->checkpoint_failed || now_ns - t->saved_ns >= SAVE_AGAIN_NS;
    return (t->changes != t->saved_changes && rested) ||
           (has_changed(t) && now_ns - t->saved_ns >= t->interval_ns) ||
           t->replay_cost_ns > REPLAY_NS + REPLAY_PER_CHECKPOINT * t->checkpoint_cost_ns;
}

/* `asked` is how many requests for a checkpoint this one answers. */
static bool checkpoint(tv_ownership *t, uint64_t asked, tv_error *error) {
    tv_partition *p = t->partition;
    const int64_t start_ns = tv_monotonic_now_ns();
    uint64_t symbols = 0;
    const bool ok =
        tv_checkpoint_save(p, (tv_checkpoint){.position = t->position, .stamp_ns = t->stamp_ns},
                           &t->base, &t->history, &symbols, error);
    t->saved_ns = tv_monotonic_now_ns(); /* a failure, too, waits its turn: ticks come first */
    t->checkpoint_cost_ns = t->saved_ns - start_ns;
    t->replay_cost_ns = 0;
    if (ok) /* the log cannot make these changes again, so they are owed until saved */
        t->saved_changes = t->changes;
    uv_mutex_lock(&p->lock);
    p->checkpoints_answered = asked;
    p->checkpoint_failed = !ok;
    p->symbols_saved = symbols;
    tv_partition_unlock_changed(p);
    return ok;
}

static bool look(tv_ownership *t, tv_error *error) {
    tv_blocking_call_main(&t->call, t->partition->core, read_core);
    return tv_log_reader_look(t, error);
}

/* The ticks do not wait for this, even if it fails. Under load it takes half of the time. */
static void load_history(tv_ownership *t) {
    tv_partition *p = t->partition;
    const int64_t start_ns = tv_monotonic_now_ns();
    tv_error error;
    const bool is_behind = tv_history_store_is_behind(p);
    const bool ok = is_behind || tv_history_loader_step(&t->history_loader, p, &t->history, &error);
    if (!ok)
        TV_LOG(TV_LOG_WARNING, "partition %u: %s", p->index, error.message);
    const int64_t now_ns = tv_monotonic_now_ns();
    t->history_due_ns = now_ns + (!ok         ? TV_OWNERSHIP_RETRY_NS
                                  : is_behind ? DISK_PAUSE_NS
                                              : now_ns - start_ns);
}

/* History is kept whole by applying the log no faster than a working disk takes its points. */
static bool must_wait_for_disk(const tv_partition *p) {
    return p->has_history && tv_history_store_is_behind(p) &&
           !tv_store_failing(p->core->store, NULL);
}

typedef enum { STOP, LOOK, CHECKPOINT, LOAD_HISTORY, APPLY } step;

/* A daemon that cannot be sure of its lease, as after a freeze, waits until it is. */
static step next_step(const tv_ownership *t, uint64_t *asked) {
    tv_partition *p = t->partition;
    step next = STOP;
    uv_mutex_lock(&p->lock);
    while (next == STOP && tv_ownership_goes_on(p)) {
        const int64_t now_ns = tv_monotonic_now_ns(), look_ns = t->looked_ns + LOOK_EVERY_NS;
        if (now_ns >= p->sure_until_ns)
            tv_partition_wait(p, TV_NEVER);
        else if (now_ns >= look_ns || t->outages != p->nats->outages)
            next = LOOK;
        else if (p->checkpoints_asked != p->checkpoints_answered || checkpoint_is_due(t, now_ns))
            next = CHECKPOINT;
        else if (!p->has_history && now_ns >= t->history_due_ns)
            next = LOAD_HISTORY;
        else if (p->last > t->position && must_wait_for_disk(p))
            tv_partition_wait(p, now_ns + DISK_PAUSE_NS);
        else if (p->last > t->position)
            next = t->log_was_short ? LOOK : APPLY;
        else
            tv_partition_wait(p, p->has_history ? look_ns : tv_earlier(look_ns, t->history_due_ns));
    }
    *asked = p->checkpoints_asked;
    uv_mutex_unlock(&p->lock);
    return next;
}

/* False if the symbols were spoiled, and so must be loaded again. */
static bool serve(tv_ownership *t) {
    bool spoiled = false;
    uint64_t asked;
    tv_error error;
    for (step next; !spoiled && (next = next_step(t, &asked)) != STOP;) {
        if (next == LOAD_HISTORY) {
            load_history(t);
            continue;
        }
        const bool ok = next == LOOK         ? look(t, &error)
                        : next == CHECKPOINT ? checkpoint(t, asked, &error)
                                             : tv_log_reader_apply_next(t, &spoiled, &error);
        tv_ownership_carry_on(t->partition, ok, &error);
    }
    if (!spoiled && has_changed(t) && tv_lease_refresh(t->partition, &error))
        checkpoint(t, asked, &error); /* only to spare the successor a replay */
    return !spoiled;
}

static void own(tv_partition *p) {
    tv_ownership t = {.partition = p,
                      .stream = tv_log_stream(p->nats, p->index),
                      .published_to = tv_partition_lease(p).applied};
    TV_LOG(TV_LOG_INFO, "took partition %u", p->index);
    for (bool done = false; !done && load(&t);) {
        done = serve(&t);
        t.published_to = t.position > t.published_to ? t.position : t.published_to;
        tv_ownership_report(&t, false);
        tv_partition_symbols_drop(p);
    }
    tv_lease_release(p);
    tv_log_applier_free(&t.applier);
    tv_history_manifest_free(&t.history);
    tv_history_loader_reset(&t.history_loader);
    TV_LOG(TV_LOG_INFO, "let go of partition %u", p->index);
}

void tv_follow(tv_partition *p) {
    uv_mutex_lock(&p->lock);
    while (p->following || !*p->leaving) {
        if (!p->following) {
            tv_partition_wait(p, TV_NEVER);
            continue;
        }
        uv_mutex_unlock(&p->lock);
        own(p);
        uv_mutex_lock(&p->lock);
        p->following = p->giving_up = false;
        p->applied = 0;
        p->trouble.code = TV_OK;
    }
    uv_mutex_unlock(&p->lock);
}
