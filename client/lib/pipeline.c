/* Moves a feed's ticks to the daemon, several batches at a time, and reads its answers. */
#include "client/lib/failure.h"
#include "client/lib/feed.h"
#include "proto/json_load.h"

#include <stdio.h>
#include <string.h>

static const tv_queued_tick *tick_at(const tickvol_feed *feed, uint64_t number) {
    return &feed->ring[number % TICKVOL_FEED_WINDOW];
}

static uint64_t flight_count(const tickvol_feed *feed) {
    return feed->next_id - feed->oldest_id;
}

static tv_batch_size *flight(tickvol_feed *feed, uint64_t id) {
    return &feed->flights[id % TV_FEED_FLIGHTS];
}

static void rewind_to_unanswered(tickvol_feed *feed) {
    if (feed->released < feed->sent)
        feed->released = feed->sent;
    feed->sent = feed->answered;
    feed->oldest_id = feed->next_id;
}

static void halve_batches(tickvol_feed *feed) {
    feed->batch_ticks = (flight(feed, feed->oldest_id)->ticks + 1) / 2;
}

static void note_loss(tickvol_feed *feed) {
    /* libzmq's answer to a frame over the daemon's limit is to hang up. That shows as a loss
     * before any answer; a loss after one is a restart, and says nothing of the limit. */
    if (feed->proven.ticks)
        feed->batch_ticks = TV_FEED_BATCH;
    else if (flight_count(feed))
        halve_batches(feed);
    feed->proven = (tv_batch_size){0};
    if (feed->ever_sent < feed->sent)
        feed->ever_sent = feed->sent;
    rewind_to_unanswered(feed);
}

static bool may_send(tickvol_feed *feed) {
    if (!feed->link.connected || flight_count(feed) == TV_FEED_FLIGHTS)
        return false;
    const tv_batch_size *last = flight(feed, feed->next_id - 1);
    if (flight_count(feed) &&
        (last->ticks > feed->proven.ticks || last->bytes > feed->proven.bytes))
        return false;
    return feed->sent < feed->released || feed->queued - feed->sent >= feed->batch_ticks;
}

static tickvol_status send_batch(tickvol_feed *feed) {
    tv_batch *batch = &feed->batch;
    tv_batch_clear(batch);
    for (uint64_t i = feed->sent; i < feed->queued && i - feed->sent < feed->batch_ticks; i++)
        tv_batch_add(batch, tick_at(feed, i)->symbol, &tick_at(feed, i)->tick);
    if (batch->frame.failed)
        return TV_CLIENT_NO_MEMORY();
    if (tv_link_request(&feed->link, feed->next_id, batch->frame.data, batch->frame.size)) {
        *flight(feed, feed->next_id++) = (tv_batch_size){batch->count, batch->frame.size};
        feed->sent += batch->count;
    } else {
        note_loss(feed);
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
    const tv_batch_size size = *flight(feed, feed->oldest_id);
    const json_t *accepted = json_object_get(answer, "accepted");
    const json_t *refusals = json_object_get(answer, "rejected");
    if (!json_is_integer(accepted) ||
        (size_t)json_integer_value(accepted) + json_array_size(refusals) != size.ticks)
        return TV_CLIENT_FAIL(TICKVOL_FAILED,
                              "the answer from %s does not account for the ticks: check that it is "
                              "the daemon's feed socket",
                              feed->link.endpoint);
    for (size_t i = 0; i < json_array_size(refusals); i++) {
        const json_t *refusal = json_array_get(refusals, i);
        const size_t index = (size_t)json_integer_value(json_object_get(refusal, "index"));
        note_refusal(feed, feed->answered + (index < size.ticks ? index : 0), refusal);
    }
    feed->accepted += (uint64_t)json_integer_value(accepted);
    feed->answered += size.ticks;
    feed->oldest_id++;
    if (feed->proven.ticks < size.ticks)
        feed->proven.ticks = size.ticks;
    if (feed->proven.bytes < size.bytes)
        feed->proven.bytes = size.bytes;
    return TICKVOL_OK;
}

static tickvol_status judge_answer(tickvol_feed *feed) {
    if (!flight_count(feed) || !tv_link_answers(&feed->answer.head, feed->oldest_id))
        return TV_CLIENT_FAIL(TICKVOL_FAILED, "the daemon at %s answered out of order",
                              feed->link.endpoint);
    const tickvol_status status = tv_received_verdict(&feed->answer);
    if (!status)
        return settle_batch(feed, tv_received_tree(&feed->answer));
    if (status != TICKVOL_REFUSED || flight_count(feed) > 1 ||
        flight(feed, feed->oldest_id)->ticks == 1)
        return TV_CLIENT_FAIL(status, "%s took no ticks: %s", feed->link.endpoint, tickvol_error());
    halve_batches(feed);
    rewind_to_unanswered(feed);
    return TICKVOL_OK;
}

static tickvol_status take_answer(tickvol_feed *feed) {
    const tickvol_status taken = tv_received_take(&feed->answer, &feed->link);
    if (taken == TICKVOL_TIMEOUT)
        return TICKVOL_OK;
    feed->fault = taken ? taken : judge_answer(feed);
    if (feed->fault)
        snprintf(feed->fault_text, sizeof feed->fault_text, "%s", tickvol_error());
    return feed->fault;
}

tickvol_status tv_feed_pump(tickvol_feed *feed, uint64_t pending) {
    if (feed->fault)
        return TV_CLIENT_FAIL(feed->fault, "%s", feed->fault_text);
    int64_t deadline_ns = tv_link_deadline(feed->timeout_ms);
    tickvol_status status = TICKVOL_OK;
    while (!status) {
        if (may_send(feed)) {
            status = send_batch(feed);
            continue;
        }
        const bool satisfied = feed->queued - feed->answered <= pending;
        tv_link_event event;
        status = tv_link_wait(&feed->link, satisfied ? 0 : deadline_ns, &event);
        if (satisfied && (status == TICKVOL_TIMEOUT || status == TICKVOL_INTERRUPTED))
            return TICKVOL_OK;
        if (!status && event == TV_LINK_DOWN)
            note_loss(feed);
        if (!status && event == TV_LINK_READABLE) {
            status = take_answer(feed);
            deadline_ns = tv_link_deadline(feed->timeout_ms);
        }
    }
    return status;
}
