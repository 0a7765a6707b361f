#include "client/lib/backfill.h"

#include "client/lib/backfiller.h"
#include "client/lib/failure.h"
#include "proto/base/json.h"
#include "proto/json_load.h"
#include "proto/times.h"

#include <string.h>
#include <unistd.h>

enum {
    RESTARTS_MAX = 100, /* of one backfill: a daemon that it kills must not be fed for ever */
    ID_BITS = 48,       /* so that it is exact as a JSON number */
    PID_SHIFT = 26,
};

static tv_routed_symbol *current_of(const tv_backfiller *self) {
    return tv_routed_at(self, self->current);
}

static void begin(tv_backfiller *self) {
    if (self->is_blocked)
        self->current = self->blocking;
    while (!current_of(self)->spooled.ticks)
        self->current = (self->current + 1) % tv_routed_count(self);
    const uint64_t unique = (uint64_t)tv_time_now_ns() ^ (uint64_t)getpid() << PID_SHIFT;
    self->id = unique % (UINT64_C(1) << ID_BITS) + 1;
    self->part = 1;
    self->parts_reported = self->restarts = 0;
}

tickvol_status tv_send_part(tickvol_feed *feed) {
    tv_backfiller *self = feed->backfiller;
    if (!self->id)
        begin(self);
    tv_routed_symbol *symbol = current_of(self);
    tickvol_status status = tv_past_spool_seal(&self->spool, &symbol->spooled);
    const bool commits = self->part > tv_spooled_count(&symbol->spooled);
    if (!status && !commits)
        status = tv_past_spool_read(&self->spool, tv_spooled_at(&symbol->spooled, self->part - 1),
                                    &self->frame);
    if (status)
        return status;
    tv_bytes *out = tv_open_command(self, commits ? "backfill_commit" : "backfill", symbol->symbol);
    tv_member_count(out, "id", self->id);
    tv_member_count(out, "part", self->part);
    if (self->correction == TICKVOL_REPLACE)
        tv_member_flag(out, "replace", true);
    if (commits && symbol->has_caught_up)
        tv_member_flag(out, "goes_on", true);
    if (commits)
        tv_member_flag(out, "holes", self->mode == TICKVOL_BACKFILL_HOLES);
    if (!commits)
        tv_member_hex(out, "ticks", self->frame.data, self->frame.size);
    self->is_waiting = true;
    return tv_send_command(feed, 0);
}

static uint64_t count_of(const json_t *object, const char *name) {
    return (uint64_t)json_integer_value(json_object_get(object, name));
}

/* A part that is sent again has been reported before. */
static void report_refusals(tickvol_feed *feed, const json_t *refusals) {
    tv_backfiller *self = feed->backfiller;
    if (!refusals || self->part <= self->parts_reported)
        return;
    self->parts_reported = self->part;
    for (size_t i = 0; i < json_array_size(refusals); i++) {
        const json_t *refusal = json_array_get(refusals, i);
        const char *code = tv_json_text(refusal, "code");
        const bool is_known = strcmp(code, tv_verdict_name(TV_DUPLICATE)) == 0;
        for (uint64_t left = count_of(refusal, "count"); left && !is_known; left--) {
            feed->refused++;
            self->ticks_refused++;
            if (feed->on_refusal)
                feed->on_refusal(feed->context, TICKVOL_NO_NUMBER, current_of(self)->symbol, code,
                                 tv_json_text(refusal, "reason"));
        }
    }
}

static void finish(tickvol_feed *feed, const json_t *answer) {
    tv_backfiller *self = feed->backfiller;
    tv_routed_symbol *symbol = current_of(self);
    const uint64_t backfilled = count_of(answer, "backfilled"),
                   replaced = count_of(answer, "replaced"),
                   different = count_of(answer, "different");
    const uint64_t judged =
        backfilled + replaced + different + self->ticks_refused + symbol->has_copy;
    feed->backfilled += backfilled;
    feed->replaced += replaced;
    feed->different += different;
    feed->missed += different;
    feed->refused += different;
    feed->known += symbol->spooled.ticks > judged ? symbol->spooled.ticks - judged : 0;
    feed->past -= symbol->spooled.ticks;
    tv_spooled_free(&symbol->spooled);
    symbol->has_copy = false;
    self->id = self->ticks_sent = self->ticks_refused = 0;
    const json_t *remarks = json_object_get(answer, "remarks");
    for (size_t i = 0; feed->on_remark && i < json_array_size(remarks); i++)
        if (json_is_string(json_array_get(remarks, i)))
            feed->on_remark(feed->remark_context, symbol->symbol,
                            json_string_value(json_array_get(remarks, i)));
}

static tickvol_status go_to_part(tickvol_feed *feed, uint64_t next) {
    tv_backfiller *self = feed->backfiller;
    const tv_spooled *spooled = &current_of(self)->spooled;
    if (!next || next > tv_spooled_count(spooled) + 1 ||
        (next <= self->part && ++self->restarts > RESTARTS_MAX))
        return TV_CLIENT_FAIL(TICKVOL_FAILED,
                              "the daemon keeps losing the backfill of \"%s\": see its log",
                              current_of(self)->symbol);
    if (next <= self->part) {
        self->part = 1;
        self->ticks_sent = 0;
    }
    for (; self->part < next; self->part++)
        self->ticks_sent += tv_spooled_at(spooled, self->part - 1)->ticks;
    return TICKVOL_OK;
}

tickvol_status tv_take_part_answer(tickvol_feed *feed) {
    tv_backfiller *self = feed->backfiller;
    if (!self->is_waiting)
        return TV_CLIENT_FAIL(TICKVOL_FAILED, "%s answered what was not asked",
                              feed->link.endpoint);
    self->is_waiting = false;
    const tickvol_status status = tv_received_verdict(&feed->answer);
    if (status)
        return status == TICKVOL_REFUSED && tv_should_ask_again(feed) ? TICKVOL_OK : status;
    self->wants_step = false;
    const json_t *answer = tv_received_tree(&feed->answer);
    report_refusals(feed, json_object_get(answer, "rejected"));
    if (!json_object_get(answer, "backfilled"))
        return go_to_part(feed, count_of(answer, "next"));
    finish(feed, answer);
    return TICKVOL_OK;
}

/* A symbol's last tick counts until its commit, so this is 0 only when all is done. */
uint64_t tv_past_to_send(const tickvol_feed *feed) {
    const uint64_t sent = feed->backfiller ? feed->backfiller->ticks_sent : 0;
    return feed->past - (sent ? sent - 1 : 0);
}
