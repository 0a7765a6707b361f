#include "daemon/cluster/follower.h"

#include "daemon/cluster/checkpoint.h"
#include "daemon/cluster/history_loader.h"
#include "daemon/cluster/history_store.h"
#include "daemon/cluster/lease.h"
#include "daemon/cluster/log.h"
#include "daemon/cluster/partition_symbols.h"
#include "daemon/runtime/counters.h"
#include "daemon/runtime/log.h"
#include "proto/times.h"

#include <inttypes.h>

#define LOOK_EVERY_NS TV_NS_PER_S
#define SAVE_AGAIN_NS TV_NS_PER_S
#define DISK_PAUSE_NS (10 * TV_NS_PER_MS)
#define RETRY_NS (200 * TV_NS_PER_MS)
/* A successor replays what has been applied since the checkpoint. That is held to this long, or to
 * a few times a checkpoint's own cost. */
#define REPLAY_NS (2 * TV_NS_PER_S)
enum { REPLAY_PER_CHECKPOINT = 5, LOADS_BEFORE_SALVAGE = 10 };
/* A new leader may be slow to find a message, so one is given up only when missed this often, with
 * a leader saying each time that the log goes on past it. */
enum { MISSES_OF_A_HOLE = 5, HOLES_LOOKED_PAST = 16 };

/* One spell of ownership. */
typedef struct {
    tv_partition *partition;
    tv_subject stream;
    tv_log_applier applier;
    uint64_t position, stamp_ns; /* of the last message applied */
    tv_checkpoint base;
    tv_history_manifest history; /* that checkpoint's */
    tv_history_loader history_loader;
    int64_t history_due_ns; /* the loader's next turn */
    uint64_t published_to;  /* earlier owners have told the subscribers this much */

    uint64_t saved_changes;
    int64_t saved_ns, checkpoint_cost_ns, replay_cost_ns;
    int64_t looked_ns;
    size_t outages;     /* as of that look */
    uint64_t log_end;   /* as of that look */
    unsigned misses;    /* running, of messages that should be there */
    bool log_was_short; /* it ended before `position`, so positions may be given out again */
    uint64_t changes;   /* made outside the log: by reloads and expiry */
    int64_t interval_ns;
    tv_blocking_call call;
} ownership;

static bool goes_on(const tv_partition *p) {
    return p->held && !p->giving_up && !*p->leaving;
}

/* Notes the outcome, and after a failure pauses. False if this daemon should no longer own it. */
static bool carry_on(tv_partition *p, bool ok, const tv_error *error) {
    if (!ok)
        TV_LOG(TV_LOG_WARNING, "partition %u: %s", p->index, error->message);
    uv_mutex_lock(&p->lock);
    if (ok)
        p->trouble.code = TV_OK;
    else
        p->trouble = *error;
    const int64_t until_ns = ok ? 0 : tv_monotonic_now_ns() + RETRY_NS;
    while (goes_on(p) && tv_partition_wait(p, until_ns)) {
    }
    const bool going = goes_on(p);
    uv_mutex_unlock(&p->lock);
    return going;
}

static void report_position(const ownership *t, bool serving) {
    uv_mutex_lock(&t->partition->lock);
    t->partition->applied = t->position;
    t->partition->serving = serving;
    if (t->position > t->partition->last)
        t->partition->last = t->position;
    tv_partition_unlock_changed(t->partition);
}

static void read_core(tv_blocking_call *call) {
    ownership *t = TV_OWNER(call, ownership, call);
    t->interval_ns = call->core->config->options.store.snapshot_interval_ns;
    t->changes = call->core->configurations + tv_counter_read(TV_SYMBOLS_EXPIRED).value;
    tv_blocking_call_end(call);
}

static bool load(ownership *t) {
    tv_partition *p = t->partition;
    tv_error error;
    tv_blocking_call_main(&t->call, p->core, read_core);
    for (int damaged = 0;
         !tv_checkpoint_load(p, damaged >= LOADS_BEFORE_SALVAGE, &t->base, &t->history, &error);) {
        damaged += error.code == TV_ERR_CORRUPT; /* a new leader may only be slow to find it */
        if (!carry_on(p, false, &error))
            return false;
    }
    tv_history_loader_reset(&t->history_loader);
    t->position = t->base.position;
    t->stamp_ns = t->base.stamp_ns;
    t->looked_ns = 0;
    t->saved_changes = t->changes;
    t->saved_ns = tv_monotonic_now_ns();
    t->replay_cost_ns = 0;
    report_position(t, true);
    if (t->position >= t->published_to)
        tv_partition_symbols_announce(p);
    return true;
}

