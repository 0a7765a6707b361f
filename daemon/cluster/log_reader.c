#include "daemon/cluster/log_reader.h"

#include "daemon/cluster/lease.h"
#include "daemon/cluster/partition_symbols.h"
#include "daemon/runtime/counters.h"
#include "daemon/runtime/log.h"

#include <inttypes.h>

/* A new leader may be slow to find a message, so one is given up only when missed this often, with
 * a leader saying each time that the log goes on past it. */
enum { MISSES_OF_A_HOLE = 5, HOLES_LOOKED_PAST = 16 };

/* `*message` becomes NULL if the log has none there. */
static bool read_log(const tv_ownership *t, uint64_t position, natsMsg **message, tv_error *error) {
    *message = NULL;
    jsErrCode code = 0;
    const natsStatus status =
        js_GetMsg(message, t->partition->nats->streams, t->stream.text, position, NULL, &code);
    return code == JSNoMessageFoundErr || tv_nats_check(status, "read its log", error);
}

/* NATS can lose the end of a log in a power cut, and then gives the same positions to new messages.
 * Those show by being stored later than the last one applied. The symbols keep what they have. */
static bool step_back_over_reused(tv_ownership *t, uint64_t first, uint64_t last, tv_error *error) {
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
    tv_ownership_report(t, true);
    return true;
}

bool tv_log_reader_look(tv_ownership *t, tv_error *error) {
    tv_partition *p = t->partition;
    uint64_t first, last;
    const size_t outages = p->nats->outages;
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
    if (first > t->position + 1 && tv_lease_refresh(p, error) &&
        tv_ownership_carry_on(p, true, NULL)) {
        TV_LOG(TV_LOG_ERROR,
               "partition %u: messages %" PRIu64 " to %" PRIu64 " are gone from its log", p->index,
               t->position + 1, first - 1);
        tv_count(TV_JOURNAL_ROWS_DAMAGED, first - 1 - t->position);
        t->position = first - 1;
        tv_ownership_report(t, true);
    }
    return true;
}

/* A message has been deleted, or lost with a part of a server's disk. Its neighbours in a run of
 * missing ones are not waited for again. */
static bool pass_hole(tv_ownership *t, tv_error *error) {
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
    tv_ownership_report(t, true);
    if (t->position == t->published_to)
        tv_partition_symbols_announce(p);
    return true;
}

bool tv_log_reader_apply_next(tv_ownership *t, bool *spoiled, tv_error *error) {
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
    tv_ownership_report(t, !*spoiled);
    if (!*spoiled && t->position == t->published_to)
        tv_partition_symbols_announce(p);
    return !*spoiled;
}
