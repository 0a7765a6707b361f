#include "daemon/estimator/risk/usual.h"

#include "daemon/estimator/base/units.h"
#include "proto/base/bounds.h"

#include <math.h>
#include <string.h>

#define PERIOD_S (TV_DAYS_PER_YEAR * TV_DAY_S / (TV_USUAL_PERIODS - 1))
#define SLOT_S ((double)TV_DAY_S / TV_USUAL_SLOTS)

/* With less past than this, a percentile says nothing. */
#define ENOUGH_DAYS 2.0
enum { ENOUGH_SAMPLES = 20 };
#define SAMPLE_DAYS_MAX 7.0 /* that one sample stands for, after a hole in the data */
enum { MEDIAN_BISECTIONS = 20 };

static double slot_of(const tv_trading_days *days) {
    return floor(days->trading_s / SLOT_S) + 1;
}

static size_t place_of(double slot) {
    return (size_t)fmod(slot, TV_USUAL_SLOTS);
}

static double weight_of(const tv_usual *usual, size_t period) {
    return usual->periods[period].weight * (period == TV_USUAL_PERIODS - 1 ? 1 - usual->faded : 1);
}

static double days_seen(const tv_usual *usual) {
    double days = 0;
    for (size_t i = 0; i < TV_USUAL_PERIODS; i++)
        days += weight_of(usual, i);
    return days;
}

static double share_below(const tv_usual *usual, double level) {
    double below = 0;
    for (size_t i = 0; i < TV_USUAL_PERIODS; i++)
        if (usual->periods[i].weight > 0)
            below += weight_of(usual, i) * tv_sketch_share_below(&usual->periods[i], level);
    return below / days_seen(usual);
}

/* It lies between the periods' own medians. */
static double median_level(const tv_usual *usual) {
    double low = INFINITY, high = -INFINITY;
    for (size_t i = 0; i < TV_USUAL_PERIODS; i++)
        if (usual->periods[i].weight > 0) {
            low = tv_lesser(low, usual->periods[i].points[TV_SKETCH_POINTS / 2]);
            high = tv_greater(high, usual->periods[i].points[TV_SKETCH_POINTS / 2]);
        }
    for (int i = 0; i < MEDIAN_BISECTIONS && low < high; i++) {
        const double middle = (low + high) / 2;
        *(share_below(usual, middle) < 0.5 ? &low : &high) = middle;
    }
    return (low + high) / 2;
}

static void age_to(tv_usual *usual, int64_t period) {
    for (int i = 0; i < TV_USUAL_PERIODS && usual->period + i < period; i++) {
        memmove(&usual->periods[1], &usual->periods[0],
                sizeof usual->periods - sizeof usual->periods[0]);
        usual->periods[0] = (tv_sketch){0};
    }
    usual->period = period;
}

bool tv_usual_is_due(tv_usual *usual, const tv_trading_days *days, double open_s) {
    usual->unsampled_days += open_s / days->day_open_s;
    return usual->unsampled_days > 0 &&
           (days->daily || usual->daily || slot_of(days) != usual->slot);
}

static void make_annual(tv_usual *usual) {
    if (!usual->is_annual)
        usual->offset -= usual->log_annual_factor;
    usual->is_annual = true;
}

void tv_usual_change_units(tv_usual *usual) {
    if (usual->samples > 0)
        make_annual(usual);
    usual->slot = usual->first_slot = 0;
}

/* Slots that passed with no update, as at night, hold the sample before them. */
static void remember_day(tv_usual *usual, double slot, float log_variance) {
    if (usual->slot == 0 || slot < usual->slot)
        usual->first_slot = usual->slot = slot;
    const float held = usual->day[place_of(usual->slot)];
    const int skipped = (int)tv_within(slot - usual->slot - 1, 0, TV_USUAL_SLOTS);
    for (int i = 1; i <= skipped; i++)
        usual->day[place_of(usual->slot + i)] = held;
    usual->day_before = usual->day[place_of(slot)];
    usual->day[place_of(slot)] = log_variance;
    usual->slot = slot;
}

static void remember_close(tv_usual *usual, double slot, double log_annual_variance) {
    if (usual->slot == 0)
        usual->first_slot = slot;
    usual->closes[1] = usual->closes[0];
    usual->closes[0] = log_annual_variance;
    usual->close_gap_days = usual->unsampled_days;
    usual->slot = slot;
}

static double level_of(const tv_usual *usual, double log_variance, double annual_factor) {
    return log_variance + usual->offset + (usual->is_annual ? log(annual_factor) : 0);
}

