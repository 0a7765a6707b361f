#include "proto/risk.h"

#include "proto/base/format.h"
#include "proto/base/json.h"
#include "proto/base/words.h"
#include "proto/text/date.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { DAY_S = 86400, DAYS_MAX = TV_RISK_DAYS_MAX };
#define OPEN_MIN_S 1.0
#define OPEN_MAX_S ((double)DAYS_MAX * DAY_S)

/* Only year first, since a horizon has no file around it to say which number is the day. */
static bool parse_date(const char *text, tv_risk_horizon *horizon) {
    tv_date date;
    int64_t days;
    if (strlen(text) >= sizeof horizon->text || !strpbrk(text, "-/") ||
        !tv_date_scan((tv_span){text, strlen(text)}, &date) || date.order != TV_ORDER_YMD ||
        date.has_clock || !tv_date_days(&date, TV_ORDER_YMD, INT16_MAX, &days))
        return false;
    *horizon = (tv_risk_horizon){.days = 1, .is_date = true, .date = (int32_t)days};
    memcpy(horizon->text, text, strlen(text));
    return true;
}

bool tv_risk_horizon_parse(const char *text, tv_risk_horizon *horizon, tv_error *error) {
    if (parse_date(text, horizon))
        return true;
    const size_t length = strlen(text);
    const char *unit = text + strspn(text, "0123456789.");
    const bool is_td = strcmp(unit, "td") == 0, in_days = *unit == 'd' || is_td;
    double seconds = is_td ? strtod(text, NULL) * DAY_S : 0;
    const bool is_duration =
        length < sizeof horizon->text && unit > text && *unit != 'w' &&
        (is_td || (strspn(unit, "dhmins") == strlen(unit) && tv_parse_duration(text, &seconds)));
    if (!is_duration || seconds < OPEN_MIN_S || seconds > OPEN_MAX_S ||
        (in_days && fmod(seconds, DAY_S) != 0))
        return TV_FAIL(error, TV_ERR_INVALID,
                       "\"%.40s\" is not a horizon: give whole trading days from 1d to %dd, "
                       "open market such as 30m or 1h, or a date such as 2024-06-21",
                       text, DAYS_MAX);
    *horizon = (tv_risk_horizon){.days = in_days ? (uint32_t)(seconds / DAY_S) : 0,
                                 .open_s = in_days ? 0 : seconds};
    memcpy(horizon->text, text, length);
    return true;
}

bool tv_risk_horizon_equals(const tv_risk_horizon *a, const tv_risk_horizon *b) {
    return a->days == b->days && a->open_s == b->open_s && a->is_date == b->is_date &&
           a->date == b->date;
}

void tv_event_names_add(tv_event_names *list, const char *name) {
    for (size_t i = 0; i < list->count; i++)
        if (strcasecmp(list->names[i], name) == 0)
            return;
    if (list->count < TV_RISK_EVENTS_MAX)
        snprintf(list->names[list->count++], TV_EVENT_NAME_SIZE, "%s", name);
}

static void put_events(tv_bytes *out, const tv_event_names *events) {
    tv_open_array(out, "events");
    for (size_t i = 0; i < events->count; i++)
        tv_member_text(out, NULL, events->names[i]);
    tv_close_array(out);
}

static void put_record(tv_bytes *out, const tv_risk_forecast *forecast) {
    const tv_risk_record *record = &forecast->record;
    tv_open_object(out, "record");
    tv_member_count(out, "scored", record->scored);
    tv_open_array(out, "breaches");
    for (size_t i = 0; i < forecast->tail_count; i++) {
        tv_open_object(out, NULL);
        tv_member_number(out, "p", forecast->tails[i].p);
        tv_member_count(out, "count", record->breaches[i]);
        tv_close_object(out);
    }
    tv_close_array(out);
    if (record->has_loss)
        tv_member_number(out, "loss_over_ewma", record->loss_over_ewma);
    tv_close_object(out);
}

static void put_forecast(tv_bytes *out, const tv_risk_forecast *forecast) {
    tv_open_object(out, NULL);
    tv_member_text(out, "horizon", forecast->horizon.text);
    if (forecast->horizon.is_date)
        tv_member_count(out, "trading_days", forecast->horizon.days);
    tv_member_number(out, "var", forecast->var);
    tv_member_number(out, "vol", forecast->vol);
    tv_open_array(out, "tails");
    for (size_t i = 0; i < forecast->tail_count; i++) {
        tv_open_object(out, NULL);
        tv_member_number(out, "p", forecast->tails[i].p);
        tv_member_number(out, "quantile", forecast->tails[i].quantile);
        tv_member_number(out, "shortfall", forecast->tails[i].shortfall);
        tv_close_object(out);
    }
    tv_close_array(out);
    if (forecast->events.count > 0)
        put_events(out, &forecast->events);
    if (forecast->has_record)
        put_record(out, forecast);
    tv_close_object(out);
}

