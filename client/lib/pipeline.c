#include "client/lib/pipeline.h"

#include "client/lib/backfill.h"
#include "client/lib/backfiller.h"
#include "client/lib/failure.h"
#include "client/lib/flights.h"
#include "client/lib/routing.h"
#include "proto/json_load.h"
#include "proto/times.h"

#include <stdio.h>
#include <string.h>

static const tv_queued_tick *tick_at(const tickvol_feed *feed, uint64_t number) {
    return &feed->ring[number % TICKVOL_FEED_WINDOW];
}

/* A feed that may backfill sends its first batch under the topic of backfills. A daemon that knows
 * that topic takes no tick, and says so. Any other takes the batch as it would without. */
static bool is_greeting(const tickvol_feed *feed) {
    return feed->backfiller && !feed->backfiller->is_greeted;
}

static bool is_routing(const tickvol_feed *feed) {
    return feed->backfiller && feed->backfiller->is_greeted;
}

/* The ticks below this may go into a batch. */
static uint64_t ready(const tickvol_feed *feed) {
    return is_routing(feed) ? feed->routed : feed->queued;
}

static bool may_send(tickvol_feed *feed) {
    if (!feed->link.connected || tv_flight_count(feed) == TV_FEED_FLIGHTS)
        return false;
    const tv_batch_size *last = tv_flight(feed, feed->next_id - 1);
    if (tv_flight_count(feed) &&
        (last->ticks > feed->proven.ticks || last->bytes > feed->proven.bytes))
        return false;
    return (feed->sent < feed->released && feed->sent < ready(feed)) ||
           ready(feed) - feed->sent >= feed->batch_ticks;
}

static tickvol_status send_batch(tickvol_feed *feed) {
    tv_batch *batch = &feed->batch;
    tv_batch_clear(batch);
    size_t slots = 0;
    for (; feed->sent + slots < ready(feed) && slots < feed->batch_ticks; slots++) {
        const tv_queued_tick *queued = tick_at(feed, feed->sent + slots);
        if (!queued->is_held)
            tv_batch_add(batch, queued->symbol, &queued->tick);
    }
    if (batch->frame.failed)
        return TV_CLIENT_NO_MEMORY();
    if (!batch->count) { /* they are done with once all before them are */
        if (tv_flight_count(feed))
            tv_flight(feed, feed->next_id - 1)->slots += slots;
        else
            feed->answered += slots;
        feed->sent += slots;
    } else if (tv_zmq_link_request_on(&feed->link, feed->next_id,
                                      is_greeting(feed) ? TV_BACKFILL_TOPIC : NULL,
                                      batch->frame.data, batch->frame.size)) {
        *tv_flight(feed, feed->next_id++) = (tv_batch_size){batch->count, batch->frame.size, slots};
        feed->sent += slots;
    } else {
        tv_note_loss(feed);
    }
    return TICKVOL_OK;
}

static void note_refusal(tickvol_feed *feed, uint64_t number, const json_t *refusal) {
    const char *code = tv_json_text(refusal, "code");
    if (number < feed->ever_sent && (strcmp(code, tv_verdict_name(TV_LATE)) == 0 ||
                                     strcmp(code, tv_verdict_name(TV_DUPLICATE)) == 0)) {
        feed->repeated++;
        return;
    }
    feed->refused++;
    if (feed->on_refusal)
        feed->on_refusal(feed->context, number, tick_at(feed, number)->symbol, code,
                         tv_json_text(refusal, "reason"));
}

static tickvol_status settle_batch(tickvol_feed *feed, const json_t *answer) {
    const tv_batch_size size = *tv_flight(feed, feed->oldest_id);
    const json_t *accepted = json_object_get(answer, "accepted");
    const json_t *refusals = json_object_get(answer, "rejected");
    if (!json_is_integer(accepted) ||
        (size_t)json_integer_value(accepted) + json_array_size(refusals) != size.ticks)
        return TV_CLIENT_FAIL(TICKVOL_FAILED,
                              "the answer from %s does not account for the ticks: check that it is "
                              "the daemon's feed socket",
                              feed->link.endpoint);
    uint64_t number = feed->answered;
    for (size_t i = 0, passed = 0; i < json_array_size(refusals); i++) {
        const json_t *refusal = json_array_get(refusals, i);
        const size_t index = (size_t)json_integer_value(json_object_get(refusal, "index"));
        for (; tick_at(feed, number)->is_held || (passed < index && index < size.ticks); number++)
            passed += !tick_at(feed, number)->is_held;
        note_refusal(feed, number, refusal);
    }
    const json_t *warnings = json_object_get(answer, "warnings");
    for (size_t i = 0; feed->on_remark && i < json_array_size(warnings); i++)
        feed->on_remark(feed->remark_context, tv_json_text(json_array_get(warnings, i), "symbol"),
                        tv_json_text(json_array_get(warnings, i), "text"));
    feed->accepted += (uint64_t)json_integer_value(accepted);
    feed->answered += size.slots;
    feed->oldest_id++;
    if (feed->proven.ticks < size.ticks)
        feed->proven.ticks = size.ticks;
    if (feed->proven.bytes < size.bytes)
        feed->proven.bytes = size.bytes;
    return TICKVOL_OK;
}

