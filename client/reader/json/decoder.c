#include "client/reader/json/decoder.h"

#include "client/reader/json/keys.h"
#include "proto/base/array.h"
#include "proto/json_load.h"
#include "proto/table/number.h"

#include <stdlib.h>
#include <string.h>

enum { TICKS_MAX = 1 << 24 };

bool tv_decoder_open(tv_decoder *decoder, tv_context *context, tv_error *error) {
    const tv_reader_options *given = &context->choices.text;
    /* What a named exchange sends beside its ticks is never taken for a tick of ours. */
    *decoder = (tv_decoder){.context = context, .any_exchange = given->exchange != NULL};
    if (given->map && !(decoder->mapping = tv_mapping_parse(given->map, error)))
        return TV_FAIL(error, error->code, "--map: %s", error->message);
    if (given->exchange && !(decoder->description = tv_description_open(given->exchange, error)))
        return TV_FAIL(error, error->code, "--exchange: %s", error->message);
    return true;
}

void tv_decoder_close(tv_decoder *decoder) {
    tv_mapping_destroy(decoder->mapping);
    tv_recogniser_destroy(decoder->recogniser);
    tv_description_close(decoder->description);
    tv_tick_list_free(&decoder->list);
}

static bool decode(tv_decoder *decoder, const tv_mapping *mapping, const tv_node *root,
                   tv_error *error) {
    const tv_context *context = decoder->context;
    const tv_message message = {.payload = decoder->text.at, .payload_size = decoder->text.size};
    const char *unnamed = decoder->seen.built_in ? NULL : context->symbols.names[context->unnamed];
    const tv_decode_options options = {.max_batch = TICKS_MAX,
                                       .time_unit = context->choices.time_unit,
                                       .mapping = mapping,
                                       .default_symbol = unnamed,
                                       .indexed = root};
    return tv_message_decode(&message, &options, TV_NO_TIME, &decoder->list, error);
}

/* Whether the message has decoded as a tick of ours that names its own symbol. */
static bool is_plainly_ours(const tv_decoder *decoder) {
    const tv_context *context = decoder->context;
    const tv_decoded_tick *first = decoder->list.ticks;
    if (!decoder->list.count || !first->symbol_length)
        return false;
    const tv_span text = decoder->text;
    const bool named =
        strcmp(first->symbol, context->symbols.names[context->unnamed]) != 0 ||
        (first->verdict == TV_ACCEPTED && memmem(text.at, text.size, "\"symbol\"", 8));
    return named && (decoder->any_tick || first->tick.time_ns != TV_NO_TIME) &&
           (first->verdict == TV_ACCEPTED || (decoder->any_tick && !decoder->any_exchange));
}

static json_t *load(const tv_decoder *decoder, tv_error *error) {
    const tv_span text = decoder->text;
    return tv_json_load(text.at, text.size, TV_DEFAULT_MAX_DEPTH, error);
}

static bool decode_by_keys(tv_decoder *decoder, tv_error *error) {
    json_t *root = load(decoder, error);
    if (!root)
        return false;
    tv_bytes text = {0};
    bool decoded = true;
    if (tv_mapping_from_keys(root, &text)) {
        decoder->mapping = tv_mapping_parse((const char *)text.data, error);
        decoded = decoder->mapping && decode(decoder, decoder->mapping, NULL, error);
        tv_put_format(&decoder->context->layout, "JSON, as if with --map '%s'",
                      (const char *)text.data);
    }
    tv_bytes_free(&text);
    json_decref(root);
    return decoded;
}

static bool make_recogniser(tv_decoder *decoder, tv_error *error) {
    const tv_description *description = decoder->description;
    if (!decoder->recogniser)
        decoder->recogniser =
            tv_recogniser_create(description ? tv_description_exchange(description) : NULL, error);
    return decoder->recogniser != NULL;
}

static bool decode_exchange(tv_decoder *decoder, const tv_node *root, tv_error *error) {
    if (!decode(decoder, decoder->seen.mapping, root, error))
        return false;
    decoder->any_exchange |= decoder->list.count > 0;
    return tv_order_oldest_first(&decoder->list) || TV_FAIL_MEMORY(error);
}

/* For a message that has not plainly decoded, as ours or through the mapping. */
static bool decode_foreign(tv_decoder *decoder, const tv_node *root, tv_error *error) {
    tv_tick_list *list = &decoder->list;
    const bool decoded = list->count && list->ticks->verdict == TV_ACCEPTED;
    const bool named_tick = decoded && !decoder->description && tv_node_follow(root, "symbol");
    if (!decoder->mapping && !named_tick)
        decoder->seen = tv_recognise(decoder->recogniser, root);
    if (decoder->seen.kind == TV_MESSAGE_TICKS && !decode_exchange(decoder, root, error))
        return false;
    if (decoder->seen.kind == TV_MESSAGE_TICKS && list->count)
        return true;
    const unsigned signs = decoded ? 0 : tv_signs_of(decoder->recogniser, root);
    decoder->is_error = signs >> TV_SIGN_ERROR & 1;
    decoder->is_notice = signs >> TV_SIGN_NOTICE & 1;
    decoder->is_recording = !decoder->mapping && tv_is_recording(decoder->recogniser, root);
    if (decoder->is_error || decoder->is_notice || decoder->is_recording || decoder->seen.kind ||
        (decoder->any_exchange && !named_tick))
        list->count = 0;
    else if (!decoder->any_tick && !decoder->mapping)
        return decode_by_keys(decoder, error);
    return true;
}

