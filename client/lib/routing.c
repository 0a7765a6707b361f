#include "client/lib/routing.h"

#include "client/lib/backfiller.h"
#include "client/lib/failure.h"
#include "proto/times.h"

#include <string.h>

enum {
    LOOKUPS_MAX = 32, /* at a time: a cluster's daemon gives each a thread */
    LIVE_S = 60,      /* a feed that begins so near the present has no past to bring */
    /* A few of a file's rows may have been refused: so many, and one in so many. */
    REFUSED_ROWS = 10,
    ROWS_PER_REFUSED = 100,
    /* As in the daemon, a time is wild if one of the next few ticks is this far behind it. */
    WILD_TICKS = 8,
    WILD_S = 20 * 60,
};

#define BEFORE_REASON                                                                              \
    "late: its time is before the symbol's first tick; a file that begins before that is "         \
    "backfilled, unless with --no-backfill"
#define HOLE_REASON "late: it falls in a hole among the symbol's ticks; --backfill fills that"
#define DENSER_REASON                                                                              \
    "late: the symbol has fewer ticks than the file for that time; --replace puts the file's in "  \
    "their place"
#define WILD_REASON "its time is far ahead of the rows that follow it"

/* Leaves its index in last_found. NULL when out of memory. */
static tv_routed_symbol *find(tv_backfiller *self, const tv_queued_tick *queued) {
    if (self->symbols.size &&
        strcmp(tv_routed_at(self, self->last_found)->symbol, queued->symbol) == 0)
        return tv_routed_at(self, self->last_found);
    const json_t *index = json_object_get(self->index, queued->symbol);
    if (index)
        return tv_routed_at(self, self->last_found = (size_t)json_integer_value(index));
    const bool is_live = self->only_bars
                             ? queued->tick.kind != TV_TICK_BAR
                             : self->correction != TICKVOL_REPLACE &&
                                   queued->tick.time_ns > tv_time_now_ns() - LIVE_S * TV_NS_PER_S;
    tv_routed_symbol fresh = {.is_resolved = self->is_empty || is_live};
    memcpy(fresh.symbol, queued->symbol, strlen(queued->symbol));
    const size_t count = tv_routed_count(self);
    tv_put_raw(&self->symbols, &fresh, sizeof fresh);
    if (self->symbols.failed ||
        json_object_set_new_nocheck(self->index, queued->symbol, json_integer((json_int_t)count)))
        return NULL;
    return tv_routed_at(self, self->last_found = count);
}

static tickvol_status ask_coverage(tickvol_feed *feed, size_t index) {
    tv_backfiller *self = feed->backfiller;
    tv_routed_at(self, index)->asked_on = feed->link.connections;
    tv_open_command(self, "coverage", tv_routed_at(self, index)->symbol);
    self->lookups++;
    return tv_send_command(feed, index + 1);
}

static tickvol_status scan(tickvol_feed *feed) {
    tv_backfiller *self = feed->backfiller;
    tickvol_status status = TICKVOL_OK;
    while (!status && self->scanned < feed->queued && feed->link.connected &&
           self->lookups < LOOKUPS_MAX) {
        tv_queued_tick *queued = &feed->ring[self->scanned++ % TICKVOL_FEED_WINDOW];
        const tv_routed_symbol *symbol = find(self, queued);
        if (!symbol)
            return TV_CLIENT_NO_MEMORY();
        queued->symbol_index = (uint32_t)self->last_found;
        if (!symbol->is_resolved && symbol->asked_on != feed->link.connections)
            status = ask_coverage(feed, self->last_found);
    }
    return status;
}

static void refuse(tickvol_feed *feed, tv_routed_symbol *symbol, bool is_missed,
                   const char *reason) {
    feed->refused++;
    feed->missed += is_missed;
    symbol->missed_run += is_missed;
    if (feed->on_refusal)
        feed->on_refusal(feed->context, feed->routed, symbol->symbol, tv_verdict_name(TV_LATE),
                         reason);
}

/* Rows out of order are the file's own fault, and so are the wild times that they come after.
 * Neither shows that the daemon lacks anything. */
