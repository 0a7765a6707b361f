#include "proto/fields.h"

#include "proto/symbol.h"
#include "proto/tick_kinds.h"

#include <float.h>
#include <math.h>
#include <string.h>
#include <strings.h>

#define ROW(id, name) {name, name " is missing", name " is not a number", name " is not finite"},
static const struct {
    const char *name, *missing, *not_number, *not_finite;
} known[] = {TV_FIELDS(ROW)};
#undef ROW

const char *tv_field_name(tv_field_id id) {
    return known[id].name;
}

#define TRY(id, text)                                                                              \
    if (length == sizeof(text) - 1 && memcmp(name, text, sizeof(text) - 1) == 0)                   \
        return TV_FIELD_##id;

tv_field_id tv_field_find(const char *name, size_t length) {
    TV_TICK_FIELDS(TRY)
    return TV_FIELD_ID_COUNT;
}

tv_field_id tv_bar_field_find(const char *name, size_t length) {
    TV_BAR_FIELDS(TRY)
    return TV_FIELD_ID_COUNT;
}

#undef TRY

tv_field_value tv_field_from_json(const json_t *value, char spare[TV_NUMBER_SIZE]) {
    if (json_is_string(value))
        return (tv_field_value){json_string_value(value), json_string_length(value),
                                TV_VALUE_STRING};
    /* tv_json_load lets through at most 15 digits, so this is the decimal that was sent. */
    if (json_is_number(value))
        return (tv_field_value){spare, tv_format_double(spare, json_number_value(value)),
                                TV_VALUE_NUMBER};
    return (tv_field_value){.kind =
                                !value || json_is_null(value) ? TV_VALUE_ABSENT : TV_VALUE_OTHER};
}

bool tv_refuse_tick(tv_decoded_tick *out, tv_verdict verdict, const char *reason) {
    out->verdict = verdict;
    out->reason = reason;
    return false;
}

bool tv_name_tick(tv_decoded_tick *out, const char *symbol, size_t length) {
    const char *fault = tv_symbol_fault(symbol, length);
    if (fault)
        return tv_refuse_tick(out, TV_MALFORMED, fault);
    memcpy(out->symbol, symbol, length);
    out->symbol[length] = '\0';
    out->symbol_length = (uint8_t)length;
    return true;
}

static tv_field_value trimmed(tv_field_value field) {
    while (field.length && (field.text[0] == ' ' || field.text[0] == '\t')) {
        field.text++;
        field.length--;
    }
    while (field.length && field.text[field.length - 1] == ' ')
        field.length--;
    return field;
}

static bool is_word(tv_field_value field, const char *word) {
    return field.length == strlen(word) && strncasecmp(field.text, word, field.length) == 0;
}

static bool spells_not_finite(tv_field_value field) {
    if (field.length && (field.text[0] == '-' || field.text[0] == '+')) {
        field.text++;
        field.length--;
    }
    return is_word(field, "nan") || is_word(field, "inf") || is_word(field, "infinity");
}

static bool read_number(const tv_field_value *fields, tv_field_id id, double *value,
                        tv_decoded_tick *out) {
    if (!fields[id].kind)
        return tv_refuse_tick(out, TV_MALFORMED, known[id].missing);
    const tv_field_value field = trimmed(fields[id]);
    const bool parsed = tv_decimal_parse(field.text, field.length, value);
    if (parsed && isfinite(*value)) {
        *value += 0.0; /* one zero, whichever way it was spelled */
        return true;
    }
    if (parsed || spells_not_finite(field))
        return tv_refuse_tick(out, TV_NOT_FINITE, known[id].not_finite);
    return tv_refuse_tick(out, TV_MALFORMED, known[id].not_number);
}

#define TIME_FORMS " is not RFC 3339 or Unix time within the years 1678 to 2261"

static bool read_time(const tv_field_value *fields, tv_field_id id, tv_time_unit unit,
                      int64_t *time_ns, tv_decoded_tick *out) {
    if (!fields[id].kind)
        return tv_refuse_tick(out, TV_MALFORMED, known[id].missing);
    const tv_field_value field = trimmed(fields[id]);
    if (tv_time_parse(field.text, field.length, unit, time_ns))
        return true;
    if (spells_not_finite(field))
        return tv_refuse_tick(out, TV_NOT_FINITE, known[id].not_finite);
    return tv_refuse_tick(out, TV_MALFORMED,
                          id == TV_FIELD_TIME ? "time" TIME_FORMS : "expiry" TIME_FORMS);
}

static bool to_count(tv_decimal number, int64_t *count) {
    *count = 0;
    if (!number.digits)
        return true;
    for (; number.exponent < 0 && number.digits % 10 == 0; number.exponent++)
        number.digits /= 10;
    return !number.negative && !number.inexact && number.exponent >= 0 &&
           number.exponent <= TV_DIGITS_MAX &&
           !__builtin_mul_overflow(number.digits, tv_powers_of_ten[number.exponent], count);
}