static bool has_decoded_plainly(const tv_decoder *decoder) {
    return decoder->mapping ? decoder->list.count > 0
                            : !decoder->description && is_plainly_ours(decoder);
}

/* In an exchange's stream a message is indexed first, so that its text is read only once. */
static bool find_ticks(tv_decoder *decoder, tv_error *error) {
    const tv_span text = decoder->text;
    if (tv_span_equal(text, tv_span_of("pong"))) /* OKX's, in a recording */
        return true;
    const bool indexes_first = decoder->any_exchange;
    if (!indexes_first) {
        if (!decode(decoder, decoder->mapping, NULL, error))
            return false;
        if (has_decoded_plainly(decoder))
            return true;
    }
    tv_json_index index;
    tv_error failure;
    const tv_node *root =
        tv_json_index_text(&index, text.at, text.size, TV_DEFAULT_MAX_DEPTH, &failure);
    bool decoded = !indexes_first || decode(decoder, decoder->mapping, root, error);
    if (decoded && !has_decoded_plainly(decoder))
        decoded = root ? make_recogniser(decoder, error) && decode_foreign(decoder, root, error)
                       : TV_FAIL(error, failure.code, "%s", failure.message);
    tv_json_index_free(&index);
    return decoded;
}

/* The user's mapping and an exchange's description say by themselves which messages count. */
static void pass_over_book_events(tv_decoder *decoder) {
    tv_tick_list *list = &decoder->list;
    if (!list->count || decoder->seen.kind || decoder->context->choices.text.map)
        return;
    if (!decoder->any_tick && !decoder->event_member.quoted[0]) {
        json_t *root = load(decoder, NULL);
        decoder->event_member = tv_event_member_of(root);
        json_decref(root);
    }
    decoder->book_events = tv_drop_book_events(&decoder->event_member, decoder->text, list);
}

bool tv_decoder_take(tv_decoder *decoder, tv_span text, tv_error *error) {
    decoder->text = text;
    decoder->list.count = decoder->list.off_market = decoder->book_events = 0;
    decoder->seen = (tv_recognition){0};
    decoder->is_error = decoder->is_notice = decoder->is_recording = false;
    if (!find_ticks(decoder, error))
        return false;
    pass_over_book_events(decoder);
    return true;
}

bool tv_decoder_has_local_time(const tv_decoder *decoder) {
    const int64_t first_s = decoder->list.ticks[0].tick.time_ns / TV_NS_PER_S;
    tv_span rest = decoder->text;
    for (const char *mark; (mark = memchr(rest.at, '"', rest.size));) {
        const tv_span piece = {rest.at, (size_t)(mark - rest.at)};
        tv_date date;
        int64_t days;
        if (tv_date_scan(piece, &date) && tv_date_days(&date, TV_ORDER_UNKNOWN, 0, &days) &&
            llabs(days * 86400 + date.clock.second - first_s) <= 1)
            return date.clock.zone == TV_ZONE_NONE;
        rest = tv_span_after(rest, piece.size + 1);
    }
    return false;
}

static bool says_no_value(const tv_decoder *decoder, const tv_decoded_tick *decoded) {
    static const char *const values[] = {"price", "bid", "ask", "return"};
    json_t *root = decoder->list.count == 1 ? load(decoder, NULL) : NULL;
    bool says = false;
    for (size_t i = 0; i < TV_COUNT(values) && !says; i++) {
        const json_t *value = json_object_get(root, values[i]);
        const char *text = json_string_value(value);
        says = strncmp(decoded->reason, values[i], strlen(values[i])) == 0 &&
               (json_is_null(value) || (text && tv_is_missing(tv_span_trim(tv_span_of(text)))));
    }
    json_decref(root);
    return says;
}

/* An exchange leaves the empty side of a book out, or gives it as a blank or as zero. */
static bool is_one_sided(const tv_decoded_tick *decoded) {
    const tv_tick *tick = &decoded->tick;
    return tick->kind == TV_TICK_QUOTE && (tick->quote.bid == 0 || tick->quote.ask == 0);
}

bool tv_decoder_lacks_value(const tv_decoder *decoder, const tv_decoded_tick *decoded) {
    return decoder->seen.kind ? is_one_sided(decoded)
                              : decoded->verdict && says_no_value(decoder, decoded);
}
