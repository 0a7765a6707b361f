#include "daemon/estimator/calendar/market_rules.h"

#include "daemon/estimator/base/units.h"
#include "daemon/estimator/calendar/hours.h"
#include "proto/base/array.h"
#include "proto/text/date.h"
#include "proto/text/months.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

enum { LINE_SIZE = 400, WORD_SIZE = 32, EVERY_DAY = 0x7f, SHIFT_MAX = 300 };
enum { DEFAULT_FIRST_YEAR = 1970, DEFAULT_LAST_YEAR = 2099 };

/* A line, with its next word at hand. */
typedef struct {
    const char *at, *next; /* where that word begins, and what follows it */
    char word[WORD_SIZE];  /* folded; empty at the end */
} words;

static void advance(words *in) {
    in->at = in->next + strspn(in->next, " \t,=");
    /* A sign may follow a name with no space, as in Easter-2. */
    const size_t letters = strncasecmp(in->at, "easter", 6) == 0 ? 6 : 0;
    const size_t size = letters ? letters : strcspn(in->at, " \t,=");
    tv_span_fold((tv_span){in->at, size}, in->word, sizeof in->word);
    in->next = in->at + size;
}

static bool take(words *in, const char *word) {
    const bool found = strcmp(in->word, word) == 0;
    if (found)
        advance(in);
    return found;
}

static bool expected(const words *in, const char *what, tv_error *error) {
    if (!*in->at)
        return TV_FAIL(error, TV_ERR_INVALID, "it ends too soon: add %s", what);
    return TV_FAIL(error, TV_ERR_INVALID, "cannot read \"%s\": write %s",
                   tv_span_excerpt(tv_span_of(in->at)).text, what);
}

static bool take_number(words *in, size_t skip, int least, int most, int *number) {
    tv_span text = tv_span_of(in->word + skip);
    int64_t value = 0;
    if (!tv_take_digits(&text, &value) || text.size || value < least || value > most)
        return false;
    *number = (int)value;
    advance(in);
    return true;
}

static bool take_year(words *in, int *year) {
    return take_number(in, 0, TV_MARKET_FIRST_YEAR, TV_MARKET_LAST_YEAR, year);
}

static bool take_date(words *in, int64_t *day) {
    tv_date date;
    if (!tv_date_scan(tv_span_of(in->word), &date) || date.order != TV_ORDER_YMD ||
        date.has_clock || date.short_year || date.lone_pair ||
        !tv_date_days(&date, TV_ORDER_YMD, TV_MARKET_LAST_YEAR, day))
        return false;
    advance(in);
    return true;
}

static bool take_month(words *in, int *month) {
    *month = tv_month_named(in->word);
    if (*month)
        advance(in);
    return *month != 0;
}

static int weekday_named(const char *word, size_t size) {
    static const char *const names[] = {"monday", "tuesday",  "wednesday", "thursday",
                                        "friday", "saturday", "sunday"};
    for (int day = 0; day < 7 && size >= 3; day++)
        if (strncmp(word, names[day], size) == 0)
            return day;
    return -1;
}

/* Any run of words such as Mon and Wed-Fri. */
static unsigned take_weekdays(words *in) {
    for (unsigned days = 0;; advance(in)) {
        const char *dash = strchr(in->word, '-');
        int day = weekday_named(in->word, strcspn(in->word, "-"));
        const int last = dash ? weekday_named(dash + 1, strlen(dash + 1)) : day;
        if (day < 0 || last < 0)
            return days;
        for (days |= 1U << last; day != last; day = (day + 1) % 7)
            days |= 1U << day;
    }
}

static bool read_nth_weekday(words *in, tv_market_rule *rule) {
    static const char *const ordinals[] = {"last", "first 1st", "second 2nd", "third 3rd",
                                           "fourth 4th"};
    for (size_t i = 0; i < TV_COUNT(ordinals) && *in->word; i++)
        if (tv_word_in(in->word, ordinals[i])) {
            advance(in);
            rule->anchor = TV_ON_WEEKDAY;
            rule->nth = (int)i - 1;
            rule->weekday = weekday_named(in->word, strlen(in->word));
            advance(in);
            return rule->weekday >= 0 && (take(in, "of") || take(in, "in")) &&
                   take_month(in, &rule->month);
        }
    return false;
}

static bool read_anchor(words *in, tv_market_rule *rule) {
    enum { LEAP_YEAR = 2000, MARCH = 3, SEPTEMBER = 9 };
    if (take_date(in, &rule->from_day)) {
        rule->to_day = rule->from_day;
        return true;
    }
    if (take(in, "easter")) {
        rule->anchor = TV_ON_EASTER;
        return true;
    }
    const bool day_first = take_number(in, 0, 1, 31, &rule->day_of_month);
    if (!take_month(in, &rule->month))
        return !day_first && read_nth_weekday(in, rule);
    if (!day_first && take(in, "equinox")) {
        rule->anchor = TV_ON_EQUINOX;
        return rule->month == MARCH || rule->month == SEPTEMBER;
    }
    int64_t day;
    rule->anchor = TV_ON_DAY;
    return (day_first || take_number(in, 0, 1, 31, &rule->day_of_month)) &&
           tv_days_from_date(LEAP_YEAR, rule->month, rule->day_of_month, &day);
}

