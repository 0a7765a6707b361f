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
};

#define BEFORE_REASON                                                                              \
    "late: its time is before the symbol's first tick; a file that begins before that is "         \
    "backfilled, unless with --no-backfill"
#define HOLE_REASON "late: it falls in a hole among the symbol's ticks; --backfill fills that"
#define DENSER_REASON                                                                              \
    "late: the symbol has fewer ticks than the file for that time; to replace them, tickvol "      \
    "remove it "                                                                                   \
    "and feed again"

/* Leaves its index in last_found. NULL when out of memory. */
static tv_routed_symbol *find(tv_backfiller *self, const tv_queued_tick *queued) {
    if (self->symbols.size &&
        strcmp(tv_routed_at(self, self->last_found)->symbol, queued->symbol) == 0)
        return tv_routed_at(self, self->last_found);
    const json_t *index = json_object_get(self->index, queued->symbol);
    if (index)
        return tv_routed_at(self, self->last_found = (size_t)json_integer_value(index));
    tv_routed_symbol fresh = {.is_resolved =
                                  self->is_empty ||
                                  queued->tick.time_ns > tv_time_now_ns() - LIVE_S * TV_NS_PER_S};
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

static tickvol_status route(tickvol_feed *feed, tv_routed_symbol *symbol, tv_queued_tick *queued) {
    tv_backfiller *self = feed->backfiller;
    const tv_tick *tick = &queued->tick;
    const tv_coverage *coverage = &symbol->coverage;
    const size_t place = tv_coverage_place(coverage, tick->time_ns);
    const bool in_order = note_order(feed, symbol, tick->time_ns), in_hole = place < TV_HOLES_MAX;
    queued->is_held = true;
    if (in_hole ? self->mode >= TICKVOL_BACKFILL_HOLES
                : place == TV_BEFORE_COVERAGE && symbol->has_past &&
                      self->mode >= TICKVOL_BACKFILL_PAST) {
        feed->past++;
        return tv_past_spool_add(&self->spool, &symbol->spooled, symbol->symbol, tick);
    }
    /* A hole that is not firm may end in a wild time, and a bad price may be what made a hole.
     * Only the daemon can tell. */
    if (place == TV_AFTER_COVERAGE ||
        (in_hole && (tick->time_ns > coverage->firm_ns || has_bad_price(tick)))) {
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

tickvol_status tv_route_ticks(tickvol_feed *feed) {
    tv_backfiller *self = feed->backfiller;
    tickvol_status status = scan(feed);
    for (; !status && feed->routed < self->scanned; feed->routed++) {
        tv_queued_tick *queued = &feed->ring[feed->routed % TICKVOL_FEED_WINDOW];
        tv_routed_symbol *symbol = tv_routed_at(self, queued->symbol_index);
        if (!symbol->is_resolved)
            break;
        status = route(feed, symbol, queued);
    }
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
