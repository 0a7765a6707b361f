#include "proto/book_request.h"

#include "proto/base/array.h"
#include "proto/base/words.h"
#include "proto/json_load.h"
#include "proto/times.h"

#include <math.h>
#include <string.h>

#define DAY_NS (86400 * TV_NS_PER_S)
#define SHOCK_MAX 100.0
#define VOL_RESPONSE_MAX 10.0

static const json_t *given(const json_t *members, const char *name) {
    const json_t *value = json_object_get(members, name);
    return json_is_null(value) ? NULL : value;
}

/* "A:1000,B=-5%" as an array of pairs. A symbol may itself hold either mark. */
static json_t *split_pairs(const char *text, bool at_first_mark) {
    json_t *pairs = json_array();
    for (size_t length; pairs; text += length + 1) {
        length = strcspn(text, ",");
        size_t mark = length;
        for (size_t i = 0; i < length; i++)
            if (strchr(":=", text[i]) && (mark == length || !at_first_mark))
                mark = i;
        const tv_span name = tv_span_trim((tv_span){text, mark});
        const tv_span value =
            tv_span_trim(tv_span_after((tv_span){text, length}, mark + (mark < length)));
        if (json_array_append_new(
                pairs, json_pack("[s% s%]", name.at, name.size, value.at, value.size)) != 0) {
            json_decref(pairs);
            return NULL;
        }
        if (!text[length])
            break;
    }
    return pairs;
}

/* Gives a new reference to a member that is an object, an array, or the text of either. */
static json_t *list_of(const json_t *value, bool at_first_mark, tv_error *error) {
    const char *text = json_string_value(value);
    if (!text)
        return json_incref((json_t *)value);
    if (*text == '{' || *text == '[')
        return tv_positions_load(text, strlen(text), NULL, error);
    json_t *pairs = split_pairs(text, at_first_mark);
    if (!pairs)
        (void)TV_FAIL_MEMORY(error);
    return pairs;
}

static bool read_positions(tv_positions *positions, const json_t *value, tv_error *error) {
    if (!value)
        return true;
    json_t *list = list_of(value, false, error);
    const bool ok = list && tv_positions_from_json(positions, list, error);
    json_decref(list);
    return ok;
}

typedef bool pair_reader(tv_book_request *request, const char *name, const json_t *value,
                         tv_error *error);

static bool read_pairs(tv_book_request *request, const json_t *member, bool at_first_mark,
                       pair_reader *read, tv_error *error) {
    if (!member)
        return true;
    json_t *list = list_of(member, at_first_mark, error), *value;
    bool ok = list && (json_is_object(list) || json_is_array(list) || read(request, "", 0, error));
    const char *name;
    json_object_foreach(list, name, value) {
        ok = ok && read(request, name, value, error);
    }
    for (size_t i = 0; ok && i < json_array_size(list); i++) {
        name = json_string_value(json_array_get(json_array_get(list, i), 0));
        ok = read(request, name ? name : "", json_array_get(json_array_get(list, i), 1), error);
    }
    json_decref(list);
    return ok;
}

static bool read_rate(tv_book_request *request, const char *currency, const json_t *symbol,
                      tv_error *error) {
    if (request->rate_count == TV_NAMED_RATES_MAX)
        return TV_FAIL(error, TV_ERR_LIMIT, "name at most %d rates", TV_NAMED_RATES_MAX);
    tv_named_rate *rate = &request->rates[request->rate_count++];
    return (tv_currency_read(rate->currency, currency, strlen(currency), NULL) &&
            json_string_length(symbol) &&
            tv_position_text(rate->symbol, json_string_value(symbol), json_string_length(symbol),
                             NULL)) ||
           TV_FAIL(error, TV_ERR_INVALID, "a rate is a currency and a symbol, such as EUR=EURUSD");
}

/* A bare -10 or 5 is more likely a percentage without its sign, so a bare number is under 1. */
static double move_of(const json_t *value) {
    char text[TV_NUMBER_SIZE];
    const size_t size = json_string_length(value);
    double move = tv_json_number(value, NAN);
    if (size == 0 || size >= sizeof text)
        return fabs(move) < 1 ? move : NAN;
    const bool is_percent = json_string_value(value)[size - 1] == '%';
    *(char *)mempcpy(text, json_string_value(value), size - is_percent) = '\0';
    if (!tv_parse_number(text + (*text == '+'), &move))
        return NAN;
    return is_percent ? move / 100 : fabs(move) < 1 ? move : NAN;
}