static bool note_order(tickvol_feed *feed, tv_routed_symbol *symbol, int64_t time_ns) {
    const bool in_order = !symbol->has_begun || time_ns >= symbol->previous_ns;
    if (!symbol->has_begun)
        symbol->has_past = time_ns < symbol->coverage.since_ns;
    if (!in_order) {
        feed->missed -= symbol->missed_run;
        symbol->missed_run = 0;
    }
    symbol->has_begun = true;
    symbol->previous_ns = time_ns;
    return in_order;
}

static bool has_bad_price(const tv_tick *tick) {
    return tv_tick_price(tick) <= 0; /* false for a tick that has none */
}

/* Whether the file has shown more distinct times than the symbol has ticks to account for. */
static bool is_denser(tv_routed_symbol *symbol, const tv_tick *tick) {
    if (!has_bad_price(tick) && (!symbol->known_times || tick->time_ns > symbol->known_ns)) {
        symbol->known_times++;
        symbol->known_ns = tick->time_ns;
    }
    const uint64_t ticks = symbol->coverage.ticks;
    return symbol->known_times > ticks + ticks / ROWS_PER_REFUSED + REFUSED_ROWS;
}

static tickvol_status put_by(tickvol_feed *feed, tv_routed_symbol *symbol, const tv_tick *tick) {
    feed->past++;
    return tv_past_spool_add(&feed->backfiller->spool, &symbol->spooled, symbol->symbol, tick);
}

static bool is_put_by(const tv_backfiller *self, const tv_routed_symbol *symbol, size_t place,
                      bool is_doubtful) {
    if (place == TV_AFTER_COVERAGE || symbol->has_caught_up)
        return false;
    if (self->correction == TICKVOL_REPLACE)
        return true;
    if (place == TV_IN_COVERAGE)
        return self->correction == TICKVOL_COMPARE;
    return place == TV_BEFORE_COVERAGE
               ? (symbol->has_past || self->only_bars) && self->mode >= TICKVOL_BACKFILL_PAST
               : self->mode >= TICKVOL_BACKFILL_HOLES || (self->correction && !is_doubtful);
}

static tickvol_status route(tickvol_feed *feed, tv_routed_symbol *symbol, tv_queued_tick *queued) {
    const tv_backfiller *self = feed->backfiller;
    const tv_tick *tick = &queued->tick;
    const tv_coverage *coverage = &symbol->coverage;
    const size_t place = tv_coverage_place(coverage, tick->time_ns);
    const bool in_order = note_order(feed, symbol, tick->time_ns), in_hole = place < TV_HOLES_MAX;
    queued->is_held = true;
    /* A hole that is not firm may end in a wild time, and a bad price may be what made a hole.
     * Only the daemon can tell. */
    const bool is_doubtful = in_hole && (tick->time_ns > coverage->firm_ns || has_bad_price(tick));
    if (is_put_by(self, symbol, place, is_doubtful))
        return put_by(feed, symbol, tick);
    if (place == TV_AFTER_COVERAGE || (symbol->has_caught_up && place != TV_IN_COVERAGE) ||
        is_doubtful) {
        queued->is_held = false;
    } else if (place != TV_IN_COVERAGE) {
        refuse(feed, symbol, in_order, in_hole ? HOLE_REASON : BEFORE_REASON);
    } else if (is_denser(symbol, tick)) {
        refuse(feed, symbol, in_order, DENSER_REASON);
    } else {
        feed->known++;
        symbol->missed_run = 0;
    }
    return TICKVOL_OK;
}

typedef enum { PLAUSIBLE, WILD, TOO_SOON_TO_TELL } plausibility;

/* For a tick that would be the first to go on, after older ones that did not. The daemon would
 * never see the ticks that show its time to be wild. */
