#include "daemon/estimator/risk/value_at_risk.h"

#include "daemon/estimator/base/units.h"
#include "proto/base/bounds.h"

#include <math.h>
#include <string.h>

/* A bias of zero counts for so many returns, and those seen are forgotten over so many. */
#define PRIOR_RETURNS 300.0
#define PRIOR_DAYS_OF_TICKS 100.0 /* days that are forecast from ticks can be further out */
#define MEMORY_RETURNS 1000.0
#define SQUARED_SCORE_MAX 36.0 /* so that one crash does not set the scale */
#define FACTOR_MAX 4.0         /* the most that the variance is corrected, either way */

/* When ticks follow daily closes, the closes' variance stands for the first day, whose length and
 * night are not known yet, and then fades over so many more. */
#define HANDOVER_DAYS 4.0

/* The closes of a thin market or of an index with stale members follow on from the day before. The
 * correlation starts from 0, which counts for so many days, and takes returns clipped to a size. */
#define SERIAL_PRIOR_DAYS 500.0
#define SERIAL_SCORE_MAX 3.0
#define POINT_SDS 2.0 /* about where the usual points lie */

#define SHORT_DAY_SHARE 0.05 /* of a session, by which a half day is sure to differ */

enum { LIVE_AFTER_UPDATES = 30 };

enum { FIVE_MINUTES, ONE_HOUR, ONE_DAY, TEN_DAYS };
static const tv_risk_horizon calibrated[TV_CALIBRATIONS] = {
    {.open_s = 300}, {.open_s = TV_HOUR_S}, {.days = 1}, {.days = 10}};

static double length_s(const tv_risk_horizon *horizon) {
    return horizon->days > 0 ? (double)horizon->days * TV_DAY_S : horizon->open_s;
}

/* The shorter of the two fixed horizons of its kind. `share` is the longer one's, by logarithms. */
static const tv_calibration *neighbours(const tv_risk_state *state, const tv_risk_horizon *horizon,
                                        double *share) {
    const size_t first = horizon->days > 0 ? ONE_DAY : FIVE_MINUTES;
    const double from_s = length_s(&calibrated[first]), to_s = length_s(&calibrated[first + 1]);
    const double at_s = length_s(horizon);
    *share = at_s <= from_s ? 0 : at_s >= to_s ? 1 : log(at_s / from_s) / log(to_s / from_s);
    return &state->calibrations[first];
}

static double between(double from, double to, double share) {
    return from + share * (to - from);
}

static double correction(const tv_risk_state *state, const tv_risk_horizon *horizon) {
    double share;
    const tv_calibration *pair = neighbours(state, horizon, &share);
    return 1 + between(pair[0].bias, pair[1].bias, share);
}

double tv_risk_variance(const tv_risk_state *state, const tv_risk_horizon *horizon,
                        const tv_risk_source *source) {
    const double factor = correction(state, horizon);
    if (horizon->days == 0)
        return factor * source->over(source->context, horizon->open_s);
    const tv_trading_days *days = &state->days;
    const tv_days_ahead ahead = tv_schedule_days_ahead(source->schedule, horizon->days);
    const double usual_s = horizon->days * days->day_open_s;
    const double usual = source->over(source->context, usual_s);
    double own =
        factor * usual * tv_nights_ratio(&state->nights, days, horizon->days, ahead.weekends);
    if (fabs(ahead.open_s - usual_s) >
        SHORT_DAY_SHARE * days->day_open_s) /* it has its whole night */
        own += factor * (source->over(source->context, ahead.open_s) - usual);
    if (state->closes_variance == 0)
        return own;
    const double share = tv_within((days->paced_s / TV_DAY_S - 1) / HANDOVER_DAYS, 0, 1);
    return between(horizon->days * state->closes_variance, own, share);
}

double tv_risk_day_variance(const tv_risk_state *state) {
    return state->day_variance * tv_nights_ratio(&state->nights, &state->days, 1, 0);
}

/* Breaches over ten days are so few that the weight of those tails starts from what one day has
 * learned. Their scale does not: returns that trend or reverse make it differ. */
