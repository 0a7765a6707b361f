/* Corsi's heterogeneous autoregression, in logarithms, as a baseline for the contest. */
#include "daemon/estimator/fit.h"

#include "daemon/estimator/base/ridge.h"
#include "daemon/estimator/base/units.h"

#include <math.h>
#include <stdlib.h>

/* The terms are a constant, each life's log mean square beside the middle one's, the middle one's
 * beside the file's, and the two shortest lives' mean returns. */
enum { LIVES = 5, MIDDLE = 2, SIGNED_LIVES = 2, TERMS = 1 + LIVES + SIGNED_LIVES };
enum { FOLDS = 5, SLOTS = 48, NEWTON_STEPS = 20 }; /* a slot is half an hour of the day */
#define FLOOR_SHARE 0.01 /* of the mean square, so that a flat stretch has a logarithm */
#define SLOT_PRIOR 30.0  /* rounds at which a slot is taken to be like any other */
#define RATIO_MAX 100.0  /* of a square to its mean, so that one jump is no time of day */
#define RIDGE 1e-3       /* a round: it only keeps the fit defined */

/* In rounds: a day, a week, a month and beyond, or from two minutes to some days. */
static const double lives[2][LIVES] = {{1.5, 5, 22, 66, 250}, {2, 10, 60, 600, 3000}};

typedef struct {
    double of[TERMS], offset;
} terms;

static bool is_in_fold(const tv_contest *contest, size_t round, size_t fold) {
    return round * FOLDS / contest->count == fold;
}

static size_t slot_of(const tv_contest *contest, const tv_round *round, double ahead_s) {
    const double days = ((double)round->time_ns / TV_NS_PER_S + ahead_s) / TV_DAY_S;
    return contest->is_intraday ? (size_t)((days - floor(days)) * SLOTS) % SLOTS : 0;
}

/* Gives the mean square outside the fold, and each slot's ratio to it. */
static double measure_seasons(const tv_contest *contest, size_t fold, double seasons[SLOTS]) {
    double mean = 0, count = 0, seen[SLOTS] = {0}, sums[SLOTS] = {0};
    for (size_t i = 0; i < contest->count; i++)
        if (!is_in_fold(contest, i, fold) && contest->rounds[i].last_square >= 0)
            mean += (contest->rounds[i].last_square - mean) / ++count;
    for (size_t i = 0; i < contest->count; i++) {
        const tv_round *round = &contest->rounds[i];
        const size_t slot = slot_of(contest, round, -contest->step_s / 2);
        if (!is_in_fold(contest, i, fold) && round->last_square >= 0) {
            sums[slot] += fmin(round->last_square / mean, RATIO_MAX);
            seen[slot]++;
        }
    }
    for (size_t slot = 0; slot < SLOTS; slot++)
        seasons[slot] = (sums[slot] + SLOT_PRIOR) / (seen[slot] + SLOT_PRIOR);
    return mean;
}

static void list_terms(const tv_contest *contest, size_t fold, terms *all) {
    double seasons[SLOTS], squares[LIVES] = {0}, returns[SIGNED_LIVES] = {0}, seen = 0;
    const double mean = measure_seasons(contest, fold, seasons), least = FLOOR_SHARE * mean;
    const double *life = lives[contest->is_intraday];
    for (size_t i = 0; i < contest->count; i++) {
        const tv_round *round = &contest->rounds[i];
        const double season = seasons[slot_of(contest, round, -contest->step_s / 2)];
        seen += round->last_square >= 0;
        for (size_t k = 0; round->last_square >= 0 && k < LIVES; k++)
            squares[k] += (round->last_square / season - squares[k]) / fmin(seen, life[k] + 0.5);
        const double base = squares[MIDDLE] + least;
        all[i].of[0] = 1;
        for (size_t k = 0; k < LIVES; k++)
            all[i].of[1 + k] = log(k == MIDDLE ? base / mean : (squares[k] + least) / base);
        for (size_t k = 0; k < SIGNED_LIVES; k++) {
            returns[k] += (round->last_return / sqrt(season * base) - returns[k]) / life[k + 1];
            all[i].of[1 + LIVES + k] = returns[k] * sqrt(life[k + 1]);
        }
        all[i].offset = log(base * seasons[slot_of(contest, round, contest->horizon_s / 2)] *
                            contest->horizon_s / contest->step_s);
    }
}

static double forecast_of(const terms *round, const double weights[TERMS]) {
    double sum = round->offset;
    for (size_t k = 0; k < TERMS; k++)
        sum += weights[k] * round->of[k];
    return exp(sum);
}

/* Newton's method on QLIKE, damped where the target is far above the forecast. */
static void improve(const tv_contest *contest, size_t fold, const terms *all,
                    double weights[TERMS]) {
    double step[TERMS], sums[TERMS * (TERMS + 1) / 2] = {0};
    for (size_t k = 0; k < TERMS; k++)
        step[k] = RIDGE * weights[k];
    for (size_t i = 0; i < contest->count; i++) {
        if (is_in_fold(contest, i, fold) || contest->rounds[i].target < 0)
            continue;
        const double ratio = contest->rounds[i].target / forecast_of(&all[i], weights);
        for (size_t k = 0, pair = 0; k < TERMS; k++) {
            const double term = all[i].of[k] / (double)contest->scored;
            step[k] += term * (1 - ratio);
            for (size_t j = 0; j <= k; j++)
                sums[pair++] += term * all[i].of[j] * (ratio + 1) / 2;
        }
    }
    float products[TERMS * (TERMS + 1) / 2];
    for (size_t pair = 0; pair < sizeof products / sizeof *products; pair++)
        products[pair] = (float)sums[pair];
    if (tv_ridge_solve(products, TERMS, RIDGE, step))
        for (size_t k = 0; k < TERMS; k++)
            weights[k] -= step[k];
}

tv_loss tv_contest_har(tv_contest *contest) {
    terms *all = malloc((contest->count + 1) * sizeof *all);
    if (!all)
        return (tv_loss){NAN, NAN};
    for (size_t fold = 0; fold < FOLDS; fold++) {
        double weights[TERMS] = {0};
        list_terms(contest, fold, all);
        for (int step = 0; step < NEWTON_STEPS; step++)
            improve(contest, fold, all, weights);
        for (size_t i = 0; i < contest->count; i++)
            if (is_in_fold(contest, i, fold))
                contest->rounds[i].forecast = forecast_of(&all[i], weights);
    }
    free(all);
    return tv_contest_loss(contest);
}
