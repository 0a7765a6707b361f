#include "daemon/estimator/calendar/market_days.h"

#include "daemon/estimator/base/units.h"
#include "proto/text/date.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* A day that moves looks no further than this for a session. */
enum { MOVE_DAYS_MAX = 14 };

typedef struct {
    const tv_market_rules *rules;
    const tv_zone *zone;
    int64_t first_day, last_day;
    tv_day_hours *days;
    /* The zone's offset over a stretch of UTC, since asking it is slow. */
    int64_t known_from_s, known_to_s;
    int32_t offset_s;
} calendar;

static tv_day_hours *session_on(const calendar *c, int64_t day) {
    if (day < c->first_day || day > c->last_day)
        return NULL;
    tv_day_hours *hours = &c->days[day - c->first_day];
    return hours->open_s < hours->close_s ? hours : NULL;
}

static int64_t first_of(int year, int month) {
    int64_t day = 0;
    tv_days_from_date(year + (month - 1) / 12, (month - 1) % 12 + 1, 1, &day);
    return day;
}

/* The Sunday after the Gregorian calendar's paschal full moon. */
static int64_t easter(int year) {
    const int golden = year % 19, century = year / 100;
    int after_equinox = (19 * golden + 15 + century - century / 4 - (8 * century + 13) / 25) % 30;
    if (after_equinox == 29 || (after_equinox == 28 && golden > 10))
        after_equinox--;
    const int64_t full_moon = first_of(year, 3) + 20 + after_equinox;
    return full_moon + 7 - (tv_weekday_of(full_moon) + 1) % 7;
}

/* The local date of the mean equinox, which is within about 20 minutes of the true one. */
static int64_t equinox(const tv_zone *zone, int year, int month) {
    const double day = month == 3 ? 11036.3091 + 365.242374 * (year - 2000)
                                  : 11222.7164 + 365.242018 * (year - 2000);
    const int64_t time_s = llround(day * TV_DAY_S);
    return tv_floor_div(time_s + tv_zone_offset_s(zone, time_s), TV_DAY_S);
}

static int64_t nth_weekday(const tv_market_rule *rule, int year) {
    const int64_t start = first_of(year, rule->month + (rule->nth < 0)) + 7 * (int64_t)rule->nth;
    return start + (rule->weekday + 7 - tv_weekday_of(start)) % 7;
}

static bool day_in_year(const calendar *c, const tv_market_rule *rule, int year, int64_t *day) {
    for (int i = 0; i < rule->except_count; i++)
        if (rule->except[i] == year)
            return false;
    if (rule->anchor == TV_ON_EASTER)
        *day = easter(year);
    else if (rule->anchor == TV_ON_EQUINOX)
        *day = equinox(c->zone, year, rule->month);
    else if (rule->anchor == TV_ON_WEEKDAY)
        *day = nth_weekday(rule, year);
    else if (!tv_days_from_date(year, rule->month, rule->day_of_month, day))
        return false;
    *day += rule->shift;
    return *day >= rule->from_day && *day <= rule->to_day && (rule->on >> tv_weekday_of(*day) & 1);
}

static void change(const calendar *c, const tv_market_rule *rule, int64_t day) {
    if (rule->effect == TV_RULE_HOURS) {
        c->days[day - c->first_day] = rule->week[tv_weekday_of(day)];
        return;
    }
    tv_day_hours *hours = session_on(c, day);
    if (!hours)
        return;
    const bool has_break = hours->break_start_s < hours->break_end_s;
    const bool in_break =
        has_break && rule->time_s >= hours->break_start_s && rule->time_s <= hours->break_end_s;
    if (rule->effect == TV_RULE_OPEN)
        hours->open_s = in_break ? hours->break_end_s : rule->time_s;
    else if (rule->effect == TV_RULE_CLOSE)
        hours->close_s = in_break ? hours->break_start_s : rule->time_s;
    else
        hours->close_s = hours->open_s;
    if (hours->break_start_s <= hours->open_s || hours->break_end_s >= hours->close_s)
        hours->break_start_s = hours->break_end_s = hours->close_s;
}