static plausibility judge_time(const tickvol_feed *feed, const tv_routed_symbol *symbol,
                               const tv_queued_tick *queued) {
    const uint64_t scanned = feed->backfiller->scanned;
    size_t seen = 0, behind = 0;
    for (uint64_t next = feed->routed + 1; next < scanned && seen <= WILD_TICKS; next++) {
        const tv_queued_tick *other = &feed->ring[next % TICKVOL_FEED_WINDOW];
        if (other->symbol_index != queued->symbol_index)
            continue;
        seen++;
        const int64_t time_ns = other->tick.time_ns;
        behind += time_ns >= symbol->previous_ns && time_ns <= symbol->coverage.until_ns &&
                  (double)queued->tick.time_ns - (double)time_ns > WILD_S * 1e9;
    }
    if (behind > 1 || (behind && behind == seen))
        return WILD;
    const bool may_see_more = scanned - feed->routed < TICKVOL_FEED_WINDOW / 2 &&
                              (scanned < feed->queued || feed->released <= feed->routed);
    return seen <= WILD_TICKS && may_see_more ? TOO_SOON_TO_TELL : PLAUSIBLE;
}

/* The tick of the daemon's last time is compared or replaced too, as well as sent. */
static tickvol_status catch_up(tickvol_feed *feed, tv_routed_symbol *symbol, const tv_tick *tick) {
    const tv_backfiller *self = feed->backfiller;
    if (!self->correction && !self->only_bars)
        return TICKVOL_OK;
    const bool is_last = tick->time_ns == symbol->coverage.until_ns;
    symbol->has_caught_up = symbol->has_begun || is_last; /* a first tick may be wild */
    symbol->has_copy = is_last && self->correction;
    return symbol->has_copy ? put_by(feed, symbol, tick) : TICKVOL_OK;
}

/* `*waits` becomes true if the tick cannot be routed yet. */
static tickvol_status route_next(tickvol_feed *feed, bool *waits) {
    tv_backfiller *self = feed->backfiller;
    tv_queued_tick *queued = &feed->ring[feed->routed % TICKVOL_FEED_WINDOW];
    tv_routed_symbol *symbol = tv_routed_at(self, queued->symbol_index);
    const int64_t until_ns = symbol->coverage.until_ns;
    if ((*waits = !symbol->is_resolved))
        return TICKVOL_OK;
    if (symbol->coverage.ticks && !symbol->has_caught_up && queued->tick.time_ns >= until_ns) {
        const plausibility time =
            symbol->has_begun && symbol->previous_ns < until_ns && queued->tick.time_ns > until_ns
                ? judge_time(feed, symbol, queued)
                : PLAUSIBLE;
        *waits = time == TOO_SOON_TO_TELL;
        queued->is_held = time == WILD;
        if (time == WILD)
            refuse(feed, symbol, false, WILD_REASON);
        const tickvol_status status =
            time == PLAUSIBLE ? catch_up(feed, symbol, &queued->tick) : TICKVOL_OK;
        if (status || time != PLAUSIBLE)
            return status;
    }
    self->blocking = queued->symbol_index;
    *waits = self->is_blocked = symbol->has_caught_up && symbol->spooled.ticks;
    return *waits ? TICKVOL_OK : route(feed, symbol, queued);
}

tickvol_status tv_route_ticks(tickvol_feed *feed) {
    tickvol_status status = scan(feed);
    for (bool waits = false; !status && !waits && feed->routed < feed->backfiller->scanned;
         feed->routed += !waits)
        status = route_next(feed, &waits);
    return status;
}

tickvol_status tv_take_coverage_answer(tickvol_feed *feed, uint64_t id) {
    tv_backfiller *self = feed->backfiller;
    if (id > tv_routed_count(self) || !self->lookups)
        return TV_CLIENT_FAIL(TICKVOL_FAILED, "%s answered what was not asked",
                              feed->link.endpoint);
    tv_routed_symbol *symbol = tv_routed_at(self, id - 1);
    self->lookups--;
    const tickvol_status status = tv_received_verdict(&feed->answer);
    if (status)
        return status == TICKVOL_REFUSED && tv_should_ask_again(feed) ? ask_coverage(feed, id - 1)
                                                                      : status;
    symbol->is_resolved = true;
    return tv_get_coverage(tv_received_tree(&feed->answer), &symbol->coverage)
               ? TICKVOL_OK
               : TV_CLIENT_FAIL(TICKVOL_FAILED, "cannot read what %s has of \"%s\"",
                                feed->link.endpoint, symbol->symbol);
}