static double inherited_weight(const tv_risk_state *state, const tv_risk_horizon *horizon,
                               int side) {
    return horizon->days > 1 ? state->calibrations[ONE_DAY].tails.sides[side].weight : 0;
}

/* The mean that the last close leads one to expect, as a share of the distance to the points. */
static double serial_shift(const tv_risk_state *state, const tv_risk_horizon *horizon) {
    if (horizon->days == 0)
        return 0;
    const tv_average *serial = &state->serial;
    const double correlation = serial->mean * serial->count / (serial->count + SERIAL_PRIOR_DAYS);
    return correlation * state->last_score / sqrt(horizon->days) / POINT_SDS;
}

tv_tails tv_risk_tails(const tv_risk_state *state, const tv_risk_horizon *horizon) {
    double share;
    const tv_calibration *pair = neighbours(state, horizon, &share);
    tv_tails learned = {0};
    for (int side = 0; side < TV_SIDES; side++) {
        const tv_tail_side *from = &pair[0].tails.sides[side], *to = &pair[1].tails.sides[side];
        learned.sides[side] = (tv_tail_side){
            between(from->log_point, to->log_point, share),
            between(from->weight, inherited_weight(state, horizon, side) + to->weight, share)};
    }
    const double shift = serial_shift(state, horizon);
    learned.sides[TV_LOWER].log_point -= shift;
    learned.sides[TV_UPPER].log_point += shift;
    const tv_tails common = tv_tails_common(horizon, true);
    return tv_tails_shrunk(&learned, &common);
}

bool tv_risk_is_live(const tv_risk_state *state, const tv_risk_horizon *horizon) {
    return state->updates >= LIVE_AFTER_UPDATES &&
           (horizon->days == 0 || state->closes_variance > 0 ||
            tv_trading_days_are_known(&state->days));
}

/* When a day begins, its nights, its calibration and its record all ask for the same variance. */
typedef struct {
    const tv_risk_source *source;
    double *open_s, *variance; /* the last answer */
} memo;

static double remembered_variance(const void *context, double open_s) {
    const memo *last = context;
    if (open_s != *last->open_s)
        *last->variance = last->source->over(last->source->context, open_s);
    *last->open_s = open_s;
    return *last->variance;
}

/* One update, as each horizon sees it. */
typedef struct {
    tv_risk_state *state;
    const tv_risk_source *source;
    tv_risk_mark whole_before, open_before;
    bool learns, outage;
} passage;

static tv_risk_mark mark_for(const tv_risk_state *state, const tv_risk_horizon *horizon) {
    return horizon->days > 0 ? (tv_risk_mark){state->days.trading_s, state->level} : state->open;
}

static tv_pending_state check(const passage *at, const tv_pending *pending,
                              const tv_risk_horizon *horizon, double *change) {
    if (at->outage)
        return TV_PENDING_NONE;
    return tv_pending_check(pending, length_s(horizon),
                            horizon->days > 0 ? at->whole_before : at->open_before,
                            mark_for(at->state, horizon), change);
}

/* Daily closes can score no horizon of open market, so none is forecast for them. */
static tv_pending begin(const passage *at, const tv_risk_horizon *horizon) {
    const tv_risk_state *state = at->state;
    if (!at->learns || !tv_risk_is_live(state, horizon) ||
        (horizon->days == 0 && state->days.daily))
        return (tv_pending){0};
    return (tv_pending){mark_for(state, horizon),
                        sqrt(tv_risk_variance(state, horizon, at->source))};
}

static void learn(const tv_risk_state *state, tv_calibration *calibration,
                  const tv_risk_horizon *horizon, double change) {
    const double score = change / calibration->pending.sd;
    tv_tails start = tv_tails_common(horizon, true);
    for (int side = 0; side < TV_SIDES; side++)
        start.sides[side].weight += inherited_weight(state, horizon, side);
    tv_tails_learn(&calibration->tails, &start, score);
    calibration->count = tv_lesser(calibration->count + 1, MEMORY_RETURNS);
    const double surprise = tv_lesser(score * score, SQUARED_SCORE_MAX) - 1;
    const double prior =
        horizon->days > 0 && !state->days.daily ? PRIOR_DAYS_OF_TICKS : PRIOR_RETURNS;
    const double factor = (1 + calibration->bias) * (1 + surprise / (calibration->count + prior));
    calibration->bias = tv_within(factor, 1 / FACTOR_MAX, FACTOR_MAX) - 1;
}

