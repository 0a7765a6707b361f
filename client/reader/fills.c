#include "client/reader/fills.h"

#include "proto/table/source/input.h"

#include <inttypes.h>

/* Even a thinly traded price seldom closes unchanged for two weeks. */
enum { REPEATS_MIN = 10 };
enum { WAITING_MAX = 1 << 18, GIVEN_MAX = 4096 };
static const int64_t DAY_NS = 86400 * TV_NS_PER_S;

/* LEADING is in doubt until its symbol first moves. */
typedef enum { KEPT, IN_DOUBT, LEADING, DROPPED } fate;

typedef struct {
    tv_parsed_row record;
    fate fate;
} entry;

typedef struct {
    tv_tick last;
    bool begun, has_moved;
    size_t leading, repeats;      /* bars before the first move, and since the last; no weekends */
    uint64_t first_real;          /* the number of the last of the former */
    uint64_t doubts[REPEATS_MIN]; /* those of the latter */
} run;

static size_t count_of(const tv_fills *fills) {
    return fills->queue.size / sizeof(entry);
}

static entry *entry_at(const tv_fills *fills, uint64_t number) {
    return (entry *)fills->queue.data + (number - fills->base);
}

static void drop(tv_fills *fills, const tv_parsed_row *record) {
    if (fills->dropped++)
        return;
    fills->first_line = record->line;
    fills->first_symbol = record->symbol;
}

static void settle(const tv_fills *fills, const run *own, fate verdict) {
    for (size_t i = 0; i < own->repeats; i++)
        if (own->doubts[i] >= fills->next)
            entry_at(fills, own->doubts[i])->fate = verdict;
}

/* A filled row is a copy of the last, has its close and nothing else, or is a return of zero. */
static bool repeats(const tv_tick *last, const tv_tick *tick) {
    if (tick->kind == TV_TICK_RETURN)
        return tick->change.log_return == 0 && tick->time_ns > last->time_ns;
    const bool ranged = tick->bar.high > tick->bar.low &&
                        (tick->bar.high != last->bar.high || tick->bar.low != last->bar.low);
    const bool traded = tick->bar.volume > 0 && tick->bar.volume != last->bar.volume;
    return tick->bar.close == last->bar.close && tick->time_ns > last->time_ns && !ranged &&
           !traded && !tv_tick_has_actions(tick);
}

static bool is_weekend(int64_t time_ns) {
    const int64_t since_saturday = ((time_ns / DAY_NS - 2) % 7 + 7) % 7;
    return time_ns % DAY_NS == 0 && since_saturday < 2;
}

static fate judge(const tv_fills *fills, run *own, const tv_tick *tick) {
    const uint64_t number = fills->base + count_of(fills);
    const bool is_first = !own->begun, is_repeat = own->begun && repeats(&own->last, tick);
    own->begun = true;
    own->last = *tick;
    if (is_first || (is_repeat && !own->has_moved)) {
        if (is_first || !is_weekend(tick->time_ns)) {
            own->first_real = number;
            own->leading++;
        }
        return LEADING;
    }
    if (!is_repeat) {
        if (own->repeats < REPEATS_MIN)
            settle(fills, own, KEPT);
        own->repeats = 0;
        own->has_moved = true;
        return KEPT;
    }
    if (is_weekend(tick->time_ns) || own->repeats == REPEATS_MIN)
        return DROPPED;
    own->doubts[own->repeats] = number;
    if (own->repeats + 1 == REPEATS_MIN)
        settle(fills, own, DROPPED);
    return ++own->repeats == REPEATS_MIN ? DROPPED : IN_DOUBT;
}

/* A series that ends without ever moving is kept whole: there is nothing that it was filled from.
 */
static fate fate_of_head(const tv_fills *fills, bool now) {
    const entry *head = entry_at(fills, fills->next);
    const bool full = fills->base + count_of(fills) - fills->next >= WAITING_MAX;
    if (head->fate != LEADING)
        return head->fate == IN_DOUBT && (now || full) ? KEPT : head->fate;
    const run *own = (const run *)fills->runs.data + head->record.symbol;
    if (!own->has_moved && !full)
        return now ? KEPT : IN_DOUBT;
    if (own->leading > REPEATS_MIN)
        return fills->next == own->first_real ? KEPT : DROPPED;
    return fills->next > own->first_real ? DROPPED : KEPT;
}

bool tv_fills_add(tv_fills *fills, const tv_parsed_row *record) {
    fate verdict = KEPT;
    if (record->daily) {
        while (fills->runs.size / sizeof(run) <= record->symbol && !fills->runs.failed)
            tv_put_raw(&fills->runs, &(run){0}, sizeof(run));
        if (fills->runs.failed)
            return false;
        verdict = judge(fills, (run *)fills->runs.data + record->symbol, &record->tick);
    }
    tv_put_raw(&fills->queue, &(entry){*record, verdict}, sizeof(entry));
    return !fills->queue.failed;
}

bool tv_fills_are_waiting(const tv_fills *fills) {
    return fills->next < fills->base + count_of(fills);
}

bool tv_fills_take(tv_fills *fills, bool now, tv_parsed_row *record) {
    const size_t given = (size_t)(fills->next - fills->base);
    if (given > GIVEN_MAX && 2 * given > count_of(fills)) {
        tv_bytes_drop(&fills->queue, given * sizeof(entry));
        fills->base = fills->next;
    }
    for (; tv_fills_are_waiting(fills); fills->next++) {
        const fate verdict = fate_of_head(fills, now);
        if (verdict == IN_DOUBT)
            return false;
        if (verdict == DROPPED) {
            drop(fills, &entry_at(fills, fills->next)->record);
            continue;
        }
        *record = entry_at(fills, fills->next)->record;
        fills->next++;
        return true;
    }
    return false;
}

void tv_fills_report(const tv_fills *fills, tv_context *context) {
    if (fills->dropped)
        tv_remark(context,
                  "passed over %" PRIu64 " daily bar(s) that only repeat a close, at a weekend or "
                  "%d times running, as filled rows do (%s on line %" PRIu64
                  " is one); --keep-repeats takes them",
                  fills->dropped, REPEATS_MIN, context->symbols.names[fills->first_symbol],
                  fills->first_line);
}

void tv_fills_free(tv_fills *fills) {
    tv_bytes_free(&fills->queue);
    tv_bytes_free(&fills->runs);
}
