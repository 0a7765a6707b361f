/* A contest of variance forecasts on one series. fit.h gives its rules. */
#include "daemon/estimator/fit/sample.h"

#include "proto/base/array.h"

#include <math.h>
#include <stdlib.h>

#define MINUTE_S 60.0
#define DAY_S 86400.0
#define INTRADAY_MAX_S (4 * 3600.0) /* five longer steps would span a night */
#define WARM_UP 0.15                /* of the rounds, so that every entrant has settled */
#define RISKMETRICS 0.94            /* the decay that its authors chose for daily returns */

enum {
    STEPS_AHEAD = 5,
    CLOSURE_STEPS = 10,
    MEDIAN_OF = 5,   /* ticks, which keeps a stray print out of the target and the baselines */
    BUSY_TICKS = 10, /* within the horizon, for a round to count */
    SCORED_LEAST = 40,
    BLOCKS = 20,
};

typedef struct {
    int64_t time_ns;
    double level; /* the log price */
} point;

static double seconds(int64_t from_ns, int64_t to_ns) {
    return from_ns < to_ns ? (double)((uint64_t)to_ns - (uint64_t)from_ns) / 1e9
                           : -(double)((uint64_t)from_ns - (uint64_t)to_ns) / 1e9;
}

/* Leaves out a tick that is dated after its successor, as the instrument ignores such a date. */
static size_t list_points(const tv_series *series, bool absolute, point *points) {
    size_t count = 0;
    double level = 0;
    for (size_t i = 0; i < series->count; i++) {
        const tv_tick *tick = &series->ticks[i];
        switch (tick->kind) {
        case TV_TICK_OPTION:
            continue;
        case TV_TICK_RETURN:
            level += tick->change.log_return;
            break;
        case TV_TICK_PRICE:
        case TV_TICK_QUOTE:
        case TV_TICK_BAR:
            level = absolute ? tv_tick_price(tick) : log(tv_tick_price(tick));
            break;
        }
        while (count && points[count - 1].time_ns > tick->time_ns)
            count--;
        points[count++] = (point){tick->time_ns, level};
    }
    return count;
}

typedef struct {
    double median_s, mean_s;
    bool is_regular; /* bars, and not ticks */
} pace;

static bool measure_pace(const point *points, size_t count, pace *found) {
    double *gaps = malloc(count * sizeof *gaps);
    if (!gaps)
        return false;
    size_t apart = 0, usual = 0;
    for (size_t i = 1; i < count; i++)
        if (points[i].time_ns > points[i - 1].time_ns)
            gaps[apart++] = seconds(points[i - 1].time_ns, points[i].time_ns);
    *found = (pace){.median_s = apart ? tv_quantile(gaps, apart, 0.5) : 0};
    for (size_t i = 0; i < apart; i++) {
        usual += gaps[i] == found->median_s;
        found->mean_s += gaps[i] / (double)apart;
    }
    found->is_regular = 2 * usual > count;
    free(gaps);
    return true;
}

static void smooth(point *points, size_t count) {
    for (size_t i = count; i-- > 0;) {
        double window[MEDIAN_OF];
        for (size_t k = 0; k < MEDIAN_OF; k++)
            window[k] = points[i >= k ? i - k : 0].level;
        points[i].level = tv_quantile(window, MEDIAN_OF, 0.5);
    }
}

static double square_between(const point *from, const point *to) {
    return (to->level - from->level) * (to->level - from->level);
}

static void next_return_rounds(const point *points, size_t count, tv_contest *contest) {
    for (size_t i = 0; i + 1 < count; i++)
        contest->rounds[contest->count++] =
            (tv_round){.time_ns = points[i].time_ns,
                       .target = (double)i > WARM_UP * (double)(count - 1)
                                     ? square_between(&points[i], &points[i + 1])
                                     : -1,
                       .last_square = i ? square_between(&points[i - 1], &points[i]) : -1,
                       .last_return = i ? points[i].level - points[i - 1].level : 0};
}

static size_t last_by(const point *points, size_t count, size_t from, int64_t time_ns) {
    while (from + 1 < count && points[from + 1].time_ns <= time_ns)
        from++;
    return from;
}

/* There is a round at the end of each step in which a tick came. */
static void intraday_rounds(const point *points, size_t count, size_t busy, tv_contest *contest) {
    const double step_s = contest->step_s;
    const int64_t step_ns = (int64_t)step_s * TV_NS_PER_S;
    size_t active = 0;
    for (size_t next = 0, end = 0; next < count;) {
        const int64_t over = points[next].time_ns % step_ns;
        const int64_t wait_ns = over > 0 ? step_ns - over : -over;
        if (seconds(points[next].time_ns, points[count - 1].time_ns) <=
            (double)wait_ns / 1e9 + contest->horizon_s)
            break;
        const int64_t now_ns = points[next].time_ns + wait_ns,
                      then_ns = now_ns + STEPS_AHEAD * step_ns;
        const size_t start = last_by(points, count, next, now_ns);
        end = last_by(points, count, end, then_ns);
        const bool is_active =
            seconds(points[end].time_ns, then_ns) < step_s && end - start >= busy;
        const bool was_open =
            next && seconds(points[next - 1].time_ns, now_ns) < (CLOSURE_STEPS + 1) * step_s;
        contest->rounds[contest->count++] = (tv_round){
            .time_ns = now_ns,
            .target = is_active ? square_between(&points[start], &points[end]) : -1,
            .last_square = was_open ? square_between(&points[next - 1], &points[start]) : -1,
            .last_return = was_open ? points[start].level - points[next - 1].level : 0};
        active += is_active;
        next = start + 1;
    }
    for (size_t i = 0, passed = 0; i < contest->count; i++)
        if (contest->rounds[i].target >= 0 && (double)++passed <= WARM_UP * (double)active)
            contest->rounds[i].target = -1;
}