static double rival_after(double variance, const tv_pending *pending, double change) {
    return tv_riskmetrics_next(variance > 0 ? variance : pending->sd * pending->sd, change);
}

/* `score` is 0 if the day had none. */
static void follow_closes(tv_risk_state *state, double score) {
    score = tv_within(score, -SERIAL_SCORE_MAX, SERIAL_SCORE_MAX);
    if (score != 0 && state->last_score != 0)
        tv_average_add(&state->serial, score * state->last_score, TV_SERIAL_MEMORY_DAYS);
    state->last_score = score;
}

static void calibrate(const passage *at, size_t index) {
    tv_risk_state *state = at->state;
    tv_calibration *calibration = &state->calibrations[index];
    double change;
    const tv_pending_state found = check(at, &calibration->pending, &calibrated[index], &change);
    if (found == TV_PENDING_ENDED)
        learn(state, calibration, &calibrated[index], change);
    if (found == TV_PENDING_ENDED && index == ONE_DAY)
        state->rival_variance = rival_after(state->rival_variance, &calibration->pending, change);
    if (index == ONE_DAY && state->days.daily)
        follow_closes(state, found == TV_PENDING_ENDED ? change / calibration->pending.sd : 0);
    if (found != TV_PENDING_RUNS)
        calibration->pending = begin(at, &calibrated[index]);
}

/* The rival starts from our own first variance, and takes several days as so many single ones. */
static void keep_record(const passage *at, tv_track_record *record, const tv_risk_horizon *horizon,
                        const tv_risk_points *points) {
    double change;
    const tv_pending_state found = check(at, &record->pending, horizon, &change);
    if (found == TV_PENDING_RUNS)
        return;
    if (found == TV_PENDING_ENDED) {
        tv_track_record_score(record, points, change);
        record->rival_variance = rival_after(record->rival_variance, &record->pending, change);
    }
    record->pending = begin(at, horizon);
    if (record->pending.sd == 0)
        return;
    const double rival =
        horizon->days > 0 ? horizon->days * at->state->rival_variance : record->rival_variance;
    record->rival_sd = rival > 0 ? sqrt(rival) : record->pending.sd;
    const tv_tails shape = tv_risk_tails(at->state, horizon);
    for (size_t i = 0; i < points->count; i++)
        record->points[i] = (float)tv_tails_quantile(&shape, points->normal[i]);
}

static void drop_pending(tv_risk_state *state) {
    for (size_t i = 0; i < TV_CALIBRATIONS; i++)
        state->calibrations[i].pending = (tv_pending){0};
    for (size_t i = 0; i < TV_RISK_HORIZONS_MAX; i++)
        state->records[i].pending = (tv_pending){0};
}

/* The tails are the market's, but a bias is of one way of forecasting. */
static void change_pace(tv_risk_state *state, bool daily) {
    state->closes_variance = state->days.daily && !daily ? state->day_variance : 0;
    state->day_variance = state->last_score = 0;
    tv_trading_days_restart(&state->days, daily);
    state->nights = (tv_nights){0};
    for (size_t i = 0; i < TV_CALIBRATIONS; i++)
        state->calibrations[i].bias = state->calibrations[i].count = 0;
    drop_pending(state);
}

/* A forecast takes in news when that comes, as it was then expected. So nothing that is saved
 * depends on events that lie ahead, which the user may still change. Gives the news's share. */
static double add_news(tv_pending *pending, const tv_risk_horizon *horizon,
                       const tv_risk_step *step) {
    const bool is_open = !tv_stretch_has_closure(&step->time);
    const double news =
        horizon->days > 0 ? step->news_open + step->news_closed : is_open * step->news_open;
    if (pending->sd == 0 || news == 0)
        return 0;
    const double variance = pending->sd * pending->sd + news;
    pending->sd = sqrt(variance);
    return news / variance;
}

