/* Joins what two runs over different ticks of one symbol have learned. */
#include "daemon/estimator/risk/value_at_risk.h"

#include "daemon/estimator/base/units.h"
#include "proto/base/bounds.h"

#include <math.h>

/* Daily closes that ended longer ago than this say too little of the present. */
#define CLOSES_AGE_MAX_S (2.0 * TV_WEEK_S)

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

static void merge_days(tv_trading_days *live, const tv_trading_days *past) {
    merge_average(&live->night, &past->night, TV_CLOSURE_MEMORY);
    merge_average(&live->weekend, &past->weekend, TV_CLOSURE_MEMORY);
    if (past->weekend_votes > live->weekend_votes) {
        live->weekend_s = past->weekend_s;
        live->weekend_days = past->weekend_days;
        live->weekend_votes = past->weekend_votes;
    }
    if (past->paced_s > live->paced_s) {
        live->day_open_s = past->day_open_s;
        live->per_year = past->per_year;
    }
    live->paced_s += floor(past->paced_s / TV_DAY_S) * TV_DAY_S;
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
    const double now_s = (double)live->time_ns / TV_NS_PER_S;
    tv_trading_days *days = &live->days;
    live->updates += past->updates;
    if (same_pace)
        merge_days(days, &past->days);
    else if (past->days.daily && now_s - (double)past->time_ns / TV_NS_PER_S < CLOSES_AGE_MAX_S)
        live->closes_variance = past->day_variance;
    if (days->weekend_votes > 0 && days->weekend_s < now_s)
        days->weekend_s += ceil((now_s - days->weekend_s) / TV_WEEK_S) * TV_WEEK_S;
}
