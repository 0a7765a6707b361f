#include "proto/times.h"

#include "proto/base/array.h"
#include "proto/tick.h"

#include <pthread.h>
#include <string.h>
#include <time.h>

enum { NS_PER_US = 1000, US_PER_S = 1000000, S_PER_DAY = 86400 };

/* Whether the number's size is under 10^power. */
static bool is_below(const tv_decimal *number, int power) {
    const int room = power - number->exponent;
    return room > TV_DIGITS_MAX || number->digits < (room < 0 ? 1 : tv_powers_of_ten[room]);
}

static tv_time_unit unit_by_size(const tv_decimal *number) {
    if (is_below(number, 11))
        return TV_UNIT_S;
    return is_below(number, 14) ? TV_UNIT_MS : is_below(number, 17) ? TV_UNIT_US : TV_UNIT_NS;
}

bool tv_time_from_unix(const tv_decimal *number, tv_time_unit unit, int64_t *time_ns) {
    if (unit == TV_UNIT_AUTO)
        unit = unit_by_size(number);
    const int power = number->exponent + 3 * (TV_UNIT_US - (int)unit);
    uint64_t us = 0;
    if (power >= 0 && number->digits) {
        if (power > TV_DIGITS_MAX ||
            __builtin_mul_overflow(number->digits, tv_powers_of_ten[power], &us))
            return false;
    } else if (power < 0 && -power <= TV_DIGITS_MAX) {
        const uint64_t rest = number->digits % tv_powers_of_ten[-power],
                       half = tv_powers_of_ten[-power] / 2;
        const bool tie_goes_out = !number->negative || number->inexact;
        us = number->digits / tv_powers_of_ten[-power] +
             (rest > half || (rest == half && tie_goes_out));
    }
    return !__builtin_mul_overflow(us, number->negative ? -NS_PER_US : NS_PER_US, time_ns);
}

bool tv_time_from_parts(int64_t unix_s, uint32_t fraction_ns, int64_t *time_ns) {
    int64_t us;
    return !__builtin_mul_overflow(unix_s, US_PER_S, &us) &&
           !__builtin_add_overflow(us, ((int64_t)fraction_ns + NS_PER_US / 2) / NS_PER_US, &us) &&
           !__builtin_mul_overflow(us, NS_PER_US, time_ns);
}

bool tv_time_round(int64_t exact_ns, int64_t *time_ns) {
    const int64_t rest = exact_ns % NS_PER_US;
    const int64_t us = exact_ns / NS_PER_US + (rest >= NS_PER_US / 2) - (rest < -NS_PER_US / 2);
    return !__builtin_mul_overflow(us, NS_PER_US, time_ns);
}

typedef struct {
    const char *next, *end;
} text_cursor;

static bool take(text_cursor *in, char wanted) {
    const bool found = in->next < in->end && *in->next == wanted;
    in->next += found;
    return found;
}

static bool take_number(text_cursor *in, int digits, int most, int *value) {
    if (in->end - in->next < digits)
        return false;
    *value = 0;
    for (int i = 0; i < digits; i++) {
        if (in->next[i] < '0' || in->next[i] > '9')
            return false;
        *value = *value * 10 + (in->next[i] - '0');
    }
    in->next += digits;
    return *value <= most;
}

static bool take_fraction(text_cursor *in, uint32_t *fraction_ns) {
    const char *first = in->next;
    int digit;
    for (uint32_t weight = TV_NS_PER_S / 10; take_number(in, 1, 9, &digit); weight /= 10)
        *fraction_ns += (uint32_t)digit * weight;
    return in->next > first;
}

/* A leap second, 60, runs on into the next minute, as it does in Unix time. */
static bool take_time_of_day(text_cursor *in, int *seconds, uint32_t *fraction_ns) {
    int hour, minute, second = 0;
    if (!take_number(in, 2, 23, &hour) || !take(in, ':') || !take_number(in, 2, 59, &minute))
        return false;
    if (take(in, ':') &&
        (!take_number(in, 2, 60, &second) || (take(in, '.') && !take_fraction(in, fraction_ns))))
        return false;
    *seconds = hour * 3600 + minute * 60 + second;
    return true;
}

static bool take_zone(text_cursor *in, int *offset_s) {
    if (in->next == in->end || take(in, 'Z') || take(in, 'z'))
        return true;
    const bool west = take(in, '-');
    int hours, minutes = 0;
    if (!(west || take(in, '+')) || !take_number(in, 2, 23, &hours))
        return false;
    if ((take(in, ':') || in->next < in->end) && !take_number(in, 2, 59, &minutes))
        return false;
    *offset_s = (west ? -60 : 60) * (hours * 60 + minutes);
    return true;
}

static bool parse_rfc3339(text_cursor in, int64_t *time_ns) {
    int year, month, day, seconds = 0, offset_s = 0;
    uint32_t fraction_ns = 0;
    int64_t days;
    if (!take_number(&in, 4, 9999, &year) || !take(&in, '-') || !take_number(&in, 2, 12, &month) ||
        !take(&in, '-') || !take_number(&in, 2, 31, &day) ||
        !tv_days_from_date(year, month, day, &days))
        return false;
    if ((take(&in, 'T') || take(&in, 't') || take(&in, ' ')) &&
        !(take_time_of_day(&in, &seconds, &fraction_ns) && take_zone(&in, &offset_s)))
        return false;
    return in.next == in.end &&
           tv_time_from_parts(days * S_PER_DAY + seconds - offset_s, fraction_ns, time_ns);
}