static void take_news(tv_risk_state *state, const tv_risk_settings *settings,
                      const tv_risk_step *step) {
    for (size_t i = 0; i < TV_CALIBRATIONS; i++)
        add_news(&state->calibrations[i].pending, &calibrated[i], step);
    tv_tails news = {0};
    tv_tails_add_news(&news, 1);
    for (size_t i = 0; i < settings->horizon_count; i++) {
        tv_track_record *record = &state->records[i];
        const double share = add_news(&record->pending, &settings->horizons[i], step);
        for (size_t k = 0; k < settings->points.count; k++)
            record->points[k] = (float)between(
                record->points[k], tv_tails_quantile(&news, settings->points.normal[k]), share);
    }
}

static void take_back(tv_pending *pending, const tv_risk_state *state) {
    if (pending->start.time_s == state->days.trading_s)
        *pending = (tv_pending){0};
}

void tv_risk_take_back(tv_risk_state *state, double level) {
    for (size_t i = 0; i < TV_CALIBRATIONS; i++)
        take_back(&state->calibrations[i].pending, state);
    for (size_t i = 0; i < TV_RISK_HORIZONS_MAX; i++)
        take_back(&state->records[i].pending, state);
    state->level = level;
    state->last_score = 0;
}

tv_stretch tv_risk_update(tv_risk_state *state, const tv_risk_settings *settings, tv_risk_step step,
                          const tv_risk_source *given) {
    const memo last = {given, &(double){0}, &(double){0}};
    const tv_risk_source *source = &(tv_risk_source){remembered_variance, &last, given->schedule};
    tv_stretch *time = &step.time;
    const bool goes_on = state->days.day_open_s > 0 && time->time_ns >= state->time_ns;
    time->wall_s = goes_on ? tv_seconds_between(state->time_ns, time->time_ns) : time->open_s;
    const double move = goes_on ? step.level - state->level : 0;
    if (time->daily != state->days.daily)
        change_pace(state, time->daily);
    const double news = step.news_open + step.news_closed;
    if (news > 0)
        take_news(state, settings, &step);
    const bool learns = step.live && step.has_returns;
    const passage at = {state,       source, {state->days.trading_s, state->level},
                        state->open, learns, tv_stretch_is_outage(time)};
    state->updates++;
    state->time_ns = time->time_ns;
    state->level = step.level;
    const bool new_day = tv_trading_days_add(&state->days, time);
    if (tv_stretch_has_closure(time)) {
        tv_nights_add(&state->nights, &state->days, time, move,
                      state->day_variance + (state->day_variance > 0) * news);
    } else {
        state->open.time_s += time->open_s;
        state->open.level += move;
    }
    if (new_day)
        tv_nights_end_day(&state->nights, state->day_variance);
    if (new_day && learns)
        state->day_variance = correction(state, &calibrated[ONE_DAY]) *
                              source->over(source->context, state->days.day_open_s);
    for (size_t i = 0; i < TV_CALIBRATIONS; i++)
        calibrate(&at, i);
    for (size_t i = 0; i < settings->horizon_count; i++)
        keep_record(&at, &state->records[i], &settings->horizons[i], &settings->points);
    return *time;
}

void tv_risk_reconfigure(tv_risk_state *state, const tv_risk_settings *old,
                         const tv_risk_settings *settings) {
    tv_track_record kept[TV_RISK_HORIZONS_MAX] = {0};
    for (size_t i = 0; i < settings->horizon_count; i++)
        for (size_t j = 0; j < old->horizon_count; j++)
            if (tv_risk_horizon_equals(&settings->horizons[i], &old->horizons[j]) &&
                tv_risk_points_equal(&old->points, &settings->points))
                kept[i] = state->records[j];
    memcpy(state->records, kept, sizeof kept);
}

void tv_risk_restart(tv_risk_state *state) {
    state->updates = 0;
    change_pace(state, state->days.daily);
}