void tv_usual_sample(tv_usual *usual, const tv_trading_days *days, const tv_usual_reading *now) {
    const double log_variance = log(now->var / now->time_of_day);
    if (usual->daily != days->daily)
        tv_usual_change_units(usual);
    usual->daily = days->daily;
    usual->log_annual_factor = log(now->annual_factor);
    if (usual->samples++ == 0)
        usual->offset = -log_variance;
    if (days->daily)
        remember_close(usual, slot_of(days), log_variance + usual->log_annual_factor);
    else
        remember_day(usual, slot_of(days), (float)log_variance);

    const double periods = (double)now->time_ns / TV_NS_PER_S / PERIOD_S;
    age_to(usual, (int64_t)floor(periods));
    usual->faded = periods - floor(periods);
    tv_sketch_add(&usual->periods[0], level_of(usual, log_variance, now->annual_factor),
                  tv_within(usual->unsampled_days, 1e-9, SAMPLE_DAYS_MAX));
    usual->unsampled_days = 0;
    usual->median = median_level(usual);
}

/* Between yesterday's samples, the level is taken to have moved evenly. */
static double change_in_a_day(const tv_usual *usual, const tv_trading_days *days,
                              double log_variance) {
    if (usual->slot == 0 || usual->daily != days->daily)
        return NAN;
    if (usual->daily)
        return usual->slot > usual->first_slot && round(usual->close_gap_days) <= 1
                   ? expm1((usual->closes[0] - usual->closes[1]) / 2)
                   : NAN;
    if (usual->slot - usual->first_slot < TV_USUAL_SLOTS)
        return NAN;
    const double along = tv_within(days->trading_s / SLOT_S + 1 - usual->slot, 0, 1);
    const double next = usual->day[place_of(usual->slot + 1)];
    return expm1((log_variance - usual->day_before - along * (next - usual->day_before)) / 2);
}

tv_usual_report tv_usual_compare(const tv_usual *usual, const tv_trading_days *days,
                                 const tv_usual_reading *now) {
    tv_usual_report report = {NAN, NAN, NAN};
    if (usual->samples == 0)
        return report;
    const double log_variance = log(now->var / now->time_of_day);
    report.change_1d = change_in_a_day(usual, days, log_variance);
    if (usual->samples < ENOUGH_SAMPLES || days_seen(usual) < ENOUGH_DAYS)
        return report;
    const double level = level_of(usual, log_variance, now->annual_factor);
    report.usual_vol = sqrt(now->var * now->annual_factor * exp(usual->median - level));
    report.percentile = tv_lesser(100 * share_below(usual, level), 100);
    return report;
}

void tv_usual_merge(tv_usual *live, const tv_usual *past) {
    if (past->samples == 0)
        return;
    tv_usual other = *past;
    if (live->samples == 0) {
        *live = other;
        live->slot = live->first_slot = 0;
        return;
    }
    if (live->daily != other.daily || live->is_annual || other.is_annual) {
        make_annual(live);
        make_annual(&other);
    }
    age_to(&other, other.period < live->period ? live->period : other.period);
    age_to(live, other.period);
    for (size_t i = 0; i < TV_USUAL_PERIODS; i++)
        tv_sketch_merge(&live->periods[i], &other.periods[i], live->offset - other.offset);
    live->samples += other.samples;
    if (days_seen(live) > 0)
        live->median = median_level(live);
}

#define TV_SAVED tv_usual
#define LOG_MAX 3000 /* beyond the logarithm of any double, and of sums of a few */
#define PERIOD(i)                                                                                  \
    TV_FIELD(periods[i].weight, TV_FIELD_SINGLE, 0, 1e12),                                         \
        TV_FIELD(periods[i].points, TV_FIELD_SINGLE, -LOG_MAX, LOG_MAX)

_Static_assert(TV_USUAL_PERIODS == 4, "the table lists each one");

static const tv_field fields[] = {
    TV_WITHIN(offset, LOG_MAX),
    TV_FLAG(is_annual),
    TV_FLAG(daily),
    TV_WITHIN(log_annual_factor, LOG_MAX),
    TV_INT64(period),
    TV_UP_TO(faded, 1),
    PERIOD(0),
    PERIOD(1),
    PERIOD(2),
    PERIOD(3),
    TV_COUNTER(samples),
    TV_UP_TO(unsampled_days, TV_SECONDS_MAX),
    TV_WITHIN(median, LOG_MAX),
    TV_UP_TO(slot, TV_SECONDS_MAX),
    TV_UP_TO(first_slot, TV_SECONDS_MAX),
    TV_FIELD(day, TV_FIELD_SINGLE, -LOG_MAX, LOG_MAX),
    TV_FIELD(day_before, TV_FIELD_SINGLE, -LOG_MAX, LOG_MAX),
    TV_WITHIN(closes, LOG_MAX),
    TV_UP_TO(close_gap_days, TV_SECONDS_MAX),
};

static bool is_consistent(const void *state) {
    const int64_t period = ((const tv_usual *)state)->period;
    return fabs((double)period * PERIOD_S) < 2 * (double)INT64_MAX / TV_NS_PER_S;
}

const tv_section tv_usual_section = {"USUL", 1, fields, TV_COUNT(fields), is_consistent};
