#include "client/reader/exchange/recogniser.h"

#include "client/reader/exchange/signature.h"
#include "client/reader/record/symbols.h"
#include "proto/json_load.h"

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
    rule *channels, *errors;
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

static bool compile(tv_recogniser *self, const tv_exchange_spec *described, tv_error *error) {
    rule **end = &self->errors;
    if (described && described->error && !append(&end, described->error, NULL, NULL, error))
        return false;
    for (const char *const *when = tv_exchange_errors; *when; when++)
        if (!append(&end, *when, NULL, NULL, error))
            return false;
    end = &self->channels;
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
    free_rules(recogniser->errors);
    free(recogniser);
}

static tv_recognition ticks_by(const rule *found, const json_t *message) {
    tv_recognition result = {.kind = TV_MESSAGE_TICKS,
                             .exchange = found->exchange->name,
                             .mapping = found->mapping,
                             .built_in = found->exchange->key != NULL};
    result.snapshot = found->exchange->snapshot && tv_signature_fits(&found->snapshot, message);
    if (found->channel->interval) {
        char spare[TV_NUMBER_SIZE];
        const tv_field_value length =
            tv_field_from_json(tv_json_follow(message, found->channel->interval), spare);
        result.candles = tv_span_hash((tv_span){length.text, length.length}, 0) | 1;
    }
    return result;
}

tv_recognition tv_recognise(const tv_recogniser *recogniser, const json_t *message) {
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

bool tv_is_exchange_error(const tv_recogniser *recogniser, const json_t *message) {
    for (const rule *at = recogniser->errors; at; at = at->next)
        if (tv_signature_fits(&at->when, message))
            return true;
    return false;
}

bool tv_is_recording(const tv_recogniser *recogniser, const json_t *value) {
    for (size_t i = 0; i < json_array_size(value) && i < TV_GREETINGS_MAX; i++) {
        const json_t *element = json_array_get(value, i);
        if (!json_is_object(element) && !json_is_array(element))
            return false;
        if (tv_recognise(recogniser, element).kind == TV_MESSAGE_TICKS)
            return true;
    }
    return false;
}