/* Sets each round's forecast to a moving average, shrunk by `share` toward `long_run`. */
static void forecast_by_average(tv_contest *contest, double decay, double share, double long_run) {
    double total = 0, weight = 0;
    for (size_t i = 0; i < contest->count; i++) {
        tv_round *round = &contest->rounds[i];
        if (round->last_square >= 0) {
            total = decay * total + round->last_square;
            weight = decay * weight + 1;
        }
        const double average = (weight > 0 ? total / weight : long_run) + 1e-9 * long_run;
        round->forecast =
            contest->horizon_s / contest->step_s * ((1 - share) * average + share * long_run);
    }
}

static double mean_square(const tv_contest *contest) {
    double sum = 0, count = 0;
    for (size_t i = 0; i < contest->count; i++) {
        sum += fmax(contest->rounds[i].last_square, 0);
        count += contest->rounds[i].last_square >= 0;
    }
    return sum / count;
}

/* GARCH(1,1) forecasts are a blend of a moving average and a long-run level. This takes the decay,
 * the blend and an overall factor that turn out best on the very rounds that are scored. */
static void choose_in_hindsight(tv_contest *contest) {
    static const double decays[] = {0.7, 0.8, 0.85, 0.9, 0.92, 0.94, 0.97, 0.985, 0.995, 0.999};
    static const double shares[] = {0, 0.02, 0.05, 0.1, 0.15, 0.2, 0.3, 0.5, 0.7};
    const double long_run = mean_square(contest), scored = (double)contest->scored;
    double least = INFINITY;
    for (size_t choice = 0; choice < TV_COUNT(decays) * TV_COUNT(shares); choice++) {
        forecast_by_average(contest, decays[choice % TV_COUNT(decays)],
                            shares[choice / TV_COUNT(decays)], long_run);
        double factor = 0, loss = 0;
        for (size_t i = 0; i < contest->count; i++)
            if (contest->rounds[i].target >= 0) {
                factor += contest->rounds[i].target / contest->rounds[i].forecast / scored;
                loss += log(contest->rounds[i].forecast) / scored;
            }
        if (!(factor > 0 && loss + log(factor) < least))
            continue;
        least = loss + log(factor);
        for (size_t i = 0; i < contest->count; i++)
            contest->rounds[i].best = factor * contest->rounds[i].forecast;
    }
    if (!isfinite(least))
        contest->scored = 0;
}

static void lay_out(point *points, size_t count, pace p, bool by_steps, tv_contest *contest) {
    contest->is_intraday = !by_steps && p.median_s < INTRADAY_MAX_S;
    if (contest->is_intraday) {
        const bool is_bars = p.is_regular && p.median_s >= MINUTE_S / 2;
        contest->step_s = MINUTE_S * fmax(ceil(p.median_s / MINUTE_S), 1);
        contest->horizon_s = STEPS_AHEAD * contest->step_s;
        if (!is_bars)
            smooth(points, count);
        intraday_rounds(points, count, is_bars ? STEPS_AHEAD - 1 : BUSY_TICKS, contest);
    } else {
        const bool is_daily = by_steps || fabs(p.median_s - DAY_S) <= 3600;
        contest->step_s = contest->horizon_s = is_daily ? DAY_S : round(p.mean_s);
        next_return_rounds(points, count, contest);
    }
    for (size_t i = 0; i < contest->count; i++)
        contest->scored += contest->rounds[i].target >= 0;
    if (contest->scored < SCORED_LEAST)
        contest->scored = 0;
    else
        choose_in_hindsight(contest);
}

bool tv_contest_create(const tv_series *series, bool absolute, bool by_steps, tv_contest *contest) {
    *contest = (tv_contest){.rounds = calloc(series->count + 1, sizeof(tv_round))};
    point *points = calloc(series->count + 1, sizeof *points);
    bool has_memory = points && contest->rounds;
    const size_t count = has_memory ? list_points(series, absolute, points) : 0;
    pace p;
    if (count && (has_memory = measure_pace(points, count, &p)))
        lay_out(points, count, p, by_steps, contest);
    free(points);
    return has_memory;
}

void tv_contest_free(tv_contest *contest) {
    free(contest->rounds);
    contest->rounds = NULL;
}

tv_loss tv_contest_loss(const tv_contest *contest) {
    if (!contest->scored)
        return (tv_loss){NAN, NAN};
    double block[BLOCKS] = {0}, mean = 0, scatter = 0;
    for (size_t i = 0, seen = 0; i < contest->count; i++) {
        const tv_round *r = &contest->rounds[i];
        if (r->target >= 0)
            block[seen++ * BLOCKS / contest->scored] +=
                (log(r->forecast / r->best) + r->target / r->forecast - r->target / r->best) *
                BLOCKS / (double)contest->scored;
    }
    for (size_t b = 0; b < BLOCKS; b++)
        mean += block[b] / BLOCKS;
    for (size_t b = 0; b < BLOCKS; b++)
        scatter += (block[b] - mean) * (block[b] - mean);
    return (tv_loss){mean, sqrt(scatter / (BLOCKS * (BLOCKS - 1)))};
}

tv_loss tv_contest_riskmetrics(tv_contest *contest) {
    forecast_by_average(contest, RISKMETRICS, 0, mean_square(contest));
    return tv_contest_loss(contest);
}
