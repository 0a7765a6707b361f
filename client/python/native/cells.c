/* The reader's knowledge of names, dates and numbers, for the labels and the text in a frame. */
#include "client/python/native/binding.h"
#include "client/reader/text/names.h"
#include "client/reader/timeline.h"
#include "proto/symbol.h"
#include "proto/table/number.h"

#include <math.h>
#include <stdio.h>
#include <string.h>
#include <time.h>

enum { DAY_S = 86400, YEAR_S = 31556952, EPOCH_YEAR = 1970 };
#define MISSING INT64_MIN

static const char *part_of_bar(uint32_t words) {
    const uint32_t kinds = TV_WORD_OPEN | TV_WORD_EXTREME | TV_WORD_DERIVED | TV_WORD_LOG;
    switch (words & kinds) {
    case TV_WORD_OPEN:
        return "open";
    case TV_WORD_HIGH:
        return "high";
    case TV_WORD_LOW:
        return "low";
    default:
        return "derived";
    }
}

static const char *kind_of_amount(const tv_heading *name) {
    const uint32_t others = TV_WORD_DERIVED | TV_WORD_CHANGE | TV_WORD_PERCENT;
    return (name->words & TV_WORD_VOLUME) && !(name->words & others) ? "volume" : "amount";
}

static const char *role_of(const tv_heading *name) {
    const tv_named_action action =
        tv_heading_action(name, &(tv_heading){.rest.size = name->stem != 0, .stem = name->stem});
    if (action)
        return action == TV_NAMES_SPLITS ? "split" : "dividend";
    switch (name->role) {
    case TV_MEANS_UNKNOWN:
        return name->words & TV_WORD_EXPIRY ? "expiry" : "";
    case TV_MEANS_ADJUSTED:
        return "adjusted";
    case TV_MEANS_CLOSE:
        return "close";
    case TV_MEANS_LAST:
        return "last";
    case TV_MEANS_PRICE:
        return "price";
    case TV_MEANS_BID:
        return "bid";
    case TV_MEANS_ASK:
        return "ask";
    case TV_MEANS_MID:
        return "mid";
    case TV_MEANS_VALUE:
        return "value";
    case TV_MEANS_RETURN:
        return "return";
    case TV_MEANS_OTHER_PRICE:
        return part_of_bar(name->words);
    case TV_MEANS_NO_PRICE:
        return kind_of_amount(name);
    case TV_MEANS_TIME:
        return name->words & TV_WORD_EXPIRY      ? "expiry"
               : name->words & TV_WORD_SECONDARY ? "other time"
                                                 : "time";
    case TV_MEANS_SYMBOL:
        return name->words & TV_WORD_TICKER  ? "ticker"
               : name->words & TV_WORD_GROUP ? "group"
                                             : "instrument";
    }
    return "";
}

tv_py_heading tv_py_read_heading(const char *title) {
    const tv_heading name = tv_heading_read(tv_span_of(title));
    tv_py_heading heading = {.role = role_of(&name),
                             .is_exact = name.exact,
                             .is_adjusted = name.words & TV_WORD_ADJUSTED,
                             .is_close = name.words & TV_WORD_CLOSE,
                             .is_percent = name.words & TV_WORD_PERCENT,
                             .is_pct = name.words & TV_WORD_PCT,
                             .is_log = name.words & TV_WORD_LOG,
                             .is_simple = name.words & (TV_WORD_SIMPLE | TV_WORD_CHANGE),
                             .side = name.words & (TV_WORD_BID | TV_WORD_ASK | TV_WORD_MID),
                             .stem = name.stem,
                             .rest = {name.rest.at, name.rest.size}};
    snprintf(heading.key, sizeof heading.key, "%s", name.key);
    return heading;
}

const char *tv_py_symbol_fault(const char *symbol) {
    return tv_symbol_fault(symbol, strlen(symbol));
}

void tv_py_read_numbers(const char *texts, size_t count, bool has_decimal_comma, double *values) {
    for (size_t i = 0; i < count; i++, texts += strlen(texts) + 1) {
        const tv_span cell = tv_span_trim(tv_span_of(texts));
        tv_number number;
        if (tv_number_read(cell, has_decimal_comma ? ',' : '.', &number))
            values[i] = number.percent ? number.value / 100 : number.value;
        else if (!tv_amount_read(cell, has_decimal_comma ? ',' : '.', &values[i]))
            values[i] = tv_is_missing(cell) ? NAN : INFINITY;
    }
}

size_t tv_py_read_dates(const char *texts, size_t count, const char *order, bool by_own_clock,
                        int64_t *times_ns) {
    const tv_date_order said = strcmp(order, "dmy") == 0   ? TV_ORDER_DMY
                               : strcmp(order, "mdy") == 0 ? TV_ORDER_MDY
                                                           : TV_ORDER_YMD;
    const int last_year = EPOCH_YEAR + 1 + (int)(time(NULL) / YEAR_S);
    size_t zoned = 0;
    for (size_t i = 0; i < count; i++, texts += strlen(texts) + 1) {
        tv_date date;
        int64_t days;
        if (tv_date_scan(tv_span_trim(tv_span_of(texts)), &date) && !date.lone_pair &&
            date.clock.zone != TV_ZONE_VAGUE && tv_date_days(&date, said, last_year, &days) &&
            tv_time_from_parts(days * DAY_S + date.clock.second -
                                   (by_own_clock ? 0 : date.clock.offset_s),
                               date.clock.fraction_ns, &times_ns[i]))
            zoned += date.clock.zone == TV_ZONE_OFFSET;
        else
            times_ns[i] = MISSING;
    }
    return zoned;
}

void tv_py_log_returns(bool are_simple, bool in_percent, double *values, size_t count) {
    const tv_return_unit unit = are_simple
                                    ? (in_percent ? TV_RETURN_SIMPLE_PERCENT : TV_RETURN_SIMPLE)
                                    : (in_percent ? TV_RETURN_PERCENT : TV_RETURN_LOG);
    for (size_t i = 0; i < count; i++) {
        const double value = tv_log_return(values[i], unit);
        values[i] = isnan(value) && !isnan(values[i]) ? INFINITY : value;
    }
}

const char *tv_py_localize(const char *zone, int64_t *times_ns, size_t count) {
    static _Thread_local tv_error error;
    tv_context context = {.choices.zone = tv_zone_find(zone, &error)};
    tv_timeline timeline = {.context = &context};
    tv_read_status status = context.choices.zone ? TV_READ_TICK : TV_READ_FAILED;
    for (size_t i = 0; i < count && status != TV_READ_FAILED; i++) {
        tv_parsed_row row = {.tick.time_ns = times_ns[i], .stamp = TV_STAMP_LOCAL};
        uint32_t symbol_index;
        status = tv_timeline_place(&timeline, &row, &symbol_index, &error);
        times_ns[i] = status == TV_READ_TICK ? row.tick.time_ns : MISSING;
    }
    tv_timeline_free(&timeline);
    return status == TV_READ_FAILED ? error.message : NULL;
}

void tv_py_to_local(const char *zone, int64_t *times_ns, size_t count) {
    const tv_zone *rules = tv_zone_find(zone, NULL);
    for (size_t i = 0; i < count; i++)
        times_ns[i] += tv_zone_offset_s(rules, times_ns[i] / TV_NS_PER_S) * TV_NS_PER_S;
}
