#include "client/reader/exchange/recogniser.h"

#include "client/reader/exchange/signature.h"
#include "client/reader/record/symbols.h"

#include <stdlib.h>

typedef struct rule {
    struct rule *next;
    tv_signature when, snapshot; /* the second counts if the exchange has one */
    const tv_exchange_spec *exchange;
    const tv_channel *channel;
    tv_mapping *mapping;
} rule;

/* Each list is in the table's order. Exchanges share words such as "event" and "channel", so a
 * message that one would pass over may still hold another's ticks. */
struct tv_recogniser {
    rule *channels, *signs[TV_SIGN_COUNT];
};

/* Puts the rule at `*end`, and moves that on. */
static bool append(rule ***end, const char *when, const tv_exchange_spec *exchange,
                   const tv_channel *channel, tv_error *error) {
    rule *added = **end = calloc(1, sizeof *added);
    if (!added)
        return TV_FAIL_MEMORY(error);
    *end = &added->next;
    added->exchange = exchange;
    added->channel = channel;
    if (!tv_signature_parse(&added->when, when, error))
        return false;
    if (!channel || !channel->mapping)
        return true;
    return (added->mapping = tv_mapping_parse(channel->mapping, error)) &&
           (!exchange->snapshot || tv_signature_parse(&added->snapshot, exchange->snapshot, error));
}

static bool append_channels(rule ***end, const tv_exchange_spec *exchange, tv_error *error) {
    for (size_t i = 0; i < TV_CHANNELS_MAX && exchange->channels[i].when; i++)
        if (!append(end, exchange->channels[i].when, exchange, &exchange->channels[i], error))
            return false;
    return true;
}

static bool compile_signs(tv_recogniser *self, const tv_exchange_spec *described, tv_error *error) {
    static const char *const *const usual[TV_SIGN_COUNT] = {
        [TV_SIGN_ERROR] = tv_exchange_errors, [TV_SIGN_NOTICE] = tv_exchange_notices};
    for (tv_sign sign = 0; sign < TV_SIGN_COUNT; sign++) {
        rule **end = &self->signs[sign];
        const char *own = described ? described->signs[sign] : NULL;
        if (own && !append(&end, own, NULL, NULL, error))
            return false;
        for (const char *const *when = usual[sign]; when && *when; when++)
            if (!append(&end, *when, NULL, NULL, error))
                return false;
    }
    return true;
}

static bool compile(tv_recogniser *self, const tv_exchange_spec *described, tv_error *error) {
    if (!compile_signs(self, described, error))
        return false;
    rule **end = &self->channels;
    if (described && !described->key && described->channels[0].when)
        return append_channels(&end, described, error);
    for (const tv_exchange_spec *known = tv_exchanges; known->key; known++)
        if (!append_channels(&end, known, error))
            return false;
    return true;
}

tv_recogniser *tv_recogniser_create(const tv_exchange_spec *described, tv_error *error) {
    tv_recogniser *self = calloc(1, sizeof *self);
    if (self ? compile(self, described, error) : TV_FAIL_MEMORY(error))
        return self;
    tv_recogniser_destroy(self);
    return NULL;
}

static void free_rules(rule *list) {
    for (rule *next; list; list = next) {
        next = list->next;
        tv_mapping_destroy(list->mapping);
        free(list);
    }
}

void tv_recogniser_destroy(tv_recogniser *recogniser) {
    if (!recogniser)
        return;
    free_rules(recogniser->channels);
    for (tv_sign sign = 0; sign < TV_SIGN_COUNT; sign++)
        free_rules(recogniser->signs[sign]);
    free(recogniser);
}

static tv_recognition ticks_by(const rule *found, const tv_node *message) {
    tv_recognition result = {.kind = TV_MESSAGE_TICKS,
                             .exchange = found->exchange->name,
                             .mapping = found->mapping,
                             .built_in = found->exchange->key != NULL};
    result.snapshot = found->exchange->snapshot && tv_signature_fits(&found->snapshot, message);
    if (found->channel->interval) {
        char spare[TV_NUMBER_SIZE];
        const tv_field_value length =
            tv_field_from_node(tv_node_follow(message, found->channel->interval), spare);
        result.candles = tv_span_hash((tv_span){length.text, length.length}, 0) | 1;
    }
    return result;
}

tv_recognition tv_recognise(const tv_recogniser *recogniser, const tv_node *message) {
    tv_recognition result = {.kind = TV_MESSAGE_UNKNOWN};
    const tv_exchange_spec *settled = NULL; /* has said that the message holds no tick */
    for (const rule *at = recogniser->channels; at; at = at->next) {
        if (at->exchange == settled || !tv_signature_fits(&at->when, message))
            continue;
        if (at->mapping)
            return ticks_by(at, message);
        settled = at->exchange;
        result.kind = TV_MESSAGE_OTHER;
    }
    return result;
}

static unsigned own_signs(const tv_recogniser *self, const tv_node *message) {
    unsigned signs = 0;
    for (tv_sign sign = 0; sign < TV_SIGN_COUNT; sign++)
        for (const rule *at = self->signs[sign]; at; at = at->next)
            signs |= (unsigned)tv_signature_fits(&at->when, message) << sign;
    return signs;
}

/* Some exchanges send each message as an array of events. One that holds ticks is read element by
 * element, and an array that no exchange owns may be anyone's table. */
unsigned tv_signs_of(const tv_recogniser *recogniser, const tv_node *message) {
    unsigned signs = own_signs(recogniser, message);
    if (!tv_node_is(message, TV_NODE_ARRAY) ||
        tv_recognise(recogniser, message).kind != TV_MESSAGE_OTHER ||
        tv_is_recording(recogniser, message))
        return signs;
    for (const tv_node *event = NULL; (event = tv_node_next(message, event));)
        signs |= own_signs(recogniser, event);
    return signs;
}

static bool holds_ticks(const tv_recogniser *self, const tv_node *events) {
    const tv_node *event = NULL;
    for (size_t i = 0;
         i < TV_GREETINGS_MAX && tv_node_is(event = tv_node_next(events, event), TV_NODE_OBJECT);
         i++)
        if (tv_recognise(self, event).kind == TV_MESSAGE_TICKS)
            return true;
    return false;
}

bool tv_is_recording(const tv_recogniser *recogniser, const tv_node *value) {
    const tv_node *element = NULL;
    for (size_t i = 0; i < TV_GREETINGS_MAX && (element = tv_node_next(value, element)); i++) {
        if (!tv_node_is_container(element))
            return false;
        if (tv_recognise(recogniser, element).kind == TV_MESSAGE_TICKS ||
            holds_ticks(recogniser, element))
            return true;
    }
    return false;
}
