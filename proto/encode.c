#include "proto/encode.h"

#include "proto/base/json.h"
#include "proto/estimate_fields.h"
#include "proto/fields.h"
#include "proto/times.h"

#include <math.h>
#include <string.h>

/* A member is written in one piece: room for its label and the longest number, then the rest is
 * given back. `label` is a literal that brings its own punctuation. */
#define PUT_MEMBER(out, label, format, value)                                                      \
    do {                                                                                           \
        char *text_ = (char *)tv_bytes_extend(out, sizeof(label) - 1 + TV_NUMBER_SIZE);            \
        if (text_)                                                                                 \
            (out)->size -=                                                                         \
                TV_NUMBER_SIZE -                                                                   \
                format((char *)memcpy(text_, label, sizeof(label) - 1) + sizeof(label) - 1,        \
                       value);                                                                     \
    } while (0)
#define PUT_DOUBLE(out, name, value) PUT_MEMBER(out, ",\"" name "\":", tv_format_double, value)
#define PUT_COUNT(out, name, value) PUT_MEMBER(out, ",\"" name "\":", tv_format_u64, value)
#define PUT_TIME(out, name, value) PUT_MEMBER(out, ",\"" name "\":", tv_format_time, value)

static void put_symbol(tv_bytes *out, const char *symbol) {
    TV_PUT_LITERAL(out, "{\"symbol\":");
    tv_put_json_string(out, symbol);
}

/* Those of a tick's values that belong inside `bar`, or all the others. */
static void put_words(tv_bytes *out, const tv_tick *tick, bool in_bar) {
    const tv_tick_form *form = &tv_tick_forms[tick->kind];
    for (const tv_tick_word *word = form->words; word < form->words + form->word_count; word++) {
        const void *value = tv_tick_word_of(tick, word);
        if ((word->type == TV_TICK_WORD_OF_BAR) != in_bar ||
            (word->type == TV_TICK_WORD_OF_BAR && !isfinite(*(const double *)value)) ||
            (word->type == TV_TICK_WORD_IF_KNOWN && *(const double *)value == 0))
            continue;
        tv_member_name(out, tv_field_name(word->field));
        if (word->type == TV_TICK_WORD_TIME)
            PUT_MEMBER(out, "", tv_format_time, *(const int64_t *)value);
        else
            tv_put_json_double(out, *(const double *)value);
    }
}

static void put_action(tv_bytes *out, tv_field_id field, float value) {
    if (value == 0)
        return;
    tv_member_name(out, tv_field_name(field));
    tv_put_json_double(out, tv_action_value(value));
}

void tv_encode_tick(tv_bytes *out, const char *symbol, const tv_tick *tick) {
    put_symbol(out, symbol);
    PUT_TIME(out, "time", tick->time_ns);
    put_words(out, tick, false);
    if (tick->kind == TV_TICK_OPTION) {
        tv_member_name(out, tv_field_name(TV_FIELD_TYPE));
        tv_put_json_string(out, tick->option.is_call ? "call" : "put");
        put_action(out, TV_FIELD_YIELD, tick->option.yield);
    } else if (tick->kind == TV_TICK_BAR) {
        tv_member_name(out, tv_field_name(TV_FIELD_BAR));
        tv_put_u8(out, '{');
        put_words(out, tick, true);
        put_action(out, TV_FIELD_SPLIT, tick->bar.split);
        put_action(out, TV_FIELD_DIVIDEND, tick->bar.dividend);
        tv_put_u8(out, '}');
    }
    if (tick->has_seq)
        PUT_COUNT(out, "seq", (uint64_t)tick->seq);
    tv_put_u8(out, '}');
}

static void put_forecasts(tv_bytes *out, const tv_estimate *estimate) {
    TV_PUT_LITERAL(out, ",\"forecast\":[");
    for (size_t i = 0; i < estimate->forecast_count; i++) {
        const tv_forecast *forecast = &estimate->forecast[i];
        tv_member_name(out, NULL);
        PUT_MEMBER(out, "{\"horizon\":", tv_format_double, forecast->horizon_s);
        PUT_DOUBLE(out, "var", forecast->var);
        PUT_DOUBLE(out, "vol", forecast->vol);
        tv_put_u8(out, '}');
    }
    tv_put_u8(out, ']');
}

