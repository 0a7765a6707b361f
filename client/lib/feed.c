#include "client/lib/feed.h"

#include "client/lib/backfill.h"
#include "client/lib/backfiller.h"
#include "client/lib/discovery.h"
#include "client/lib/failure.h"
#include "client/lib/pipeline.h"
#include "proto/symbol.h"
#include "proto/times.h"

#include <stdlib.h>
#include <string.h>
#include <zmq.h>

enum { DEFAULT_TIMEOUT_MS = 60000 };

tickvol_status tickvol_feed_open(const char *endpoint, const tickvol_keys *keys,
                                 tickvol_feed **feed) {
    *feed = NULL;
    tickvol_feed *made = calloc(1, sizeof *made);
    if (!made)
        return TV_CLIENT_NO_MEMORY();
    endpoint = endpoint ? endpoint : TV_DEFAULT_FEED;
    made->timeout_ms = DEFAULT_TIMEOUT_MS;
    made->batch_ticks = TV_FEED_BATCH;
    made->ring = malloc(TICKVOL_FEED_WINDOW * sizeof *made->ring);
    tickvol_status status = made->ring ? tv_check_socket_access(endpoint) : TV_CLIENT_NO_MEMORY();
    if (!status)
        status = tv_zmq_link_open(&made->link, ZMQ_DEALER, endpoint, keys);
    if (status)
        tickvol_feed_close(made);
    else
        *feed = made;
    return status;
}

void tickvol_feed_close(tickvol_feed *feed) {
    if (!feed)
        return;
    tv_zmq_link_close(&feed->link);
    tv_received_free(&feed->answer);
    tv_bytes_free(&feed->batch.frame);
    tv_backfiller_free(feed->backfiller);
    free(feed->ring);
    free(feed);
}

void tickvol_feed_set_timeout(tickvol_feed *feed, int timeout_ms) {
    feed->timeout_ms = timeout_ms;
}

void tickvol_feed_on_refusal(tickvol_feed *feed, tickvol_refusal_callback *callback,
                             void *context) {
    feed->on_refusal = callback;
    feed->context = context;
}

tickvol_status tickvol_feed_set_backfill(tickvol_feed *feed, tickvol_backfill_mode mode) {
    if (mode > TICKVOL_BACKFILL_HOLES || feed->queued || feed->backfiller)
        return TV_CLIENT_FAIL(TICKVOL_INVALID,
                              "give a feed one of the modes of backfill, once, before any tick");
    feed->backfiller = tv_backfiller_create(mode);
    return feed->backfiller ? TICKVOL_OK : TV_CLIENT_NO_MEMORY();
}

tickvol_status tickvol_feed_set_correction(tickvol_feed *feed, tickvol_correction correction) {
    if ((correction != TICKVOL_COMPARE && correction != TICKVOL_REPLACE) || feed->queued ||
        !feed->backfiller)
        return TV_CLIENT_FAIL(TICKVOL_INVALID, "give a feed one of the corrections after its mode "
                                               "of backfill, and before any tick");
    feed->backfiller->correction = correction;
    return TICKVOL_OK;
}

void tickvol_feed_on_remark(tickvol_feed *feed, tickvol_remark_callback *callback, void *context) {
    feed->on_remark = callback;
    feed->remark_context = context;
}

void tv_feed_backfill_only_bars(tickvol_feed *feed) {
    feed->backfiller->only_bars = true;
}

/* The pump runs before the tick is queued, so that a failed call can simply be made again. */
static tickvol_status queue(tickvol_feed *feed, const char *symbol, int64_t time_ns, int64_t seq,
                            const tv_tick *observation) {
    symbol = symbol ? symbol : "";
    const size_t length = strnlen(symbol, TV_SYMBOL_MAX + 1);
    const char *fault = tv_symbol_fault(symbol, length);
    if (fault)
        return TV_CLIENT_FAIL(TICKVOL_INVALID, "%s", fault);
    if (feed->fault || feed->queued % TV_FEED_BATCH == 0 ||
        feed->queued - feed->answered == TICKVOL_FEED_WINDOW) {
        const tickvol_status status = tv_feed_pump(feed, TICKVOL_FEED_WINDOW - 1);
        if (status)
            return status;
    }
    tv_queued_tick *slot = &feed->ring[feed->queued % TICKVOL_FEED_WINDOW];
    slot->tick = *observation;
    slot->tick.time_ns = time_ns == TICKVOL_NOW ? tv_stamp_now_ns() : time_ns;
    slot->tick.seq = seq < 0 ? (int64_t)feed->queued : seq;
    slot->tick.has_seq = true;
    slot->is_held = false;
    *(char *)mempcpy(slot->symbol, symbol, length) = '\0';
    feed->queued++;
    return TICKVOL_OK;
}