void tv_encode_risk_forecasts(tv_bytes *out, const tv_risk_forecast *forecasts, size_t count) {
    tv_put_u8(out, '[');
    for (size_t i = 0; i < count; i++)
        put_forecast(out, &forecasts[i]);
    tv_close_array(out);
}

const char *tv_risk_state_name(const tv_risk *risk) {
    return risk->live ? "live" : "warming";
}

void tv_put_unconfirmed(tv_bytes *out, const char *symbol, const tv_risk *risk) {
    if (!risk->unconfirmed)
        return;
    tv_open_array(out, "unconfirmed");
    tv_member_text(out, NULL, symbol);
    tv_close_array(out);
}

void tv_put_risk_members(tv_bytes *out, const char *symbol, const tv_risk *risk) {
    tv_member_text(out, "symbol", symbol);
    tv_member_time(out, "time", risk->time_ns);
    tv_member_count(out, "seq", risk->seq);
    tv_member_text(out, "state", tv_risk_state_name(risk));
    if (risk->has_price)
        tv_member_number(out, "price", risk->price);
    if (risk->absolute)
        tv_member_text(out, "changes", "absolute");
    tv_put_unconfirmed(out, symbol, risk);
    tv_member_name(out, "risk");
    tv_encode_risk_forecasts(out, risk->forecasts, risk->forecast_count);
}

void tv_encode_risk(tv_bytes *out, const char *symbol, const tv_risk *risk) {
    tv_put_u8(out, '{');
    tv_put_risk_members(out, symbol, risk);
    tv_close_object(out);
}

static size_t columns_of_a_horizon(const tv_risk *risk) {
    return 2 + 2 * risk->forecasts[0].tail_count;
}

size_t tv_risk_column_count(const tv_risk *risk) {
    return risk->forecast_count * columns_of_a_horizon(risk);
}

void tv_risk_column_name(const tv_risk *risk, size_t column, char name[TV_RISK_COLUMN_NAME_SIZE]) {
    const tv_risk_forecast *forecast = &risk->forecasts[column / columns_of_a_horizon(risk)];
    const size_t place = column % columns_of_a_horizon(risk);
    if (place < 2)
        snprintf(name, TV_RISK_COLUMN_NAME_SIZE, "risk_%s_%s", forecast->horizon.text,
                 place ? "vol" : "var");
    else
        snprintf(name, TV_RISK_COLUMN_NAME_SIZE, "risk_%s_%s_%.9g", forecast->horizon.text,
                 place % 2 ? "shortfall" : "quantile", forecast->tails[place / 2 - 1].p);
}

void tv_risk_cells(const tv_risk *risk, double cells[TV_RISK_COLUMNS_MAX]) {
    for (size_t i = 0; i < risk->forecast_count; i++) {
        const tv_risk_forecast *forecast = &risk->forecasts[i];
        *cells++ = forecast->var;
        *cells++ = forecast->vol;
        for (size_t j = 0; j < forecast->tail_count; j++) {
            *cells++ = forecast->tails[j].quantile;
            *cells++ = forecast->tails[j].shortfall;
        }
    }
}

void tv_put_risk_headings(tv_bytes *out, const tv_risk *risk) {
    TV_PUT_LITERAL(out, ",risk_state");
    for (size_t i = 0; i < tv_risk_column_count(risk); i++) {
        char name[TV_RISK_COLUMN_NAME_SIZE];
        tv_risk_column_name(risk, i, name);
        tv_put_format(out, ",%s", name);
    }
}

void tv_put_risk_cells(tv_bytes *out, const tv_risk *risk) {
    double cells[TV_RISK_COLUMNS_MAX] = {0};
    tv_risk_cells(risk, cells);
    tv_put_format(out, ",%s", tv_risk_state_name(risk));
    for (size_t i = 0; i < tv_risk_column_count(risk); i++) {
        tv_put_u8(out, ',');
        tv_put_json_double(out, cells[i]);
    }
}
