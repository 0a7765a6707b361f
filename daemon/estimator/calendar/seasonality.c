#include "daemon/estimator/calendar/seasonality.h"

#include "daemon/estimator/base/units.h"
#include "proto/base/bounds.h"

#include <math.h>
#include <stdlib.h>

enum { BINS = TV_SEASONALITY_BINS, NEIGHBOURS = 3, FEWEST_BINS_IN_A_DAY = 4 };
#define BIN_S ((double)TV_DAY_S / BINS)
#define MEASURED_SHARE 0.3 /* of a bin, for it to count that day */
#define MEMORY_DAYS 20.0F  /* a month, so that a change of clocks is soon forgotten */
/* A bin is pulled toward its neighbours, and they toward flat, with the weight of so many days. */
#define PRIOR_DAYS 2.0
/* No half hour counts as over e to this power times the day's variance, or under its inverse. */
#define LOG_RATIO_MAX 4.0

#define FINE_S ((double)TV_DAY_S / TV_FINE_BINS)
#define FINE_SPAN_MAX_S                                                                            \
    (1.5 * FINE_S) /* longer returns cannot tell one five minutes from the next */
enum { FINE_IN_A_BIN = TV_FINE_BINS / BINS, FINE_IN_A_WEEK = TV_FINE_BINS * TV_WEEKDAYS };

/* Five minutes are held against the two hours before, and start flat with the weight of ten days.
 */
static tv_cycle_table fine_table(tv_seasonality *seasonality) {
    return (tv_cycle_table){&seasonality->fine, seasonality->fine_excess, seasonality->fine_passes,
                            .baseline_bins = 24, .prior_passes = 10};
}

/* A day is held against the week before, and starts flat with the weight of a month. */
static tv_cycle_table week_table(tv_seasonality *seasonality) {
    return (tv_cycle_table){&seasonality->week, seasonality->week_excess, seasonality->week_passes,
                            .baseline_bins = 7, .prior_passes = 4};
}

/* A place in the week: five minutes of it, and the seconds left in them. */
typedef struct {
    int index;
    double left_s;
} place;

static place place_of(double time_s) {
    const double steps = floor(time_s / FINE_S);
    return (place){(int)(((int64_t)steps % FINE_IN_A_WEEK + FINE_IN_A_WEEK) % FINE_IN_A_WEEK),
                   (steps + 1) * FINE_S - time_s};
}

static place next_place(place at) {
    return (place){(at.index + 1) % FINE_IN_A_WEEK, FINE_S};
}

static int day_of(place at) {
    return at.index / TV_FINE_BINS;
}

static int bin_of(place at) {
    return at.index % TV_FINE_BINS / FINE_IN_A_BIN;
}

static double fine_factor(const tv_seasonality *seasonality, place at) {
    return tv_cycle_factor(&seasonality->fine, seasonality->fine_excess[at.index % TV_FINE_BINS]);
}

static double day_factor(const tv_seasonality *seasonality, int day) {
    return tv_cycle_factor(&seasonality->week, seasonality->week_excess[day]);
}

static bool measured_today(const tv_seasonality *seasonality, int bin) {
    return seasonality->today_s[bin] > MEASURED_SHARE * BIN_S &&
           seasonality->today_variance[bin] > 0;
}

static double today_log(const tv_seasonality *seasonality, int bin) {
    return log(seasonality->today_variance[bin]) - logf(seasonality->today_s[bin]);
}

/* Today's level is taken against what is known of the same bins, so a partial day is no bias. */
static void learn_from_today(tv_seasonality *seasonality) {
    double all = 0, known = 0;
    int all_count = 0, known_count = 0;
    for (int bin = 0; bin < BINS; bin++) {
        if (!measured_today(seasonality, bin))
            continue;
        all += today_log(seasonality, bin);
        all_count++;
        if (seasonality->days[bin] > 0) {
            known += today_log(seasonality, bin) - seasonality->log_variance[bin];
            known_count++;
        }
    }
    if (all_count < FEWEST_BINS_IN_A_DAY)
        return;
    tv_day_habit_end_day(&seasonality->habit);
    const double level = known_count ? known / known_count : all / all_count;
    for (int bin = 0; bin < BINS; bin++) {
        if (!measured_today(seasonality, bin))
            continue;
        const double seen =
            tv_within(today_log(seasonality, bin) - level, -LOG_RATIO_MAX, LOG_RATIO_MAX);
        seasonality->days[bin] = fminf(seasonality->days[bin] + 1, MEMORY_DAYS);
        seasonality->log_variance[bin] +=
            ((float)seen - seasonality->log_variance[bin]) / seasonality->days[bin];
    }
}

