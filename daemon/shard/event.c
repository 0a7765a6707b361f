#include "daemon/shard/event.h"

#include "daemon/runtime/counters.h"
#include "daemon/shard/interest.h"
#include "proto/base/json.h"
#include "proto/encode.h"

#include <stdlib.h>
#include <string.h>

enum { POST_AT_BYTES = 48 << 10, SPARE_EVENT_BATCHES = 32 };

struct tv_event_batch {
    tv_job job;
    tv_event_bus *bus;
    tv_bytes items;
};

/* Followed by the symbol, then the estimate if it has one, then the text. */
typedef struct {
    tv_event_kind kind;
    int32_t split_day;
    bool has_estimate, historic;
    size_t symbol_size, text_size;
} item_header;

static void free_event_batch(tv_event_batch *event_batch) {
    tv_bytes_free(&event_batch->items);
    free(event_batch);
}

void tv_event_bus_close(tv_event_bus *bus) {
    for (tv_link *link; (link = tv_queue_pop(&bus->spare));)
        free_event_batch(TV_OWNER(link, tv_event_batch, job.link));
}

void tv_event_bus_tell(const tv_event_bus *bus, const tv_event *event) {
    for (tv_listener *listener = bus->listeners; listener; listener = listener->next)
        listener->hear(listener, event);
}

static void deliver_item(const tv_event_bus *bus, tv_cursor *in) {
    item_header header;
    tv_estimate estimate;
    memcpy(&header, tv_get_raw(in, sizeof header), sizeof header);
    tv_event event = {.kind = header.kind,
                      .symbol = (const char *)tv_get_raw(in, header.symbol_size),
                      .text_size = header.text_size,
                      .split_day = header.split_day,
                      .historic = header.historic};
    if (header.has_estimate)
        event.estimate = memcpy(&estimate, tv_get_raw(in, sizeof estimate), sizeof estimate);
    if (header.text_size)
        event.text = (const char *)tv_get_raw(in, header.text_size);
    tv_event_bus_tell(bus, &event);
}

static void deliver(tv_job *job) {
    tv_event_batch *event_batch = TV_OWNER(job, tv_event_batch, job);
    tv_event_bus *bus = event_batch->bus;
    for (tv_cursor in = {event_batch->items.data, event_batch->items.size, false}; in.left;)
        deliver_item(bus, &in);
    bus->undelivered--;
    tv_bytes_clear(&event_batch->items);
    if (tv_queue_count(&bus->spare) < SPARE_EVENT_BATCHES)
        tv_queue_push(&bus->spare, &event_batch->job.link);
    else
        free_event_batch(event_batch);
}

static tv_event_batch *new_event_batch(tv_event_bus *bus) {
    tv_link *link = tv_queue_pop(&bus->spare);
    if (link)
        return TV_OWNER(link, tv_event_batch, job.link);
    tv_event_batch *event_batch = malloc(sizeof *event_batch);
    if (event_batch)
        *event_batch = (tv_event_batch){.job.run = deliver, .bus = bus};
    return event_batch;
}

static bool put_item(tv_bytes *out, item_header header, const char *symbol,
                     const tv_estimate *estimate, const tv_risk *risk, unsigned interest) {
    header.has_estimate = interest & TV_WATCHED;
    header.symbol_size = strlen(symbol) + 1;
    const size_t start = out->size;
    tv_bytes_extend(out, sizeof header);
    tv_put_raw(out, symbol, header.symbol_size);
    if (header.has_estimate)
        tv_put_raw(out, estimate, sizeof *estimate);
    const size_t text_start = out->size;
    if (interest & (TV_SUBSCRIBED | TV_RELAYED))
        tv_encode_estimate(out, symbol, estimate);
    if (risk)
        tv_encode_risk(out, symbol, risk);
    if (out->failed) {
        out->size = start;
        return out->failed = false;
    }
    header.text_size = out->size - text_start;
    memcpy(out->data + start, &header, sizeof header);
    return true;
}

static void add(tv_event_bus *bus, tv_event_batch **event_batch, item_header header,
                const char *symbol, const tv_estimate *estimate, const tv_risk *risk,
                unsigned interest) {
    if (!*event_batch)
        *event_batch = new_event_batch(bus);
    if (!*event_batch ||
        !put_item(&(*event_batch)->items, header, symbol, estimate, risk, interest))
        tv_count(TV_EVENTS_DROPPED, 1);
    else if ((*event_batch)->items.size >= POST_AT_BYTES)
        tv_event_batch_post(event_batch);
}

void tv_event_batch_add(tv_event_bus *bus, tv_event_batch **event_batch, tv_event_kind kind,
                        const char *symbol, const tv_estimate *estimate, unsigned interest) {
    add(bus, event_batch, (item_header){.kind = kind}, symbol, estimate, NULL, interest);
}

void tv_event_batch_add_risk(tv_event_bus *bus, tv_event_batch **event_batch, const char *symbol,
                             const tv_risk *risk) {
    add(bus, event_batch, (item_header){.kind = TV_EVENT_RISK}, symbol, NULL, risk, 0);
}

void tv_event_batch_add_alert(tv_event_bus *bus, tv_event_batch **event_batch, tv_event_kind kind,
                              const char *symbol, const tv_estimate *estimate, bool historic) {
    add(bus, event_batch, (item_header){.kind = kind, .historic = historic}, symbol, estimate, NULL,
        estimate ? TV_WATCHED : 0);
}

void tv_event_batch_add_jump(tv_event_bus *bus, tv_event_batch **event_batch, const char *symbol,
                             const tv_estimate *estimate, bool historic, int32_t split_day) {
    add(bus, event_batch,
        (item_header){.kind = TV_EVENT_JUMP, .split_day = split_day, .historic = historic}, symbol,
        estimate, NULL, TV_WATCHED);
}

void tv_event_batch_post(tv_event_batch **event_batch) {
    if (!*event_batch)
        return;
    (*event_batch)->bus->undelivered++;
    tv_loop_post((*event_batch)->bus->loop, &(*event_batch)->job);
    *event_batch = NULL;
}

void tv_members_price(tv_bytes *out, const tv_estimate *estimate) {
    if (estimate->has_price)
        tv_member_number(out, "price", estimate->price);
    if (estimate->absolute)
        tv_member_text(out, "changes", "absolute");
}