static bool read_bound(words *in, bool is_end, int64_t *day, tv_error *error) {
    int year;
    if (take_year(in, &year))
        return tv_days_from_date(year, is_end ? 12 : 1, is_end ? 31 : 1, day);
    return take_date(in, day) || expected(in, "a year, or a date such as 2024-11-05", error);
}

static bool read_observance(words *in, tv_market_rule *rule, tv_error *error) {
    const unsigned days = take_weekdays(in);
    if (days && take(in, "next"))
        rule->to_next |= days;
    else if (days && take(in, "previous"))
        rule->to_previous |= days;
    else
        return expected(in, "weekdays and then next or previous, as in: if Sun next", error);
    return true;
}

static bool read_exceptions(words *in, tv_market_rule *rule, tv_error *error) {
    const int before = rule->except_count;
    for (int year; take_year(in, &year); rule->except[rule->except_count++] = year)
        if (rule->except_count == TV_EXCEPT_MAX)
            return TV_FAIL(error, TV_ERR_LIMIT, "a rule excepts at most %d years: use from and to",
                           TV_EXCEPT_MAX);
    return rule->except_count > before || expected(in, "years, as in: except 2012 2022", error);
}

static bool read_clause(words *in, tv_market_rule *rule, tv_error *error) {
    const bool is_dated = rule->anchor == TV_ON_DATES;
    if (take(in, "to"))
        return read_bound(in, true, &rule->to_day, error);
    if ((!is_dated || rule->effect == TV_RULE_HOURS) && take(in, "from"))
        return read_bound(in, false, &rule->from_day, error);
    if (is_dated)
        return expected(in, "only \"to\" and a last date here, and # before a comment", error);
    if (take(in, "if"))
        return read_observance(in, rule, error);
    if (take(in, "except"))
        return read_exceptions(in, rule, error);
    if (take(in, "on")) {
        rule->on = take_weekdays(in);
        return rule->on || expected(in, "weekdays, as in: on Mon Tue", error);
    }
    return expected(in, "if, on, from, to or except, or # before a comment", error);
}

static bool read_days(words *in, tv_market_rule *rule, tv_error *error) {
    const words start = *in;
    if (!read_anchor(in, rule))
        return expected(&start,
                        "a day such as 2024-12-24, Dec 24, third Mon of Jan, Easter -2 or "
                        "March equinox",
                        error);
    const char sign = *in->word;
    if (rule->anchor == TV_ON_DATES || (sign != '+' && sign != '-'))
        return true;
    if (!take_number(in, 1, 0, SHIFT_MAX, &rule->shift))
        return expected(in, "a number of days from -300 to +300", error);
    rule->shift *= sign == '-' ? -1 : 1;
    return true;
}

static bool read_time(words *in, tv_market_rule *rule, tv_error *error) {
    tv_span text = tv_span_of(in->word);
    tv_daytime clock = {0};
    if (!strchr(in->word, ':') || !tv_daytime_take(&text, &clock) || text.size || clock.zone)
        return expected(in, "a local time such as 13:00", error);
    rule->time_s = clock.second;
    advance(in);
    return true;
}

/* A span counts for the date on which it ends. */
static bool add_span(tv_day_hours week[7], int32_t from_s, int32_t to_s, tv_error *error) {
    const int32_t day = (int32_t)tv_floor_div(to_s - 1, TV_DAY_S);
    tv_day_hours *hours = &week[(day + 7) % 7];
    from_s -= day * TV_DAY_S;
    to_s -= day * TV_DAY_S;
    if (hours->open_s == hours->close_s)
        *hours = (tv_day_hours){from_s, to_s, to_s, to_s};
    else if (hours->break_start_s != hours->break_end_s)
        return TV_FAIL(error, TV_ERR_LIMIT, "a session has at most one break: join two spans");
    else if (from_s >= hours->close_s)
        *hours = (tv_day_hours){hours->open_s, to_s, hours->close_s, from_s};
    else
        *hours = (tv_day_hours){from_s, hours->close_s, to_s, hours->open_s};
    return true;
}

/* Trading that goes on for longer is cut into sessions of 24 hours. */
static bool divide_week(tv_hours *hours, tv_day_hours week[7], tv_error *error) {
    if (hours->count > 1 && hours->spans[0].from_s == 0 &&
        hours->spans[hours->count - 1].to_s == TV_WEEK_S)
        hours->spans[0].from_s = hours->spans[--hours->count].from_s - TV_WEEK_S;
    for (size_t i = 0; i < hours->count; i++)
        for (int32_t from_s = hours->spans[i].from_s; from_s < hours->spans[i].to_s;
             from_s += TV_DAY_S) {
            const int32_t left_s = hours->spans[i].to_s - from_s;
            if (!add_span(week, from_s, from_s + (left_s < TV_DAY_S ? left_s : TV_DAY_S), error))
                return false;
        }
    return true;
}