static void centre(tv_seasonality *seasonality) {
    float sum = 0, days = 0;
    for (int bin = 0; bin < BINS; bin++) {
        sum += seasonality->days[bin] * seasonality->log_variance[bin];
        days += seasonality->days[bin];
    }
    for (int bin = 0; bin < BINS; bin++)
        if (seasonality->days[bin] > 0)
            seasonality->log_variance[bin] -= sum / days;
}

static void smooth(tv_seasonality *seasonality) {
    for (int bin = 0; bin < BINS; bin++) {
        double sum = 0, weight = PRIOR_DAYS;
        for (int offset = -NEIGHBOURS; offset <= NEIGHBOURS; offset++) {
            const int other = (bin + offset + BINS) % BINS;
            const double nearness = offset ? 1 - abs(offset) / (NEIGHBOURS + 1.0) : 0;
            sum += nearness * seasonality->days[other] * seasonality->log_variance[other];
            weight += nearness * seasonality->days[other];
        }
        seasonality->factor_log[bin] =
            (float)((seasonality->days[bin] * seasonality->log_variance[bin] +
                     PRIOR_DAYS * sum / weight) /
                    (seasonality->days[bin] + PRIOR_DAYS));
    }
}

void tv_seasonality_age(tv_seasonality *seasonality, double wall_s) {
    seasonality->day_s += wall_s;
    if (seasonality->day_s < TV_DAY_S)
        return;
    seasonality->day_s = fmod(seasonality->day_s, TV_DAY_S);
    learn_from_today(seasonality);
    centre(seasonality);
    smooth(seasonality);
    for (int bin = 0; bin < BINS; bin++)
        seasonality->today_variance[bin] = seasonality->today_s[bin] = 0;
}

static void merge_cycles(tv_seasonality *seasonality, const tv_seasonality *past) {
    const tv_cycle_table fine = fine_table(seasonality), week = week_table(seasonality);
    tv_cycle_merge(&fine, &past->fine, past->fine_excess, past->fine_passes, TV_FINE_BINS);
    tv_cycle_merge(&week, &past->week, past->week_excess, past->week_passes, TV_WEEKDAYS);
}

/* Each is centred on the bins that it has seen, so they are first levelled on those they share. */
void tv_seasonality_merge(tv_seasonality *seasonality, const tv_seasonality *past) {
    const bool is_new = seasonality->week.seen < TV_WEEKDAYS;
    merge_cycles(seasonality, past);
    float offset = 0, shared = 0, past_days = 0;
    for (int bin = 0; bin < BINS; bin++) {
        const float days = fminf(seasonality->days[bin], past->days[bin]);
        offset += days * (seasonality->log_variance[bin] - past->log_variance[bin]);
        shared += days;
        past_days += past->days[bin];
    }
    if (past_days == 0)
        return;
    offset = shared > 0 ? offset / shared : 0;
    for (int bin = 0; bin < BINS; bin++) {
        const float days = fminf(past->days[bin], MEMORY_DAYS - seasonality->days[bin]);
        seasonality->days[bin] += days;
        if (days > 0)
            seasonality->log_variance[bin] +=
                (past->log_variance[bin] + offset - seasonality->log_variance[bin]) * days /
                seasonality->days[bin];
    }
    centre(seasonality);
    smooth(seasonality);
    for (int i = 0; is_new && i < TV_FINE_BINS; i++)
        seasonality->habit.traded[i] |= past->habit.traded[i];
}

void tv_seasonality_add(tv_seasonality *seasonality, double from_s, double span_s, double variance,
                        double usual_span_s) {
    const bool is_fine = usual_span_s < FINE_SPAN_MAX_S;
    variance /= tv_opening_just_passed(&seasonality->opening, span_s);
    const tv_cycle_table fine = fine_table(seasonality), week = week_table(seasonality);
    for (place at = place_of(from_s); span_s > 0; at = next_place(at)) {
        const double part_s = tv_lesser(at.left_s, span_s);
        const double half_hour = expf(seasonality->factor_log[bin_of(at)]),
                     day = day_factor(seasonality, day_of(at));
        seasonality->today_variance[bin_of(at)] += part_s * variance / day;
        seasonality->today_s[bin_of(at)] += (float)part_s;
        tv_cycle_add(&week, (size_t)day_of(at), part_s,
                     variance / (half_hour * fine_factor(seasonality, at)));
        if (is_fine)
            tv_cycle_add(&fine, (size_t)(at.index % TV_FINE_BINS), part_s,
                         variance / (half_hour * day));
        if ((is_fine ? seasonality->fine.span_s : part_s) >= MEASURED_SHARE * FINE_S)
            tv_day_habit_mark(&seasonality->habit, at.index % TV_FINE_BINS);
        span_s -= part_s;
    }
}