static bool read_seq(tv_field_value field, tv_decoded_tick *out) {
    out->tick.has_seq = field.kind != TV_VALUE_ABSENT;
    if (!out->tick.has_seq)
        return true;
    tv_decimal number;
    field = trimmed(field);
    if (field.length && tv_decimal_scan(field.text, field.length, &number) == field.length &&
        to_count(number, &out->tick.seq))
        return true;
    return tv_refuse_tick(out, TV_MALFORMED, "seq is not a whole number from 0 to 2^63 - 1");
}

static bool read_symbol(tv_field_value field, const tv_decode_options *options,
                        tv_decoded_tick *out) {
    if (field.kind == TV_VALUE_STRING)
        return tv_name_tick(out, field.text, field.length);
    if (field.kind)
        return tv_refuse_tick(out, TV_MALFORMED, "symbol is not a string");
    if (options->default_symbol)
        return tv_name_tick(out, options->default_symbol, strlen(options->default_symbol));
    return tv_refuse_tick(out, TV_MALFORMED, known[TV_FIELD_SYMBOL].missing);
}

static bool read_option_type(tv_field_value type, tv_decoded_tick *out) {
    out->tick.option.is_call = is_word(type, "call") || is_word(type, "c");
    return out->tick.option.is_call || is_word(type, "put") || is_word(type, "p") ||
           tv_refuse_tick(out, TV_MALFORMED, "an option's type must be \"call\" or \"put\"");
}

static double number_or_nan(tv_field_value field) {
    double value;
    field = trimmed(field);
    return field.length && tv_decimal_parse(field.text, field.length, &value) && isfinite(value)
               ? value + 0.0
               : (double)NAN;
}

static bool read_word(const tv_field_value *fields, const tv_tick_word *word, tv_time_unit unit,
                      tv_decoded_tick *out) {
    void *value = tv_tick_word_in(&out->tick, word);
    switch (word->type) {
    case TV_TICK_WORD_NUMBER:
        return read_number(fields, word->field, value, out);
    case TV_TICK_WORD_OR_ZERO:
    case TV_TICK_WORD_IF_KNOWN:
        return !fields[word->field].kind || read_number(fields, word->field, value, out);
    case TV_TICK_WORD_TIME:
        return read_time(fields, word->field, unit, value, out);
    case TV_TICK_WORD_OF_BAR:
        *(double *)value = number_or_nan(fields[word->field]);
        break;
    }
    return true;
}

static bool read_observation(const tv_field_value *fields, tv_time_unit unit,
                             tv_decoded_tick *out) {
    const tv_tick_form *form = tv_tick_form_of(fields);
    if (!form)
        return tv_refuse_tick(out, TV_MALFORMED,
                              "price is missing: give price, or bid and ask, or return");
    out->tick.kind = form->kind;
    if (form->kind == TV_TICK_OPTION && !read_option_type(fields[TV_FIELD_TYPE], out))
        return false;
    for (size_t i = 0; i < form->word_count; i++)
        if (!read_word(fields, &form->words[i], unit, out))
            return false;
    if (form->kind == TV_TICK_OPTION && fields[TV_FIELD_YIELD].kind) {
        double yield;
        if (!read_number(fields, TV_FIELD_YIELD, &yield, out))
            return false;
        tv_option_set_yield(&out->tick, yield);
    }
    if (form->kind == TV_TICK_BAR)
        tv_bar_set_actions(&out->tick, number_or_nan(fields[TV_FIELD_SPLIT]),
                           number_or_nan(fields[TV_FIELD_DIVIDEND]));
    return true;
}

/* Until a day's first trade, feeds fill the price with 0, a blank or the largest double. */
static void prefer_quote_to_placeholder(const tv_field_value *fields, tv_decoded_tick *out) {
    const double price = number_or_nan(fields[TV_FIELD_PRICE]);
    if (price != 0 && fabs(price) < DBL_MAX / 2) /* that half allows for fewer digits */
        return;
    const double bid = number_or_nan(fields[TV_FIELD_BID]);
    const double ask = number_or_nan(fields[TV_FIELD_ASK]);
    if (!(bid > 0 && ask > 0))
        return;
    out->verdict = TV_ACCEPTED;
    out->reason = NULL;
    out->tick.kind = TV_TICK_QUOTE;
    out->tick.quote.bid = bid;
    out->tick.quote.ask = ask;
}

void tv_tick_from_fields(const tv_field_value fields[TV_FIELD_ID_COUNT],
                         const tv_decode_options *options, int64_t arrival_ns,
                         tv_decoded_tick *out) {
    out->tick.time_ns = arrival_ns;
    if (!read_symbol(fields[TV_FIELD_SYMBOL], options, out))
        return;
    if (fields[TV_FIELD_TIME].kind &&
        !read_time(fields, TV_FIELD_TIME, options->time_unit, &out->tick.time_ns, out))
        return;
    if (!read_seq(fields[TV_FIELD_SEQ], out))
        return;
    read_observation(fields, options->time_unit, out);
    if (out->tick.kind == TV_TICK_PRICE && fields[TV_FIELD_BID].kind)
        prefer_quote_to_placeholder(fields, out);
}