static bool has_changed(const ownership *t) {
    return t->position != t->base.position || t->changes != t->saved_changes;
}

/* Under the partition's lock. */
static bool checkpoint_is_due(const ownership *t, int64_t now_ns) {
    const bool rested = !t->partition->checkpoint_failed || now_ns - t->saved_ns >= SAVE_AGAIN_NS;
    return (t->changes != t->saved_changes && rested) ||
           (has_changed(t) && now_ns - t->saved_ns >= t->interval_ns) ||
           t->replay_cost_ns > REPLAY_NS + REPLAY_PER_CHECKPOINT * t->checkpoint_cost_ns;
}

/* `asked` is how many requests for a checkpoint this one answers. */
static bool checkpoint(ownership *t, uint64_t asked, tv_error *error) {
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

/* `*message` becomes NULL if the log has none there. */
static bool read_log(const ownership *t, uint64_t position, natsMsg **message, tv_error *error) {
    *message = NULL;
    jsErrCode code = 0;
    const natsStatus status =
        js_GetMsg(message, t->partition->nats->streams, t->stream.text, position, NULL, &code);
    return code == JSNoMessageFoundErr || tv_nats_check(status, "read its log", error);
}

/* NATS can lose the end of a log in a power cut, and then gives the same positions to new messages.
 * Those show by being stored later than the last one applied. The symbols keep what they have. */
static bool step_back_over_reused(ownership *t, uint64_t first, uint64_t last, tv_error *error) {
    const uint64_t newest = last < t->position ? last : t->position;
    uint64_t position = newest;
    size_t holes = 0;
    for (uint64_t at = newest; at > 0 && at >= first && holes < HOLES_LOOKED_PAST; at--) {
        natsMsg *message;
        if (!read_log(t, at, &message, error))
            return false;
        const bool is_hole = !message;
        const bool is_reused = message && (uint64_t)natsMsg_GetTime(message) > t->stamp_ns;
        natsMsg_Destroy(message);
        if (!is_hole && !is_reused)
            break;
        holes += is_hole;
        position = is_reused ? at - 1 : position;
    }
    if (position == newest)
        return true;
    TV_LOG(TV_LOG_ERROR,
           "partition %u: NATS has lost its log's messages from %" PRIu64 " to %" PRIu64,
           t->partition->index, position + 1, t->position);
    t->position = t->published_to = position;
    t->base = (tv_checkpoint){0};      /* its position is of the old numbering */
    t->saved_changes = t->changes - 1; /* so a checkpoint comes next */
    report_position(t, true);
    return true;
}

/* Finds where the log ends, and whether NATS has lost any of it. Nothing is applied until that has
 * succeeded, and it falls due within any outage of NATS. */
static bool look_at_log(ownership *t, tv_error *error) {
    tv_partition *p = t->partition;
    uint64_t first, last;
    const size_t outages = p->nats->outages;
    tv_blocking_call_main(&t->call, p->core, read_core);
    uv_mutex_lock(&p->lock);
    const uint64_t heard = p->last;
    uv_mutex_unlock(&p->lock);
    if (!tv_nats_extent(p->nats, t->stream.text, &first, &last, error) ||
        !step_back_over_reused(t, first, last, error))
        return false;
    uv_mutex_lock(&p->lock);
    if (p->last == heard || p->last < last) /* lower too, unless a message has come meanwhile */
        p->last = last;
    uv_mutex_unlock(&p->lock);
    t->looked_ns = tv_monotonic_now_ns();
    t->outages = outages;
    t->log_end = last;
    t->log_was_short = last < t->position;
    /* A successor may have trimmed it, and a renewal is the way to be sure that there is none. */
    if (first > t->position + 1 && tv_lease_refresh(p, error) && carry_on(p, true, NULL)) {
        TV_LOG(TV_LOG_ERROR,
               "partition %u: messages %" PRIu64 " to %" PRIu64 " are gone from its log", p->index,
               t->position + 1, first - 1);
        tv_count(TV_JOURNAL_ROWS_DAMAGED, first - 1 - t->position);
        t->position = first - 1;
        report_position(t, true);
    }
    return true;
}

/* A message has been deleted, or lost with a part of a server's disk. Its neighbours in a run of
 * missing ones are not waited for again. */
static bool pass_hole(ownership *t, tv_error *error) {
    tv_partition *p = t->partition;
    const uint64_t missing = t->position + 1;
    t->misses = missing <= t->log_end ? t->misses + 1 : 0;
    if (t->misses < MISSES_OF_A_HOLE) {
        t->looked_ns = 0;
        return TV_FAIL(error, TV_ERR_BUSY, "NATS cannot find message %" PRIu64 " of its log",
                       missing);
    }
    tv_count(TV_JOURNAL_ROWS_DAMAGED, 1);
    TV_LOG(TV_LOG_ERROR,
           "partition %u: message %" PRIu64
           " is gone from its log, and its ticks are lost; going on with the next",
           p->index, missing);
    t->position = missing;
    report_position(t, true);
    if (t->position == t->published_to)
        tv_partition_symbols_announce(p);
    return true;
}

/* `*spoiled` says that the symbols are left in a state that the log does not lead to. */
static bool apply_next(ownership *t, bool *spoiled, tv_error *error) {
    tv_partition *p = t->partition;
    const int64_t start_ns = tv_monotonic_now_ns();
    natsMsg *message;
    if (!read_log(t, t->position + 1, &message, error)) {
        t->looked_ns = 0;
        return false;
    }
    if (!message)
        return pass_hole(t, error);
    t->misses = 0;
    *spoiled = !tv_log_apply(&t->applier, p, message, t->position < t->published_to, error);
    t->stamp_ns = (uint64_t)natsMsg_GetTime(message);
    natsMsg_Destroy(message);
    t->position += !*spoiled;
    t->replay_cost_ns += tv_monotonic_now_ns() - start_ns;
    report_position(t, !*spoiled);
    if (!*spoiled && t->position == t->published_to)
        tv_partition_symbols_announce(p);
    return !*spoiled;
}

/* The ticks do not wait for this, even if it fails. Under load it takes half of the time. */
static void load_history(ownership *t) {
    tv_partition *p = t->partition;
    const int64_t start_ns = tv_monotonic_now_ns();
    tv_error error;
    const bool is_behind = tv_history_store_is_behind(p);
    const bool ok = is_behind || tv_history_loader_step(&t->history_loader, p, &t->history, &error);
    if (!ok)
        TV_LOG(TV_LOG_WARNING, "partition %u: %s", p->index, error.message);
    const int64_t now_ns = tv_monotonic_now_ns();
    t->history_due_ns = now_ns + (!ok ? RETRY_NS : is_behind ? DISK_PAUSE_NS : now_ns - start_ns);
}

/* History is kept whole by applying the log no faster than a working disk takes its points. */
static bool must_wait_for_disk(const tv_partition *p) {
    return p->has_history && tv_history_store_is_behind(p) &&
           !tv_store_failing(p->core->store, NULL);
}

typedef enum { STOP, LOOK, CHECKPOINT, LOAD_HISTORY, APPLY } step;

/* A daemon that cannot be sure of its lease, as after a freeze, waits until it is. */
static step next_step(const ownership *t, uint64_t *asked) {
    tv_partition *p = t->partition;
    step next = STOP;
    uv_mutex_lock(&p->lock);
    while (next == STOP && goes_on(p)) {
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
static bool serve(ownership *t) {
    bool spoiled = false;
    uint64_t asked;
    tv_error error;
    for (step next; !spoiled && (next = next_step(t, &asked)) != STOP;) {
        if (next == LOAD_HISTORY) {
            load_history(t);
            continue;
        }
        const bool ok = next == LOOK         ? look_at_log(t, &error)
                        : next == CHECKPOINT ? checkpoint(t, asked, &error)
                                             : apply_next(t, &spoiled, &error);
        carry_on(t->partition, ok, &error);
    }
    if (!spoiled && has_changed(t) && tv_lease_refresh(t->partition, &error))
        checkpoint(t, asked, &error); /* only to spare the successor a replay */
    return !spoiled;
}

static void own(tv_partition *p) {
    ownership t = {.partition = p,
                   .stream = tv_log_stream(p->nats, p->index),
                   .published_to = tv_partition_lease(p).applied};
    TV_LOG(TV_LOG_INFO, "took partition %u", p->index);
    for (bool done = false; !done && load(&t);) {
        done = serve(&t);
        t.published_to = t.position > t.published_to ? t.position : t.published_to;
        report_position(&t, false);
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