void tv_seasonality_add_day(tv_seasonality *seasonality, double end_s, double variance) {
    const tv_cycle_table week = week_table(seasonality);
    tv_cycle_add(&week, (size_t)day_of(place_of(end_s)), 1, variance);
}

double tv_seasonality_of_day(const tv_seasonality *seasonality, double end_s) {
    return day_factor(seasonality, day_of(place_of(end_s)));
}

/* Past a few weeks, more days change the mean by little. */
static double mean_of_days_after(const tv_seasonality *seasonality, int day, double days) {
    const double counted = tv_within(days, 1, 4 * TV_WEEKDAYS);
    /* One week is walked, from the next trading day until a day comes round again. */
    double factors[TV_WEEKDAYS], sum = 0;
    int step_of[TV_WEEKDAYS] = {0}, steps = 0, i = 0; /* the former from 1 */
    for (; i < counted; i++) {
        day = tv_next_trading_weekday(seasonality->week_passes, day);
        if (step_of[day])
            break;
        factors[steps] = day_factor(seasonality, day);
        sum += tv_lesser(counted - i, 1) * factors[steps];
        step_of[day] = ++steps;
    }
    for (int step = step_of[day]; i < counted; i++, step = step < steps ? step + 1 : step_of[day])
        sum += tv_lesser(counted - i, 1) * factors[step - 1];
    return sum / counted;
}

double tv_seasonality_days_ahead(const tv_seasonality *seasonality, double end_s, double days) {
    return mean_of_days_after(seasonality, day_of(place_of(end_s)), days);
}

static bool is_open(const tv_seasonality *seasonality, place at) {
    return tv_day_habit_is_open(&seasonality->habit, at.index % TV_FINE_BINS,
                                seasonality->week.seen);
}

bool tv_seasonality_is_usual_time(const tv_seasonality *seasonality, double time_s) {
    return is_open(seasonality, place_of(time_s));
}

/* How many half hours from the start of one, up to `most`, are each wholly `open`, or wholly shut.
 * They end by midnight. */
static int count_half_hours(const tv_seasonality *seasonality, place at, bool open, int most) {
    _Static_assert(FINE_IN_A_BIN == 6, "the habit compares six");
    int count = 0;
    for (int fine = at.index % TV_FINE_BINS;
         count < most && fine < TV_FINE_BINS && tv_day_habit_six_agree(&seasonality->habit, fine) &&
         tv_day_habit_is_open(&seasonality->habit, fine, seasonality->week.seen) == open;
         fine += FINE_IN_A_BIN)
        count++;
    return count;
}

/* The integral of the factors of the day over so many whole half hours. */
static double sum_half_hours(const tv_seasonality *seasonality, int first, int count) {
    double sum = 0;
    for (int bin = first; bin < first + count; bin++) {
        const float *e = &seasonality->fine_excess[(ptrdiff_t)bin * FINE_IN_A_BIN];
        const double excess = (e[0] + e[1] + e[2]) + (e[3] + e[4] + e[5]);
        sum +=
            expf(seasonality->factor_log[bin]) * (FINE_IN_A_BIN + seasonality->fine.trust * excess);
    }
    return FINE_S * sum;
}

/* Walks one day of the clock at most, passing over the hours when the market is shut. What is left
 * of the span is whole days like that one. Every estimate asks for a day, so it goes by half hours
 * where it can. */
