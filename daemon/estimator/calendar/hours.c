#include "daemon/estimator/calendar/hours.h"

#include "daemon/estimator/base/units.h"

#include <ctype.h>
#include <math.h>
#include <string.h>
#include <strings.h>

enum {
    DAY_MINUTES = 24 * 60,
    WEEK_MINUTES = 7 * DAY_MINUTES,
    EVERY_DAY = 0x7f,
    EPOCH_AFTER_MONDAY_S = 3 * TV_DAY_S, /* 1970 began on a Thursday */
};

/* Each reader moves `*text` past what it took, and gives -1 if that is not its kind of word. */
static int read_day(const char **text) {
    static const char *const names[] = {"monday", "tuesday",  "wednesday", "thursday",
                                        "friday", "saturday", "sunday"};
    size_t length = 0;
    while (isalpha((unsigned char)(*text)[length]))
        length++;
    for (int day = 0; day < 7 && length >= 3; day++)
        if (strncasecmp(*text, names[day], length) == 0) {
            *text += length;
            return day;
        }
    return -1;
}

static bool read_dash(const char **text) {
    const char *next = *text + strspn(*text, " ");
    if (*next != '-')
        return false;
    *text = next + 1 + strspn(next + 1, " ");
    return true;
}

static int read_day_set(const char **text) {
    const int first = read_day(text);
    const int last = read_dash(text) ? read_day(text) : first;
    if (first < 0 || last < 0)
        return -1;
    int days = 1 << last;
    for (int day = first; day != last; day = (day + 1) % 7)
        days |= 1 << day;
    return days;
}

static int read_minute_of_day(const char **text) {
    const char *at = *text;
    const size_t digits = strspn(at, "0123456789");
    if (digits < 1 || digits > 2 || at[digits] != ':' || strspn(at + digits + 1, "0123456789") != 2)
        return -1;
    const int hour = digits == 1 ? at[0] - '0' : 10 * (at[0] - '0') + at[1] - '0';
    const int minute = 10 * (at[digits + 1] - '0') + at[digits + 2] - '0';
    *text += digits + 3;
    return minute < 60 && 60 * hour + minute <= DAY_MINUTES ? 60 * hour + minute : -1;
}

static bool mark_span(const char **text, int days, bool open[WEEK_MINUTES]) {
    const int from = read_minute_of_day(text);
    int to = read_dash(text) ? read_minute_of_day(text) : -1;
    if (from < 0 || to < 0)
        return false;
    if (to <= from)
        to += DAY_MINUTES;
    for (int day = 0; day < 7; day++)
        for (int minute = from; minute < to && (days >> day & 1); minute++)
            open[(day * DAY_MINUTES + minute) % WEEK_MINUTES] = true;
    return true;
}

static bool mark_week(const char *text, bool open[WEEK_MINUTES]) {
    int days = EVERY_DAY;
    bool after_days = false;
    while (*(text += strspn(text, " ,;"))) {
        const bool is_days = isalpha((unsigned char)*text);
        if (is_days) {
            const int more = read_day_set(&text);
            if (more < 0)
                return false;
            days = after_days ? days | more : more;
        } else if (!mark_span(&text, days, open))
            return false;
        after_days = is_days;
    }
    return !after_days;
}

bool tv_hours_parse(const char *text, tv_hours *hours, tv_error *error) {
    bool open[WEEK_MINUTES] = {0};
    if (!mark_week(text, open))
        return TV_FAIL(error, TV_ERR_INVALID,
                       "cannot read hours \"%.100s\": write them like Mon-Fri 09:30-16:00", text);
    hours->count = 0;
    for (int32_t minute = 0; minute < WEEK_MINUTES; minute++) {
        if (!open[minute])
            continue;
        if (minute == 0 || !open[minute - 1]) {
            if (hours->count == TV_SPANS_MAX)
                return TV_FAIL(error, TV_ERR_LIMIT, "hours has over %d spans a week: join some",
                               TV_SPANS_MAX);
            hours->spans[hours->count++].from_s = 60 * minute;
        }
        hours->spans[hours->count - 1].to_s = 60 * (minute + 1);
    }
    return true;
}

/* Open seconds in the first `into_week_s` of a week. */
static double open_before(const tv_hours *hours, double into_week_s) {
    double open_s = 0;
    for (size_t i = 0; i < hours->count && hours->spans[i].from_s < into_week_s; i++)
        open_s += fmin(into_week_s, hours->spans[i].to_s) - hours->spans[i].from_s;
    return open_s;
}

double tv_hours_weekly_s(const tv_hours *hours) {
    return open_before(hours, TV_WEEK_S);
}

/* Open seconds in a stretch of time over which the zone's offset does not change. */
static double open_at_offset(const tv_hours *hours, int32_t offset_s, int64_t start_s,
                             double fraction_s, double length_s) {
    const int64_t local_s = start_s + offset_s + EPOCH_AFTER_MONDAY_S;
    const double from =
        (double)(local_s - tv_floor_div(local_s, TV_WEEK_S) * TV_WEEK_S) + fraction_s;
    const double to = from + length_s;
    for (size_t i = 0; i < hours->count; i++)
        if (from >= hours->spans[i].from_s && to <= hours->spans[i].to_s)
            return length_s; /* the common case, free of rounding */
    const double weeks = floor(to / TV_WEEK_S);
    return weeks * tv_hours_weekly_s(hours) + open_before(hours, to - weeks * TV_WEEK_S) -
           open_before(hours, from);
}

/* Whole seconds, at most `limit_s`, for which the offset at `start_s` stays in force. */
static int64_t offset_lasts_s(const tv_zone *zone, int64_t start_s, int64_t limit_s) {
    const int32_t offset_s = tv_zone_offset_s(zone, start_s);
    if (tv_zone_offset_s(zone, start_s + limit_s) == offset_s)
        return limit_s;
    int64_t same = 0, changed = limit_s;
    while (changed - same > 1) {
        const int64_t middle = (same + changed) / 2;
        if (tv_zone_offset_s(zone, start_s + middle) == offset_s)
            same = middle;
        else
            changed = middle;
    }
    return changed;
}

double tv_hours_open_s(const tv_hours *hours, const tv_zone *zone, int64_t from_ns, int64_t to_ns) {
    int64_t start_s = tv_floor_div(from_ns, TV_NS_PER_S);
    double fraction_s =
        (double)((from_ns % TV_NS_PER_S + TV_NS_PER_S) % TV_NS_PER_S) / (double)TV_NS_PER_S;
    double left_s = tv_seconds_between(from_ns, to_ns), open_s = 0;
    /* A week at a time, since no zone changes its offset and changes it back within one. */
    while (left_s > 0) {
        const int64_t whole_s =
            offset_lasts_s(zone, start_s, (int64_t)fmin(floor(fraction_s + left_s) + 1, TV_WEEK_S));
        const double length_s = fmin(left_s, (double)whole_s - fraction_s);
        open_s +=
            open_at_offset(hours, tv_zone_offset_s(zone, start_s), start_s, fraction_s, length_s);
        left_s -= length_s;
        start_s += whole_s;
        fraction_s = 0;
    }
    return fmax(open_s, 0);
}