/* Applies a rule on the days where it stays, or on those from which it moves. */
static void apply(const calendar *c, const tv_market_rule *rule, bool moving) {
    if (rule->anchor == TV_ON_DATES) {
        for (int64_t day = rule->from_day > c->first_day ? rule->from_day : c->first_day;
             !moving && day <= rule->to_day && day <= c->last_day; day++)
            change(c, rule, day);
        return;
    }
    for (int year = c->rules->first_year - 1; year <= c->rules->last_year + 1; year++) {
        int64_t day;
        if (!day_in_year(c, rule, year, &day))
            continue;
        const unsigned weekday = 1U << tv_weekday_of(day);
        const int step = rule->to_next & weekday ? 1 : rule->to_previous & weekday ? -1 : 0;
        if (moving != (step != 0))
            continue;
        /* From outside the years, only a move across a weekend can land inside them. */
        const bool outside = day < c->first_day || day > c->last_day;
        for (int moves = 0; moving && moves < (outside ? 2 : MOVE_DAYS_MAX); moves++) {
            day += step;
            if (session_on(c, day))
                break;
        }
        change(c, rule, day);
    }
}

/* Holidays that move go after those that stay, so as to pass over them. */
static void apply_all(const calendar *c) {
    const tv_market_rule *rules = (const tv_market_rule *)c->rules->rules.data;
    for (tv_rule_effect effect = TV_RULE_HOURS; effect <= TV_RULE_CLOSE; effect++)
        for (int moving = 0; moving < 2; moving++)
            for (size_t i = 0; i < c->rules->rules.size / sizeof *rules; i++)
                if (rules[i].effect == effect)
                    apply(c, &rules[i], moving);
}

static int64_t utc_of(calendar *c, int64_t day, int32_t time_s) {
    const int64_t local_s = day * TV_DAY_S + time_s, guess_s = local_s - c->offset_s;
    if (guess_s >= c->known_from_s && guess_s <= c->known_to_s)
        return guess_s;
    c->offset_s = tv_zone_offset_s(c->zone, local_s - tv_zone_offset_s(c->zone, guess_s));
    c->known_from_s = c->known_to_s = local_s - c->offset_s;
    /* No zone changes its offset and changes it back within a week. */
    if (tv_zone_offset_s(c->zone, c->known_from_s + TV_WEEK_S) == c->offset_s)
        c->known_to_s += TV_WEEK_S;
    return local_s - c->offset_s;
}

static void list_sessions(calendar *c, tv_bytes *sessions) {
    int64_t closed_s = INT64_MIN;
    for (int64_t day = c->first_day; day <= c->last_day; day++) {
        const tv_day_hours *hours = session_on(c, day);
        if (!hours)
            continue;
        tv_session session = {.day = day, .open_s = utc_of(c, day, hours->open_s)};
        session.break_start_s = utc_of(c, day, hours->break_start_s);
        session.break_end_s = utc_of(c, day, hours->break_end_s);
        session.close_s = utc_of(c, day, hours->close_s);
        /* A change of the hours or of the clocks can put these out of order. */
        if (session.open_s < closed_s)
            session.open_s = closed_s;
        if (session.break_start_s <= session.open_s || session.break_end_s >= session.close_s ||
            session.break_start_s > session.break_end_s)
            session.break_start_s = session.break_end_s = session.close_s;
        if (session.open_s >= session.close_s)
            continue;
        closed_s = session.close_s;
        tv_put_raw(sessions, &session, sizeof session);
    }
}

bool tv_market_list_sessions(const tv_market_rules *rules, tv_session_list *list, tv_error *error) {
    calendar c = {.rules = rules,
                  .zone = tv_zone_find(rules->zone_name, error),
                  .first_day = first_of(rules->first_year, 1),
                  .last_day = first_of(rules->last_year + 1, 1) - 1,
                  .known_from_s = INT64_MAX};
    if (!c.zone)
        return false;
    c.days = calloc((size_t)(c.last_day - c.first_day + 1), sizeof *c.days);
    if (!c.days)
        return TV_FAIL_MEMORY(error);
    apply_all(&c);
    list_sessions(&c, &list->sessions);
    free(c.days);
    if (list->sessions.failed)
        return TV_FAIL_MEMORY(error);
    /* The rules tell nothing of the dates that no hours cover. */
    list->first_day = c.last_day;
    list->last_day = c.first_day;
    const tv_market_rule *rule = (const tv_market_rule *)rules->rules.data;
    for (size_t i = 0; i < rules->rules.size / sizeof *rule; i++) {
        if (rule[i].effect == TV_RULE_HOURS && rule[i].from_day < list->first_day)
            list->first_day = rule[i].from_day > c.first_day ? rule[i].from_day : c.first_day;
        if (rule[i].effect == TV_RULE_HOURS && rule[i].to_day > list->last_day)
            list->last_day = rule[i].to_day < c.last_day ? rule[i].to_day : c.last_day;
    }
    memcpy(list->zone_name, rules->zone_name, sizeof list->zone_name);
    return true;
}