static bool read_hours(words *in, tv_market_rule *rule, tv_error *error) {
    const words start = *in;
    while (*in->at && strcmp(in->word, "from") != 0 && strcmp(in->word, "to") != 0)
        advance(in);
    char text[LINE_SIZE];
    snprintf(text, sizeof text, "%.*s", (int)(in->at - start.at), start.at);
    for (char *tab = text; (tab = strchr(tab, '\t'));)
        *tab = ' ';
    tv_hours hours;
    if (!tv_hours_parse(text, &hours, NULL) || hours.count == 0)
        return expected(&start, "hours such as Mon-Fri 09:00-11:30 12:30-15:00", error);
    return divide_week(&hours, rule->week, error);
}

static bool read_rule(words *in, tv_rule_effect effect, tv_market_rules *rules, tv_error *error) {
    tv_market_rule rule = {
        .effect = effect, .on = EVERY_DAY, .from_day = INT64_MIN, .to_day = INT64_MAX};
    bool ok = effect == TV_RULE_HOURS
                  ? read_hours(in, &rule, error)
                  : (effect == TV_RULE_HOLIDAY || read_time(in, &rule, error)) &&
                        read_days(in, &rule, error);
    while (ok && *in->at)
        ok = read_clause(in, &rule, error);
    if (!ok)
        return false;
    if (rule.to_day < rule.from_day)
        return TV_FAIL(error, TV_ERR_INVALID, "its last date is before its first");
    if (rules->rules.size == TV_RULES_MAX * sizeof rule)
        return TV_FAIL(error, TV_ERR_LIMIT, "a market has at most %d rules: use a table instead",
                       TV_RULES_MAX);
    tv_put_raw(&rules->rules, &rule, sizeof rule);
    return !rules->rules.failed || TV_FAIL_MEMORY(error);
}

static bool read_zone(const words *in, tv_market_rules *rules, tv_error *error) {
    if (*rules->zone_name)
        return TV_FAIL(error, TV_ERR_INVALID, "the zone is given twice: delete one");
    snprintf(rules->zone_name, sizeof rules->zone_name, "%s", in->at);
    return tv_zone_find(rules->zone_name, error) != NULL;
}

static bool read_years(words *in, tv_market_rules *rules, tv_error *error) {
    const words start = *in;
    return (take_year(in, &rules->first_year) && take_year(in, &rules->last_year) && !*in->at &&
            rules->first_year <= rules->last_year) ||
           expected(&start, "the first year and the last, from 1678 to 2261, as in: 1990 2099",
                    error);
}

static bool read_line(tv_span line, tv_market_rules *rules, tv_error *error) {
    static const char *const effects[] = {[TV_RULE_HOURS] = "hours",
                                          [TV_RULE_HOLIDAY] = "holiday",
                                          [TV_RULE_OPEN] = "open",
                                          [TV_RULE_CLOSE] = "close"};
    const char *comment = memchr(line.at, '#', line.size);
    line = tv_span_trim((tv_span){line.at, comment ? (size_t)(comment - line.at) : line.size});
    if (line.size == 0)
        return true;
    if (line.size >= LINE_SIZE || memchr(line.at, 0, line.size))
        return TV_FAIL(error, TV_ERR_INVALID, "a line is UTF-8 text of under %d bytes", LINE_SIZE);
    char text[LINE_SIZE];
    snprintf(text, sizeof text, "%.*s", (int)line.size, line.at);
    words in = {.next = text};
    advance(&in);
    if (take(&in, "zone") || take(&in, "timezone"))
        return read_zone(&in, rules, error);
    if (take(&in, "years"))
        return read_years(&in, rules, error);
    for (size_t effect = 0; effect < TV_COUNT(effects); effect++)
        if (take(&in, effects[effect]))
            return read_rule(&in, (tv_rule_effect)effect, rules, error);
    return expected(&in, "zone, years, hours, holiday, open or close first", error);
}

bool tv_market_rules_parse(tv_span text, tv_market_rules *rules, tv_error *error) {
    rules->first_year = DEFAULT_FIRST_YEAR;
    rules->last_year = DEFAULT_LAST_YEAR;
    for (size_t number = 1; text.size; number++) {
        const char *end = memchr(text.at, '\n', text.size);
        const size_t size = end ? (size_t)(end - text.at) + 1 : text.size;
        tv_error cause = {0};
        if (!read_line((tv_span){text.at, size}, rules, &cause))
            return TV_FAIL(error, cause.code, "line %zu: %s", number, cause.message);
        text = tv_span_after(text, size);
    }
    if (!*rules->zone_name)
        return TV_FAIL(error, TV_ERR_INVALID, "it has no zone: add a line like zone Asia/Tokyo");
    const tv_market_rule *rule = (const tv_market_rule *)rules->rules.data;
    for (size_t i = 0; i < rules->rules.size / sizeof *rule; i++)
        if (rule[i].effect == TV_RULE_HOURS)
            return true;
    return TV_FAIL(error, TV_ERR_INVALID,
                   "it has no hours: add a line like hours Mon-Fri 09:30-16:00");
}