tv_season_ahead tv_seasonality_ahead(const tv_seasonality *seasonality, double from_s,
                                     double span_s) {
    place at = place_of(from_s);
    int day = day_of(at), bin = bin_of(at);
    double half_hour = expf(seasonality->factor_log[bin]);
    const tv_opening *opening = &seasonality->opening;
    double opened_s = opening->passed_s > 0 ? opening->passed_s : INFINITY;
    const double now = half_hour * fine_factor(seasonality, at) * day_factor(seasonality, day) *
                       tv_opening_over(opening, opened_s, tv_lesser(span_s, at.left_s));
    /* Within a stretch of trading at unusual hours, it goes on as it is. */
    const bool is_unusual =
        !is_open(seasonality, at) && !is_open(seasonality, place_of(from_s - FINE_S));
    if (span_s == 0 || (span_s <= at.left_s && (is_open(seasonality, at) || is_unusual)))
        return (tv_season_ahead){now, 0};
    double sum = 0, plain_sum = 0, left_s = span_s, shut_s = 0, this_session = INFINITY;
    for (int i = 0; i < TV_FINE_BINS && left_s > 0; i++, at = next_place(at)) {
        if (i > 0 && at.index % TV_FINE_BINS == 0)
            day = tv_next_trading_weekday(seasonality->week_passes, day);
        const bool open = is_open(seasonality, at);
        const bool is_plain = i >= FINE_IN_A_BIN && at.index % FINE_IN_A_BIN == 0 &&
                              (!open || (shut_s == 0 && opened_s >= TV_OPENING_S));
        const int in_reach = (TV_FINE_BINS - i) / FINE_IN_A_BIN;
        const int whole =
            !is_plain
                ? 0
                : count_half_hours(seasonality, at, open,
                                   open ? (int)tv_lesser(in_reach, left_s / BIN_S) : in_reach);
        if (whole > 0) {
            const double part = open ? sum_half_hours(seasonality, bin_of(at), whole) : 0;
            plain_sum += part;
            sum += part * day_factor(seasonality, day);
            left_s -= open ? whole * BIN_S : 0;
            shut_s += open ? 0 : whole * BIN_S;
            i += whole * FINE_IN_A_BIN - 1;
            at.index += whole * FINE_IN_A_BIN - 1;
            continue;
        }
        if (!open && !(is_unusual && i < FINE_IN_A_BIN)) {
            shut_s += at.left_s;
            continue;
        }
        if (shut_s >= TV_OPENING_AFTER_S) {
            opened_s = 0;
            this_session = tv_lesser(this_session, sum);
        }
        shut_s = 0;
        if (bin != bin_of(at)) {
            bin = bin_of(at);
            half_hour = expf(seasonality->factor_log[bin]);
        }
        const double part_s = tv_lesser(at.left_s, left_s),
                     part = part_s * half_hour * fine_factor(seasonality, at) *
                            tv_opening_over(opening, opened_s, part_s);
        opened_s += part_s;
        plain_sum += part;
        sum += part * day_factor(seasonality, day);
        left_s -= part_s;
    }
    if (left_s == span_s)
        return (tv_season_ahead){now, 0};
    if (left_s > 0) {
        const double days = left_s / (span_s - left_s);
        sum += days * plain_sum * mean_of_days_after(seasonality, day, days);
    }
    return (tv_season_ahead){sum / span_s, 1 - tv_lesser(this_session / sum, 1)};
}

double tv_seasonality_over(const tv_seasonality *seasonality, double from_s, double span_s) {
    double sum = 0, left_s = span_s;
    for (place at = place_of(from_s); left_s > 0; at = next_place(at)) {
        const double part_s = tv_lesser(at.left_s, left_s);
        sum += part_s * expf(seasonality->factor_log[bin_of(at)]) * fine_factor(seasonality, at) *
               day_factor(seasonality, day_of(at));
        left_s -= part_s;
    }
    return sum / span_s * tv_opening_just_passed(&seasonality->opening, span_s);
}

void tv_seasonality_presume_open(tv_seasonality *seasonality) {
    for (int i = 0; i < TV_FINE_BINS; i++)
        seasonality->habit.traded[i] = seasonality->days[i / FINE_IN_A_BIN] > 0 ? UINT8_MAX - 1 : 0;
}

#define TV_SAVED tv_seasonality
static const tv_field fields[] = {
    TV_UP_TO(day_s, TV_SECONDS_MAX),
    TV_FIELD(log_variance, TV_FIELD_SINGLE, -30, 30),
    TV_FIELD(days, TV_FIELD_SINGLE, 0, 1e3),
    TV_FIELD(factor_log, TV_FIELD_SINGLE, -30, 30),
    TV_UP_TO(today_variance, TV_VARIANCE_MAX),
    TV_FIELD(today_s, TV_FIELD_SINGLE, 0, TV_SECONDS_MAX),
    TV_FIELD(habit, TV_FIELD_BYTE, 0, UINT8_MAX),
    TV_CYCLE_FIELDS(fine, TV_FINE_BINS),
    TV_CYCLE_FIELDS(week, TV_WEEKDAYS),
    TV_UP_TO(opening.passed_s, TV_SECONDS_MAX),
    TV_UP_TO(opening.before, TV_VARIANCE_MAX),
    TV_FIELD(opening.excess, TV_FIELD_REAL, -0.9, TV_OPENING_FACTOR_MAX),
    TV_UP_TO(opening.openings, TV_COUNT_MAX),
};

const tv_section tv_seasonality_section = {"SEAS", 2, fields, TV_COUNT(fields), NULL};