tickvol_status tickvol_feed_price(tickvol_feed *feed, const char *symbol, int64_t time_ns,
                                  int64_t seq, double price) {
    return queue(feed, symbol, time_ns, seq, &(tv_tick){.kind = TV_TICK_PRICE, .price = price});
}

tickvol_status tickvol_feed_quote(tickvol_feed *feed, const char *symbol, int64_t time_ns,
                                  int64_t seq, double bid, double ask) {
    return queue(feed, symbol, time_ns, seq,
                 &(tv_tick){.kind = TV_TICK_QUOTE, .quote = {bid, ask}});
}

tickvol_status tickvol_feed_return(tickvol_feed *feed, const char *symbol, int64_t time_ns,
                                   int64_t seq, double log_return, double dt_s) {
    return queue(feed, symbol, time_ns, seq,
                 &(tv_tick){.kind = TV_TICK_RETURN, .change = {log_return, dt_s}});
}

tickvol_status tickvol_feed_option(tickvol_feed *feed, const char *symbol, int64_t time_ns,
                                   int64_t seq, double price, double spot, double strike,
                                   int64_t expiry_ns, double rate, int is_call) {
    return tickvol_feed_option_with_yield(feed, symbol, time_ns, seq, price, spot, strike,
                                          expiry_ns, rate, 0, is_call);
}

tickvol_status tickvol_feed_option_with_yield(tickvol_feed *feed, const char *symbol,
                                              int64_t time_ns, int64_t seq, double price,
                                              double spot, double strike, int64_t expiry_ns,
                                              double rate, double yield, int is_call) {
    tv_tick tick = {.kind = TV_TICK_OPTION,
                    .option = {price, spot, strike, rate, expiry_ns, .is_call = is_call != 0}};
    tv_option_set_yield(&tick, yield);
    return queue(feed, symbol, time_ns, seq, &tick);
}

tickvol_status tickvol_feed_bar(tickvol_feed *feed, const char *symbol, int64_t time_ns,
                                int64_t seq, double open, double high, double low, double close,
                                double volume) {
    return queue(feed, symbol, time_ns, seq,
                 &(tv_tick){.kind = TV_TICK_BAR, .bar = {close, open, high, low, volume, 0, 0}});
}

tickvol_status tv_feed_tick(tickvol_feed *feed, const char *symbol, const tv_tick *tick) {
    return queue(feed, symbol, tick->time_ns, tick->seq, tick);
}

tickvol_status tickvol_feed_send(tickvol_feed *feed) {
    feed->released = feed->queued;
    return tv_feed_pump(feed, TICKVOL_FEED_WINDOW);
}

tickvol_status tickvol_feed_flush(tickvol_feed *feed) {
    feed->released = feed->queued;
    return tv_feed_pump(feed, 0);
}

tickvol_status tickvol_feed_backfill(tickvol_feed *feed) {
    tv_backfiller *self = feed->backfiller;
    if (!self || !self->wants_step) {
        const tickvol_status status = tickvol_feed_flush(feed);
        if (status || !feed->past)
            return status;
        feed->backfiller->wants_step = true;
    }
    return tv_feed_pump(feed, 0);
}

uint64_t tickvol_feed_count(const tickvol_feed *feed, tickvol_count which) {
    switch (which) {
    case TICKVOL_COUNT_PENDING:
        return feed->queued - feed->answered;
    case TICKVOL_COUNT_ACCEPTED:
        return feed->accepted;
    case TICKVOL_COUNT_REFUSED:
        return feed->refused;
    case TICKVOL_COUNT_REPEATED:
        return feed->repeated;
    case TICKVOL_COUNT_CONNECTIONS:
        return feed->link.connections;
    case TICKVOL_COUNT_PAST:
        return tv_past_to_send(feed);
    case TICKVOL_COUNT_BACKFILLED:
        return feed->backfilled;
    case TICKVOL_COUNT_KNOWN:
        return feed->known;
    case TICKVOL_COUNT_MISSED:
        return feed->missed;
    case TICKVOL_COUNT_REPLACED:
        return feed->replaced;
    case TICKVOL_COUNT_DIFFERENT:
        return feed->different;
    }
    return 0;
}

int tickvol_feed_is_connected(const tickvol_feed *feed) {
    return feed->link.connected;
}
