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
/* While the time of day is being learned, levels still have much of it in them. So within the day
 * a sample's weight grows to its full one over so many days. */
#define SETTLING_DAYS 10.0
enum { MEDIAN_STEPS_MAX = 20 };
#define MEDIAN_TOLERANCE 0.005 /* of the weight on either side */

/* The calendar's profile is shrunk toward flat, and the filter takes up what that leaves. In a
 * steady market the rest is as large as all other movement, so it is measured here: as each half
 * hour's mean departure, clipped, from the level of the last few days. */
#define BIN_S ((double)TV_DAY_S / TV_USUAL_BINS)
#define RECENT_DAYS 2.0
#define DEPARTURE_MAX 0.4
#define DEPARTURE_MEMORY_DAYS 40.0

static double slot_of(const tv_trading_days *days) {
    return floor(days->trading_s / SLOT_S) + 1;
}

static size_t place_of(double slot) {
    return (size_t)fmod(slot, TV_USUAL_SLOTS);
}

static double share_that_counts(const tv_usual *usual, size_t period) {
    return period == TV_USUAL_PERIODS - 1 ? 1 - usual->faded : 1;
}

static double total_weight(const tv_usual *usual) {
    double weight = 0;
    for (size_t i = 0; i < TV_USUAL_PERIODS; i++)
        weight += share_that_counts(usual, i) * tv_sketch_weight(&usual->periods[i]);
    return weight;
}

static double weight_below(const tv_usual *usual, double level) {
    double below = 0;
    for (size_t i = 0; i < TV_USUAL_PERIODS; i++)
        below += share_that_counts(usual, i) * tv_sketch_weight_below(&usual->periods[i], level);
    return below;
}

/* The distribution is made of straight lines, so the rule of false position soon ends. It starts
 * from the last median, which is never far off. */
static double median_level(const tv_usual *usual) {
    const double half = total_weight(usual) / 2;
    double low = INFINITY, high = -INFINITY, low_miss = -half, high_miss = half;
    for (size_t i = 0; i < TV_USUAL_PERIODS; i++)
        tv_sketch_cover(&usual->periods[i], &low, &high);
    double level = tv_within(usual->median, low, high);
    for (int i = 0; i < MEDIAN_STEPS_MAX; i++) {
        const double miss = weight_below(usual, level) - half;
        if (fabs(miss) <= MEDIAN_TOLERANCE * half)
            break;
        *(miss < 0 ? &low : &high) = level;
        *(miss < 0 ? &low_miss : &high_miss) = miss;
        level = low - low_miss * (high - low) / (high_miss - low_miss);
    }
    return level;
}

