#include "client/reader/json/book_events.h"

#include "client/reader/text/events.h"
#include "client/reader/text/names.h"
#include "proto/json_scan.h"

#include <stdio.h>
#include <string.h>

static tv_event_word kind_of(tv_span value) {
    return tv_event_word_of(tv_span_trim(value));
}

tv_event_member tv_event_member_of(json_t *message) {
    tv_event_member member = {0};
    json_t *object = json_is_array(message) ? json_array_get(message, 0) : message;
    const char *key;
    json_t *value;
    json_object_foreach(object, key, value) {
        const tv_heading name = tv_heading_read(tv_span_of(key));
        if (!tv_is_event_key(name.key) || !json_is_string(value) ||
            !kind_of(tv_span_of(json_string_value(value))) || member.is_action)
            continue;
        snprintf(member.quoted, sizeof member.quoted, "\"%s\"", key);
        member.is_action = tv_is_action_key(name.key);
    }
    return member;
}

/* The text is searched, since to load each message would take ten times as long as its tick. */
static bool is_book_event(tv_event_member *member, tv_span message) {
    const size_t size = strlen(member->quoted);
    const char *name = size ? memmem(message.at, message.size, member->quoted, size) : NULL;
    if (!name)
        return false;
    tv_span rest = tv_span_trim(tv_span_after(message, (size_t)(name - message.at) + size));
    if (!tv_span_take_prefix(&rest, ":"))
        return false;
    rest = tv_span_trim(rest);
    const char *end = tv_span_take_prefix(&rest, "\"") ? memchr(rest.at, '"', rest.size) : NULL;
    const tv_event_word kind =
        end ? kind_of((tv_span){rest.at, (size_t)(end - rest.at)}) : TV_EVENT_WORD_UNKNOWN;
    member->has_trades |= kind == TV_EVENT_WORD_TRADE;
    return kind == TV_EVENT_WORD_ORDER || (kind == TV_EVENT_WORD_QUOTE && member->has_trades) ||
           (kind == TV_EVENT_WORD_LETTER && member->is_action);
}

size_t tv_drop_book_events(tv_event_member *member, tv_span message, tv_tick_list *list) {
    message = tv_span_trim(message);
    const bool is_array = tv_span_take_prefix(&message, "[");
    if (!member->quoted[0] || (!is_array && list->count != 1))
        return 0;
    size_t kept = 0;
    for (size_t i = 0; i < list->count; i++) {
        const char *end = message.at + message.size;
        const size_t size =
            (size_t)((is_array ? tv_json_element_end(message.at, end) : end) - message.at);
        const tv_decoded_tick *decoded = &list->ticks[i];
        const bool is_price =
            decoded->verdict == TV_ACCEPTED && decoded->tick.kind == TV_TICK_PRICE;
        if (!is_book_event(member, (tv_span){message.at, size}) || !is_price)
            list->ticks[kept++] = *decoded;
        message = tv_span_after(message, size + (size < message.size));
    }
    const size_t dropped = list->count - kept;
    list->count = kept;
    return dropped;
}