/* A message stands alone, so only the date itself can say which number is the day. */
static bool days_of(const tv_date *date, int64_t *days) {
    enum { S_PER_YEAR = 31556952 };
    const int next_year =
        date->short_year ? 1971 + (int)(tv_time_now_ns() / TV_NS_PER_S / S_PER_YEAR) : 0;
    if (date->order != TV_ORDER_UNKNOWN)
        return !date->lone_pair && tv_date_days(date, date->order, next_year, days);
    if (date->short_year)
        return false;
    int64_t month_first;
    const bool is_dmy = tv_date_days(date, TV_ORDER_DMY, 0, days);
    const bool is_mdy = tv_date_days(date, TV_ORDER_MDY, 0, &month_first);
    if (is_dmy)
        return date->dotted || !is_mdy || month_first == *days;
    *days = is_mdy ? month_first : 0;
    return is_mdy;
}

static bool parse_as_in_files(tv_span text, int64_t *time_ns) {
    tv_date date;
    int64_t days;
    return tv_date_scan(tv_span_trim(text), &date) && date.clock.zone != TV_ZONE_VAGUE &&
           days_of(&date, &days) &&
           tv_time_from_parts(days * S_PER_DAY + date.clock.second - date.clock.offset_s,
                              date.clock.fraction_ns, time_ns);
}

bool tv_time_parse(const char *text, size_t length, tv_time_unit unit, int64_t *time_ns) {
    tv_decimal number;
    if (!length)
        return false;
    if (tv_decimal_scan(text, length, &number) == length)
        return tv_time_from_unix(&number, unit, time_ns);
    return parse_rfc3339((text_cursor){text, text + length}, time_ns) || /* the quick way */
           parse_as_in_files((tv_span){text, length}, time_ns);
}

static int64_t read_clock_ns(clockid_t clock) {
    struct timespec now = {0};
    clock_gettime(clock, &now);
    return now.tv_sec * TV_NS_PER_S + now.tv_nsec;
}

int64_t tv_time_now_ns(void) {
    return read_clock_ns(CLOCK_REALTIME) / NS_PER_US * NS_PER_US;
}

int64_t tv_monotonic_now_ns(void) {
    return read_clock_ns(CLOCK_MONOTONIC);
}

/* Stamps that stood still would give the filters moves in no time. Running this much slow raises
 * a volatility by half a percent, and makes up a step of a second in under two minutes. */
enum { STAMP_SLOW_BY = 100 };

static pthread_mutex_t stamp_lock = PTHREAD_MUTEX_INITIALIZER;
static struct {
    int64_t wall_ns, monotonic_ns;
} agreed; /* when a stamp was last the wall clock's own time */

int64_t tv_stamp_after(int64_t stamp_ns, int64_t elapsed_ns) {
    const int64_t step_ns = (elapsed_ns - elapsed_ns / STAMP_SLOW_BY) / NS_PER_US * NS_PER_US;
    return stamp_ns > INT64_MAX - step_ns ? stamp_ns : stamp_ns + step_ns;
}

/* The monotonic clock is read last, so that a pause between the two readings cannot put `agreed`
 * ahead of the truth. */
static int64_t read_stamp(bool is_given, int64_t *wall_ns) {
    pthread_mutex_lock(&stamp_lock);
    const int64_t elapsed_ns = tv_monotonic_now_ns() - agreed.monotonic_ns;
    *wall_ns = tv_time_now_ns();
    const int64_t least_ns = agreed.wall_ns ? tv_stamp_after(agreed.wall_ns, elapsed_ns) : 0;
    if (is_given && *wall_ns >= least_ns) {
        agreed.wall_ns = *wall_ns;
        agreed.monotonic_ns = tv_monotonic_now_ns();
    }
    pthread_mutex_unlock(&stamp_lock);
    return *wall_ns > least_ns ? *wall_ns : least_ns;
}

int64_t tv_stamp_now_ns(void) {
    return read_stamp(true, &(int64_t){0});
}

int64_t tv_stamp_lead_ns(void) {
    int64_t wall_ns;
    const int64_t stamp_ns = read_stamp(false, &wall_ns);
    return stamp_ns - wall_ns;
}

double tv_monotonic_now_s(void) {
    return (double)tv_monotonic_now_ns() / TV_NS_PER_S;
}

size_t tv_format_rfc3339(char *text, int64_t time_ns) {
    const int64_t rest = time_ns % TV_NS_PER_S;
    const time_t seconds = time_ns / TV_NS_PER_S - (rest < 0);
    struct tm parts;
    gmtime_r(&seconds, &parts);
    size_t length = strftime(text, TV_NUMBER_SIZE, "%Y-%m-%dT%H:%M:%S", &parts);
    char fraction[TV_NUMBER_SIZE]; /* 0, or 0.123 */
    tv_format_time(fraction, rest < 0 ? rest + TV_NS_PER_S : rest);
    return (size_t)(stpcpy(stpcpy(text + length, fraction + 1), "Z") - text);
}