static void age_to(tv_usual *usual, int64_t period) {
    for (int i = 0; i < TV_USUAL_PERIODS && usual->period + i < period; i++) {
        memmove(&usual->periods[1], &usual->periods[0],
                sizeof usual->periods - sizeof usual->periods[0]);
        usual->periods[0] = (tv_sketch){0};
    }
    usual->period = period;
    if (usual->periods[0].weights[0] == 0 && total_weight(usual) == 0) {
        usual->samples = 0;
        usual->sampled_days = 0;
    }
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
    memset(usual->departures, 0, sizeof usual->departures);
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

static size_t bin_of(const tv_usual_reading *now) {
    return (size_t)(fmod(now->time_of_day_s + TV_DAY_S, TV_DAY_S) / BIN_S);
}

static void learn_departure(tv_usual *usual, const tv_trading_days *days,
                            const tv_usual_reading *now, double log_variance, double weight_days) {
    const double age_days = days->paced_s / TV_DAY_S;
    const double bin_days = tv_lesser(weight_days * days->day_open_s / BIN_S, 1);
    if (usual->slot == 0)
        usual->recent = log_variance;
    float *departure = &usual->departures[bin_of(now)];
    *departure += (float)(tv_within(log_variance - usual->recent - *departure, -DEPARTURE_MAX,
                                    DEPARTURE_MAX) *
                          bin_days / tv_within(age_days, SETTLING_DAYS, DEPARTURE_MEMORY_DAYS));
    usual->recent += (log_variance - usual->recent) *
                     tv_lesser(usual->unsampled_days / tv_within(age_days, 1e-3, RECENT_DAYS), 1);
}

static double level_of(const tv_usual *usual, double log_variance, const tv_usual_reading *now) {
    return log_variance - usual->departures[bin_of(now)] + usual->offset +
           (usual->is_annual ? log(now->annual_factor) : 0);
}

void tv_usual_sample(tv_usual *usual, const tv_trading_days *days, const tv_usual_reading *now) {
    const double log_variance = log(now->var / now->seasonal_factor);
    if (usual->daily != days->daily)
        tv_usual_change_units(usual);
    usual->daily = days->daily;
    usual->log_annual_factor = log(now->annual_factor);
    if (usual->samples == 0)
        usual->offset = -log_variance;
    const double span_days = tv_within(usual->unsampled_days, 1e-9, SAMPLE_DAYS_MAX);
    const double settled =
        days->daily ? 1 : tv_within(days->paced_s / TV_DAY_S / SETTLING_DAYS, 1e-3, 1);
    if (!days->daily)
        learn_departure(usual, days, now, log_variance, span_days * settled);
    if (days->daily)
        remember_close(usual, slot_of(days), log_variance + usual->log_annual_factor);
    else
        remember_day(usual, slot_of(days), (float)log_variance);

    const double periods = (double)now->time_ns / TV_NS_PER_S / PERIOD_S;
    age_to(usual, (int64_t)floor(periods));
    usual->faded = periods - floor(periods);
    tv_sketch_add(&usual->periods[0], level_of(usual, log_variance, now), span_days * settled);
    usual->sampled_days += span_days;
    usual->samples++;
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
    const double log_variance = log(now->var / now->seasonal_factor);
    report.change_1d = change_in_a_day(usual, days, log_variance);
    const double total = total_weight(usual);
    if (usual->samples < ENOUGH_SAMPLES || usual->sampled_days < ENOUGH_DAYS || total == 0)
        return report;
    const double level = level_of(usual, log_variance, now);
    report.usual_vol = sqrt(now->var * now->annual_factor * exp(usual->median - level));
    report.percentile = tv_lesser(100 * weight_below(usual, level) / total, 100);
    return report;
}

void tv_usual_merge(tv_usual *live, const tv_usual *past, bool is_alike) {
    if (past->samples == 0)
        return;
    tv_usual other = *past;
    if (live->samples == 0) {
        *live = other;
        live->slot = live->first_slot = 0;
        if (!is_alike)
            tv_usual_change_units(live);
        return;
    }
    if (live->daily == other.daily && other.samples > live->samples)
        memcpy(live->departures, other.departures, sizeof other.departures);
    if (live->daily != other.daily || live->is_annual || other.is_annual) {
        make_annual(live);
        make_annual(&other);
    }
    age_to(&other, other.period < live->period ? live->period : other.period);
    age_to(live, other.period);
    for (size_t i = 0; i < TV_USUAL_PERIODS; i++)
        tv_sketch_merge(&live->periods[i], &other.periods[i], live->offset - other.offset);
    live->samples += other.samples;
    live->sampled_days += other.sampled_days;
    if (total_weight(live) > 0)
        live->median = median_level(live);
}

#define TV_SAVED tv_usual
#define LOG_MAX 3000 /* beyond the logarithm of any double, and of sums of a few */
#define PERIOD(i)                                                                                  \
    TV_FIELD(periods[i].weights, TV_FIELD_SINGLE, 0, 1e12),                                        \
        TV_FIELD(periods[i].means, TV_FIELD_SINGLE, -LOG_MAX, LOG_MAX)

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
    TV_UP_TO(sampled_days, TV_SECONDS_MAX),
    TV_UP_TO(unsampled_days, TV_SECONDS_MAX),
    TV_WITHIN(median, LOG_MAX),
    TV_UP_TO(slot, TV_SECONDS_MAX),
    TV_UP_TO(first_slot, TV_SECONDS_MAX),
    TV_FIELD(day, TV_FIELD_SINGLE, -LOG_MAX, LOG_MAX),
    TV_FIELD(day_before, TV_FIELD_SINGLE, -LOG_MAX, LOG_MAX),
    TV_WITHIN(recent, LOG_MAX),
    TV_FIELD(departures, TV_FIELD_SINGLE, -2 * LOG_MAX, 2 * LOG_MAX),
    TV_WITHIN(closes, LOG_MAX),
    TV_UP_TO(close_gap_days, TV_SECONDS_MAX),
};

static bool is_consistent(const void *state) {
    const int64_t period = ((const tv_usual *)state)->period;
    return fabs((double)period * PERIOD_S) < 2 * (double)INT64_MAX / TV_NS_PER_S;
}

const tv_section tv_usual_section = {"USUL", 1, fields, TV_COUNT(fields), is_consistent};
