/* Joins what two runs over different ticks of one symbol have learned. */
#include "daemon/estimator/risk/value_at_risk.h"

#include "daemon/estimator/base/units.h"
#include "proto/base/bounds.h"

/* Daily closes that ended longer ago than this say too little of the present. */
#define CLOSES_AGE_MAX_S (14.0 * TV_DAY_S)

static double pooled(double live, double live_count, double past, double past_count) {
    return past_count > 0 ? live + (past - live) * past_count / (live_count + past_count) : live;
}

/* A count that is now past its memory is cut back by the next value. */
static void merge_tails(tv_tails *live, const tv_tails *past) {
    for (int side = 0; side < TV_SIDES; side++) {
        tv_tail_side *own = &live->sides[side];
        own->log_point =
            pooled(own->log_point, live->count, past->sides[side].log_point, past->count);
        own->weight = pooled(own->weight, live->breaches[side], past->sides[side].weight,
                             past->breaches[side]);
        live->breaches[side] += past->breaches[side];
    }
    live->count += past->count;
}

static void merge_average(tv_average *live, const tv_average *past, double memory) {
    live->mean = pooled(live->mean, live->count, past->mean, past->count);
    live->count = tv_lesser(live->count + past->count, memory);
}

static void merge_record(tv_track_record *live, const tv_track_record *past) {
    live->scored += past->scored;
    for (size_t i = 0; i < TV_RISK_TAILS_MAX; i++)
        live->breaches[i] += past->breaches[i];
    live->loss += past->loss;
    live->rival_loss += past->rival_loss;
}

void tv_risk_merge(tv_risk_state *live, const tv_risk_state *past) {
    const bool same_pace = live->days.daily == past->days.daily;
    for (size_t i = 0; i < TV_CALIBRATIONS; i++) {
        tv_calibration *own = &live->calibrations[i];
        const tv_calibration *other = &past->calibrations[i];
        merge_tails(&own->tails, &other->tails);
        if (same_pace) {
            own->bias = pooled(own->bias, own->count, other->bias, other->count);
            own->count += other->count;
        }
    }
    for (size_t i = 0; i < TV_RISK_HORIZONS_MAX; i++)
        merge_record(&live->records[i], &past->records[i]);
    merge_average(&live->serial, &past->serial, TV_SERIAL_MEMORY_DAYS);
    if (live->rival_variance == 0)
        live->rival_variance = past->rival_variance;
    if (live->days.day_open_s == 0)
        return;
    live->updates += past->updates;
    tv_trading_days_merge(&live->days, same_pace ? &past->days : NULL, live->time_ns);
    if (same_pace) {
        merge_average(&live->nights.night, &past->nights.night, TV_CLOSURE_MEMORY);
        merge_average(&live->nights.weekend, &past->nights.weekend, TV_CLOSURE_MEMORY);
    } else if (past->days.daily &&
               (double)live->time_ns / TV_NS_PER_S - (double)past->time_ns / TV_NS_PER_S <
                   CLOSES_AGE_MAX_S) {
        live->closes_variance = past->day_variance;
    }
}