static bool read_shock(tv_book_request *request, const char *symbol, const json_t *value,
                       tv_error *error) {
    if (request->shock_count == TV_SHOCKS_MAX)
        return TV_FAIL(error, TV_ERR_LIMIT, "shock at most %d symbols", TV_SHOCKS_MAX);
    for (size_t i = 0; i < request->shock_count; i++)
        if (strcmp(request->shocks[i].symbol, symbol) == 0)
            return TV_FAIL(error, TV_ERR_INVALID, "\"%s\" is shocked twice", symbol);
    tv_shock *shock = &request->shocks[request->shock_count++];
    shock->move = move_of(value);
    return (tv_position_text(shock->symbol, symbol, strlen(symbol), NULL) && shock->move > -1 &&
            shock->move <= SHOCK_MAX) ||
           TV_FAIL(error, TV_ERR_INVALID,
                   "a shock is a symbol and a move above -100%%, such as SPY=-10%%");
}

static bool read_date(tv_span text, int64_t *time_ns) {
    text = tv_span_trim(text);
    return tv_time_parse(text.at, text.size, TV_UNIT_AUTO, time_ns) && *time_ns % DAY_NS == 0 &&
           *time_ns < INT64_MAX - DAY_NS;
}

static bool read_replay(tv_period *period, const json_t *value, tv_error *error) {
    if (!value)
        return true;
    const char *text = json_string_value(value), *dots = text ? strstr(text, "..") : NULL;
    if (!dots || !read_date((tv_span){text, (size_t)(dots - text)}, &period->from_ns) ||
        !read_date(tv_span_of(dots + 2), &period->to_ns) || period->to_ns <= period->from_ns)
        return TV_FAIL(error, TV_ERR_INVALID,
                       "a replay is a date and a later one, such as 2008-09-12..2008-10-10");
    period->to_ns += DAY_NS;
    return true;
}

static bool read_words(tv_book_request *request, const json_t *members, tv_error *error) {
    const char *currency = tv_json_text(members, "currency");
    const char *benchmark = tv_json_text(members, "benchmark");
    const json_t *response = given(members, "vol_response");
    if (response) {
        request->has_vol_response = true;
        request->vol_response = tv_json_number(response, NAN);
    }
    return (!given(members, "currency") ||
            tv_currency_read(request->currency, currency, strlen(currency), error)) &&
           (!given(members, "benchmark") ||
            tv_position_text(request->benchmark, benchmark, strlen(benchmark), error)) &&
           (fabs(request->vol_response) <= VOL_RESPONSE_MAX ||
            TV_FAIL(error, TV_ERR_INVALID, "vol_response must be a number from -%g to %g",
                    VOL_RESPONSE_MAX, VOL_RESPONSE_MAX));
}

bool tv_book_request_read(tv_book_request *request, const json_t *members, tv_error *error) {
    return read_positions(&request->positions, given(members, "positions"), error) &&
           read_positions(&request->trades, given(members, "add"), error) &&
           tv_positions_take_remarks(&request->positions, members, error) &&
           read_words(request, members, error) &&
           read_pairs(request, given(members, "rate"), true, read_rate, error) &&
           read_pairs(request, given(members, "shock"), false, read_shock, error) &&
           read_replay(&request->replay, given(members, "replay"), error) &&
           (!request->shock_count || request->replay.from_ns == request->replay.to_ns ||
            TV_FAIL(error, TV_ERR_INVALID, "give either a shock or a replay"));
}

bool tv_book_request_keep_repeats(json_t *members, const char *text, size_t size, tv_error *error) {
    static const char *const names[] = {"positions", "add"};
    for (size_t i = 0; i < TV_COUNT(names); i++) {
        if (!json_is_object(json_object_get(members, names[i])))
            continue;
        json_t *list = tv_positions_load(text, size, names[i], error);
        if (!list)
            return false;
        if (!json_is_null(list) && json_object_set_new(members, names[i], list) != 0)
            return TV_FAIL_MEMORY(error);
    }
    return true;
}

void tv_book_request_free(tv_book_request *request) {
    tv_positions_free(&request->positions);
    tv_positions_free(&request->trades);
}