static void put_bands(tv_bytes *out, const tv_estimate *estimate) {
    TV_PUT_LITERAL(out, ",\"param_bands\":{");
    for (size_t i = 0; i < estimate->param_count; i++) {
        const tv_estimate_param *param = &estimate->params[i];
        if (!param->has_band)
            continue;
        tv_member_name(out, NULL);
        tv_put_json_string(out, param->name);
        PUT_MEMBER(out, ":[", tv_format_double, param->lo);
        PUT_MEMBER(out, ",", tv_format_double, param->hi);
        tv_put_u8(out, ']');
    }
    tv_put_u8(out, '}');
}

static void put_params(tv_bytes *out, const tv_estimate *estimate) {
    bool any_band = false;
    TV_PUT_LITERAL(out, ",\"params\":{");
    for (size_t i = 0; i < estimate->param_count; i++) {
        tv_member_name(out, NULL);
        tv_put_json_string(out, estimate->params[i].name);
        PUT_MEMBER(out, ":", tv_format_double, estimate->params[i].value);
        any_band |= estimate->params[i].has_band;
    }
    tv_put_u8(out, '}');
    if (any_band)
        put_bands(out, estimate);
}

static void put_next_event(tv_bytes *out, const tv_estimate *estimate) {
    if (!estimate->has_next_event)
        return;
    const tv_next_event *next = &estimate->next_event;
    tv_open_object(out, "next_event");
    tv_member_text(out, "event", next->name);
    tv_member_time(out, "time", next->time_ns);
    if (next->when != TV_WHEN_EXACT)
        tv_member_text(out, "when", tv_event_when_name(next->when));
    tv_member_number(out, "sd", next->sd);
    tv_close_object(out);
}

void tv_put_estimate_members(tv_bytes *out, tv_estimate_view view, const tv_estimate *estimate) {
    for (const tv_column *const *field = view; *field; field++) {
        if ((*field)->type == TV_COLUMN_FORECASTS)
            put_forecasts(out, estimate);
        else if ((*field)->type == TV_COLUMN_PARAMS)
            put_params(out, estimate);
        else if ((*field)->type == TV_COLUMN_NEXT_EVENT)
            put_next_event(out, estimate);
        else
            tv_column_put_member(out, *field, estimate);
    }
}

void tv_encode_estimate(tv_bytes *out, const char *symbol, const tv_estimate *estimate) {
    put_symbol(out, symbol);
    tv_put_estimate_members(out, tv_estimate_published, estimate);
    tv_put_u8(out, '}');
}

void tv_encode_ack_begin(tv_bytes *out, uint64_t accepted) {
    TV_PUT_LITERAL(out, "{\"ok\":true");
    PUT_COUNT(out, "accepted", accepted);
    TV_PUT_LITERAL(out, ",\"rejected\":[");
}

void tv_encode_ack_refusal(tv_bytes *out, uint64_t index, tv_verdict verdict, const char *reason) {
    tv_member_name(out, NULL);
    PUT_MEMBER(out, "{\"index\":", tv_format_u64, index);
    TV_PUT_LITERAL(out, ",\"code\":");
    tv_put_json_string(out, tv_verdict_name(verdict));
    TV_PUT_LITERAL(out, ",\"reason\":");
    tv_put_json_string(out, reason ? reason : tv_verdict_reason(verdict));
    tv_put_u8(out, '}');
}

void tv_encode_ack_warning(tv_bytes *out, bool is_first, const char *symbol, const char *text) {
    if (is_first)
        TV_PUT_LITERAL(out, "],\"warnings\":[");
    tv_open_object(out, NULL);
    tv_member_text(out, "symbol", symbol);
    tv_member_text(out, "text", text);
    tv_close_object(out);
}

void tv_encode_ack_end(tv_bytes *out) {
    TV_PUT_LITERAL(out, "]}");
}

void tv_encode_failure(tv_bytes *out, const char *message) {
    TV_PUT_LITERAL(out, "{\"ok\":false,\"error\":");
    tv_put_json_string(out, message);
    tv_put_u8(out, '}');
}