/* True if the batch is to be routed, and sent again. */
static bool take_greeting(tickvol_feed *feed, const json_t *answer) {
    if (!json_is_true(json_object_get(answer, "backfill"))) {
        tv_backfiller_free(feed->backfiller);
        feed->backfiller = NULL;
        return false;
    }
    feed->backfiller->is_greeted = true;
    feed->backfiller->is_empty = json_is_true(json_object_get(answer, "empty"));
    if (!json_object_get(answer, "corrections"))
        feed->backfiller->correction = 0;
    feed->ever_sent = 0;
    tv_flights_rewind(feed);
    return true;
}

static tickvol_status judge_answer(tickvol_feed *feed) {
    const uint64_t id = tv_zmq_link_answered_id(&feed->answer.head);
    if (feed->backfiller)
        feed->backfiller->was_put_off = false;
    if (is_routing(feed) && id & TV_COMMAND_ID)
        return id == TV_COMMAND_ID ? tv_take_part_answer(feed)
                                   : tv_take_coverage_answer(feed, id ^ TV_COMMAND_ID);
    if (!tv_flight_count(feed) || !tv_zmq_link_answers(&feed->answer.head, feed->oldest_id))
        return TV_CLIENT_FAIL(TICKVOL_FAILED, "the daemon at %s answered out of order",
                              feed->link.endpoint);
    const tickvol_status status = tv_received_verdict(&feed->answer);
    if (!status && is_greeting(feed) && feed->backfiller->correction == TICKVOL_REPLACE &&
        !json_object_get(tv_received_tree(&feed->answer), "corrections"))
        return TV_CLIENT_FAIL(TICKVOL_REFUSED, "the daemon at %s cannot replace ticks: upgrade it",
                              feed->link.endpoint);
    if (!status && is_greeting(feed) && take_greeting(feed, tv_received_tree(&feed->answer)))
        return TICKVOL_OK;
    if (!status)
        return settle_batch(feed, tv_received_tree(&feed->answer));
    if (status != TICKVOL_REFUSED || tv_flight_count(feed) > 1 ||
        tv_flight(feed, feed->oldest_id)->ticks == 1)
        return TV_CLIENT_FAIL(status, "%s took no ticks: %s", feed->link.endpoint, tickvol_error());
    tv_flights_halve(feed);
    tv_flights_rewind(feed);
    return TICKVOL_OK;
}

static tickvol_status keep_fault(tickvol_feed *feed, tickvol_status status) {
    feed->fault = status;
    if (status)
        snprintf(feed->fault_text, sizeof feed->fault_text, "%s", tickvol_error());
    return status;
}

static tickvol_status serve_backfiller(tickvol_feed *feed) {
    const tv_backfiller *backfiller = feed->backfiller;
    tickvol_status status = tv_route_ticks(feed);
    if (!status && (backfiller->wants_step || backfiller->is_blocked) && !backfiller->is_waiting &&
        feed->link.connected)
        status = tv_send_part(feed);
    return keep_fault(feed, status);
}

static tickvol_status take_answer(tickvol_feed *feed) {
    const tickvol_status taken = tv_received_take(&feed->answer, &feed->link);
    if (taken == TICKVOL_TIMEOUT)
        return TICKVOL_OK;
    return keep_fault(feed, taken ? taken : judge_answer(feed));
}

tickvol_status tv_feed_pump(tickvol_feed *feed, uint64_t pending) {
    if (feed->fault)
        return TV_CLIENT_FAIL(feed->fault, "%s", feed->fault_text);
    int64_t deadline_ns = tv_zmq_link_deadline(feed->timeout_ms);
    tickvol_status status = TICKVOL_OK;
    while (!status && !(is_routing(feed) && (status = serve_backfiller(feed)))) {
        if (may_send(feed)) {
            status = send_batch(feed);
            continue;
        }
        const bool satisfied = feed->queued - feed->answered <= pending &&
                               (pending || !is_routing(feed) || !feed->backfiller->wants_step);
        tv_zmq_link_event event;
        status = tv_zmq_link_wait(&feed->link, satisfied ? 0 : deadline_ns, &event);
        if (satisfied && (status == TICKVOL_TIMEOUT || status == TICKVOL_INTERRUPTED))
            return TICKVOL_OK;
        if (!status && event == TV_ZMQ_LINK_DOWN)
            tv_note_loss(feed);
        if (!status && event == TV_ZMQ_LINK_READABLE) {
            status = take_answer(feed);
            if (!feed->backfiller || !feed->backfiller->was_put_off)
                deadline_ns = tv_zmq_link_deadline(feed->timeout_ms);
            else if (!status && tv_monotonic_now_ns() > deadline_ns)
                status = TICKVOL_TIMEOUT; /* with the daemon's own words */
        }
    }
    return status;
}
