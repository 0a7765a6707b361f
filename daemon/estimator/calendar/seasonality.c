#include "daemon/estimator/calendar/seasonality.h"

#include "daemon/estimator/base/units.h"
#include "proto/base/bounds.h"

#include <math.h>
#include <stdlib.h>

enum { BINS = TV_SEASONALITY_BINS, NEIGHBOURS = 3, FEWEST_BINS_IN_A_DAY = 4 };
#define BIN_S ((double)TV_DAY_S / BINS)
#define MEASURED_SHARE 0.3 /* of a bin, for it to count that day */
#define MEMORY_DAYS 20.0F
/* A bin is pulled toward its neighbours, and they toward flat, with the weight of so many days. */
#define PRIOR_DAYS 2.0
/* No half hour counts as over e to this power times the day's variance, or under its inverse. */
#define LOG_RATIO_MAX 4.0

/* A place in the day: a bin, and the seconds left in it. */
typedef struct {
    int bin;
    double left_s;
} place;

static place place_of(double time_s) {
    const double bins = floor(time_s / BIN_S);
    return (place){(int)(((int64_t)bins % BINS + BINS) % BINS), (bins + 1) * BIN_S - time_s};
}

static place next_bin(place at) {
    return (place){(at.bin + 1) % BINS, BIN_S};
}

static bool measured_today(const tv_seasonality *p, int bin) {
    return p->today_s[bin] > MEASURED_SHARE * BIN_S && p->today_variance[bin] > 0;
}

static double today_log(const tv_seasonality *p, int bin) {
    return log(p->today_variance[bin]) - logf(p->today_s[bin]);
}

/* Today's level is taken against what is known of the same bins, so a partial day is no bias. */
static void learn_from_today(tv_seasonality *p) {
    double all = 0, known = 0;
    int all_count = 0, known_count = 0;
    for (int bin = 0; bin < BINS; bin++) {
        if (!measured_today(p, bin))
            continue;
        all += today_log(p, bin);
        all_count++;
        if (p->days[bin] > 0) {
            known += today_log(p, bin) - p->log_variance[bin];
            known_count++;
        }
    }
    if (all_count < FEWEST_BINS_IN_A_DAY)
        return;
    const double level = known_count ? known / known_count : all / all_count;
    for (int bin = 0; bin < BINS; bin++) {
        if (!measured_today(p, bin))
            continue;
        const double seen = tv_within(today_log(p, bin) - level, -LOG_RATIO_MAX, LOG_RATIO_MAX);
        p->days[bin] = fminf(p->days[bin] + 1, MEMORY_DAYS);
        p->log_variance[bin] += ((float)seen - p->log_variance[bin]) / p->days[bin];
    }
}

static void centre(tv_seasonality *p) {
    float sum = 0, days = 0;
    for (int bin = 0; bin < BINS; bin++) {
        sum += p->days[bin] * p->log_variance[bin];
        days += p->days[bin];
    }
    for (int bin = 0; bin < BINS; bin++)
        if (p->days[bin] > 0)
            p->log_variance[bin] -= sum / days;
}

static void smooth(tv_seasonality *p) {
    for (int bin = 0; bin < BINS; bin++) {
        double sum = 0, weight = PRIOR_DAYS;
        for (int offset = -NEIGHBOURS; offset <= NEIGHBOURS; offset++) {
            const int other = (bin + offset + BINS) % BINS;
            const double nearness = offset ? 1 - abs(offset) / (NEIGHBOURS + 1.0) : 0;
            sum += nearness * p->days[other] * p->log_variance[other];
            weight += nearness * p->days[other];
        }
        p->factor_log[bin] =
            (float)((p->days[bin] * p->log_variance[bin] + PRIOR_DAYS * sum / weight) /
                    (p->days[bin] + PRIOR_DAYS));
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

/* Each is centred on the bins that it has seen, so they are first levelled on those they share. */
void tv_seasonality_merge(tv_seasonality *seasonality, const tv_seasonality *past) {
    tv_seasonality *p = seasonality;
    float offset = 0, shared = 0, past_days = 0;
    for (int bin = 0; bin < BINS; bin++) {
        const float days = fminf(p->days[bin], past->days[bin]);
        offset += days * (p->log_variance[bin] - past->log_variance[bin]);
        shared += days;
        past_days += past->days[bin];
    }
    if (past_days == 0)
        return;
    offset = shared > 0 ? offset / shared : 0;
    for (int bin = 0; bin < BINS; bin++) {
        const float days = fminf(past->days[bin], MEMORY_DAYS - p->days[bin]);
        p->days[bin] += days;
        if (days > 0)
            p->log_variance[bin] +=
                (past->log_variance[bin] + offset - p->log_variance[bin]) * days / p->days[bin];
    }
    centre(p);
    smooth(p);
}

void tv_seasonality_add(tv_seasonality *seasonality, double from_s, double span_s,
                        double variance) {
    for (place at = place_of(from_s); span_s > 0; at = next_bin(at)) {
        const double part_s = tv_lesser(at.left_s, span_s);
        seasonality->today_variance[at.bin] += part_s * variance;
        seasonality->today_s[at.bin] += (float)part_s;
        span_s -= part_s;
    }
}

/* Adds up to `*span_s` of the factor, over at most one day. Bins never seen open take no time. */
static double walk(const tv_seasonality *seasonality, place at, double *span_s) {
    double sum = 0;
    for (int i = 0; i<BINS && * span_s> 0; i++, at = next_bin(at)) {
        if (i > 0 && seasonality->days[at.bin] == 0)
            continue;
        const double part_s = tv_lesser(at.left_s, *span_s);
        sum += part_s * expf(seasonality->factor_log[at.bin]);
        *span_s -= part_s;
    }
    return sum;
}

double tv_seasonality_mean(const tv_seasonality *seasonality, double from_s, double span_s) {
    const place from = place_of(from_s);
    if (span_s <= from.left_s)
        return expf(seasonality->factor_log[from.bin]);
    double left_s = span_s;
    const double sum = walk(seasonality, from, &left_s);
    return sum / (span_s - left_s); /* a longer span is whole days like this one */
}

#define TV_SAVED tv_seasonality
static const tv_field fields[] = {
    TV_UP_TO(day_s, TV_SECONDS_MAX),
    TV_FIELD(log_variance, TV_FIELD_SINGLE, -30, 30),
    TV_FIELD(days, TV_FIELD_SINGLE, 0, 1e3),
    TV_FIELD(factor_log, TV_FIELD_SINGLE, -30, 30),
    TV_UP_TO(today_variance, TV_VARIANCE_MAX),
    TV_FIELD(today_s, TV_FIELD_SINGLE, 0, TV_SECONDS_MAX),
};

const tv_section tv_seasonality_section = {"SEAS", 1, fields, TV_COUNT(fields), NULL};
