#include "client/lib/backfiller.h"

#include "client/lib/failure.h"
#include "client/lib/flights.h"
#include "proto/base/json.h"

#include <poll.h>
#include <stdlib.h>
#include <string.h>

enum { PAUSE_MS = 50 };

tv_backfiller *tv_backfiller_create(tickvol_backfill_mode mode) {
    tv_backfiller *self = calloc(1, sizeof *self);
    if (!self || !(self->index = json_object())) {
        free(self);
        return NULL;
    }
    self->mode = mode;
    return self;
}

void tv_backfiller_free(tv_backfiller *self) {
    if (!self)
        return;
    for (size_t i = 0; i < tv_routed_count(self); i++)
        tv_spooled_free(&tv_routed_at(self, i)->spooled);
    json_decref(self->index);
    tv_past_spool_close(&self->spool);
    tv_bytes_free(&self->symbols);
    tv_bytes_free(&self->request);
    tv_bytes_free(&self->frame);
    free(self);
}

tv_bytes *tv_open_command(tv_backfiller *self, const char *name, const char *symbol) {
    tv_bytes_clear(&self->request);
    tv_open_object(&self->request, NULL);
    tv_member_text(&self->request, "command", name);
    tv_member_text(&self->request, "symbol", symbol);
    return &self->request;
}

tickvol_status tv_send_command(tickvol_feed *feed, uint64_t id) {
    tv_bytes *request = &feed->backfiller->request;
    tv_close_object(request);
    if (request->failed)
        return TV_CLIENT_NO_MEMORY();
    if (!tv_zmq_link_request_on(&feed->link, TV_COMMAND_ID | id, TV_BACKFILL_TOPIC, request->data,
                                request->size))
        tv_note_loss(feed);
    return TICKVOL_OK;
}

bool tv_should_ask_again(tickvol_feed *feed) {
    if (!strstr(tickvol_error(), "try again"))
        return false;
    feed->backfiller->was_put_off = true;
    poll(NULL, 0, PAUSE_MS);
    return true;
}

void tv_note_loss(tickvol_feed *feed) {
    tv_flights_lose(feed);
    if (!feed->backfiller)
        return;
    feed->backfiller->scanned = feed->routed;
    feed->backfiller->lookups = 0;
    feed->backfiller->is_waiting = false;
}
