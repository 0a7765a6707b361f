/* One observation through the `auto` filter. */
#include "daemon/estimator/filter/auto/state.h"
#include "daemon/estimator/filter/auto/step.h"
#include "daemon/estimator/filter/vector/arrays.h"
#include "proto/base/bounds.h"

#include <math.h>
#include <string.h>

#define GAP_MEMORY 1000.0 /* updates, so that lives do not change with the hour */
#define NEW_PACE 100.0    /* a few gaps this far from the usual, either way, replace it */
#define GAP_CLIP 20.0     /* one closure on a calendar clock must not stretch every factor's life */

/* The first return is a poor guide to the level, so the n-th step loosens it by this over n^2. */
#define FIRST_LEVEL_VARIANCE 9.0
#define UPDATES_BEFORE_LEARNING 20.0

/* News makes log variance jump, by an amount uniform up to JUMP_MAX. Jumps make up a fixed share of
 * the medium factor's variance, but stay possible however calm the market has been. */
#define JUMP_MAX 4.0
#define JUMP_SHARE (2.0 / 3)
#define JUMP_CHANCE_MIN 0.0005
#define JUMP_CHANCE_MAX 0.05
enum { JUMP_STRIDE = 100 }; /* one particle in so many tries a jump at each step */

/* Each return adds log(1 + z^2) less the allowance, where z is its standard score at the level. So
 * the limit takes about nine returns at ten times the volatility, and never under four. */
#define EXCESS_ALLOWANCE 2.0
#define EXCESS_STEP_MAX 5.5
#define EXCESS_LIMIT 12.0
#define EXCESS_MEMORY 4.0

#define PUSH_SDS_MAX 4.0  /* a jump in price has no more leverage than a large return */
#define SURPRISE_MAX 50.0 /* of a squared standard score */

/* The likelihood of an unchanged price grows without bound as variance falls. It is read as a move
 * lost in noise of this share of the level's variance. */
#define FLAT_NOISE_SHARE 0.01
/* So many in a row are a halted market, which would pass for wild swings and heavy tails. */
#define FLAT_RUN 5.0

/* Bounds, in anchors, that keep the kernels' floats finite and out of the denormals. */
#define SQUARE_MIN 1e-15
#define SQUARE_MAX 1e15

void tv_auto_begin(tv_auto *filter, double var) {
    tv_auto_summary *s = &filter->summary;
    s->log_anchor = tv_within(log(var), -TV_AUTO_LOG_ANCHOR_MAX, TV_AUTO_LOG_ANCHOR_MAX);
    s->var = exp(s->log_anchor);
    s->updates = 1;
    s->push = s->excess = 0;
    s->excess_var = (tv_average){0};
    for (int k = 0; k < TV_FACTORS; k++) {
        s->tilted[k] = 0;
        memset(filter->cloud.column[k], 0, filter->cloud.padded * sizeof(float));
    }
    s->covariance = s->learner.uncertainty = tv_factors_at_rest(s->learner.value);
}

static tv_factor_move elapse(tv_auto_summary *s, double dt_days) {
    const double usual = s->gap_days.mean;
    if (dt_days * NEW_PACE < usual || dt_days > NEW_PACE * usual)
        s->gap_days.count /= 2;
    tv_average_add(&s->gap_days, usual > 0 ? tv_lesser(dt_days, GAP_CLIP * usual) : dt_days,
                   GAP_MEMORY);
    tv_factor_move move = tv_factors_move(s->learner.value, dt_days / s->gap_days.mean);
    move.variance[TV_LEVEL] += FIRST_LEVEL_VARIANCE / (s->updates * s->updates);
    return move;
}

/* Also moves the level's mean out of the particles and into the anchor. */
static tv_auto_step plan_move(tv_auto_summary *s, const tv_factor_move *move, double jump_chance) {
    double gain[TV_FACTORS];
    const double sd = sqrt(tv_factors_observe(&s->covariance, move, 0, gain));
    tv_auto_step step = {.returns = 1, .tails = (float)s->learner.value[TV_AUTO_TAILS]};
    for (int k = 0; k < TV_FACTORS; k++) {
        step.keep[k] = (float)move->keep[k];
        step.spread[k] = (float)(gain[k] * sd);
    }
    step.shift[TV_MEDIUM] = (float)(move->keep[TV_MEDIUM] * (s->push - jump_chance * JUMP_MAX / 2));
    const double anchor = tv_within(s->log_anchor + s->tilted[TV_LEVEL], -TV_AUTO_LOG_ANCHOR_MAX,
                                    TV_AUTO_LOG_ANCHOR_MAX);
    step.shift[TV_LEVEL] = (float)(s->log_anchor - anchor);
    s->log_anchor -= step.shift[TV_LEVEL];
    return step;
}

/* Takes the jumps' share out of the medium factor's shock, and returns their probability. */
static double split_off_jumps(tv_factor_move *move, double gaps) {
    const double jump_square = JUMP_MAX * JUMP_MAX / 3;
    const double chance =
        tv_lesser(JUMP_SHARE * move->variance[TV_MEDIUM] / jump_square, JUMP_CHANCE_MAX);
    move->variance[TV_MEDIUM] -= chance * jump_square;
    return tv_greater(chance, JUMP_CHANCE_MIN * tv_within(gaps, 1e-3, 1));
}

/* Those that try a jump are weighted to match its real chance. */
static void try_jumps(tv_cloud *cloud, double chance) {
    const double odds_ratio = chance / (1 - chance) * (JUMP_STRIDE - 1);
    const size_t first = tv_random_bits(&cloud->random) % JUMP_STRIDE;
    double share = tv_random_uniform(&cloud->random);
    for (size_t i = first; i < cloud->count; i += JUMP_STRIDE) {
        cloud->column[TV_MEDIUM][i] += (float)(JUMP_MAX * share);
        cloud->total += (odds_ratio - 1) * cloud->weights[i];
        cloud->weights[i] *= (float)odds_ratio;
        share += 0.6180339887498949; /* the golden ratio spreads any number of them evenly */
        share -= share >= 1;
    }
}

static float in_anchors(double value) {
    return value < SQUARE_MIN ? 0 : (float)tv_lesser(value, SQUARE_MAX);
}

/* The log of the constant before a unit-variance density, and its slope in the degrees of freedom.
 * The series in x = tails / 2 is for log gamma(x + 1/2) - log gamma(x), taken two steps up where it
 * is good to 1e-6. */
static double log_constant(double tails, double *slope) {
    *slope = 0;
    if (tails == 0)
        return -0.5 * log(2 * M_PI);
    const double x = tails / 2, y = x + 2, y2 = y * y;
    const double steps = x * (x + 1) / ((x + 0.5) * (x + 1.5));
    *slope = 0.5 * (0.5 / y + 1 / (8 * y2) - 1 / (64 * y2 * y2) + 1 / x + 1 / (x + 1) -
                    1 / (x + 0.5) - 1 / (x + 1.5) - 1 / (tails - 2));
    return 0.5 * log(steps * steps * y / (M_PI * (tails - 2))) - 1 / (8 * y) + 1 / (192 * y * y2) -
           1 / (640 * y * y2 * y2);
}

/* Weighs the particles again, by what the range adds to the return. The two together are
 * Student-t in `returns` dimensions. `log_density` holds the return's own. */
static tv_auto_sums weigh_range(tv_cloud *cloud, const tv_auto_step *step, const float *variance,
                                float *fit, const float *log_density, float *joint) {
    tv_auto_loops()->score(step, variance, fit, joint, cloud->padded);
    tv_arrays()->blend(1, joint, -1, log_density, 0, joint, cloud->padded);
    tv_cloud_reweigh(cloud, joint);
    return tv_auto_loops()->sum(cloud, step, variance, fit);
}

/* Page's test of the returns against the level. The reverting factors can follow a burst, but they
 * would keep pulling a new regime back to the old, so the filter then starts again from it. */
static void watch_level(tv_auto *filter, const tv_observation *o) {
    tv_auto_summary *s = &filter->summary;
    const double square = o->log_return * o->log_return;
    const double expected =
        exp(s->log_anchor + s->tilted[TV_SLOW]) * o->effective_dt_days + o->noise_var;
    s->excess += tv_lesser(log1p(square / expected), EXCESS_STEP_MAX) - EXCESS_ALLOWANCE;
    if (s->excess <= 0) {
        s->excess = 0;
        s->excess_var = (tv_average){0};
        return;
    }
    tv_average_add(&s->excess_var,
                   tv_lesser(square / o->effective_dt_days, exp(TV_AUTO_LOG_ANCHOR_MAX)),
                   EXCESS_MEMORY);
    if (s->excess > EXCESS_LIMIT) {
        s->gap_days = (tv_average){o->dt_days, 1};
        tv_auto_begin(filter, s->excess_var.mean);
    }
}

double tv_auto_update(void *state, const tv_observation *o) {
    tv_auto *filter = state;
    tv_auto_summary *s = &filter->summary;
    tv_cloud *cloud = &filter->cloud;
    const double square = o->log_return * o->log_return;
    if (s->updates == 0 && square == 0)
        return 0;
    if (s->updates == 0)
        tv_auto_begin(filter, square / o->effective_dt_days);

    const tv_factor_move move = elapse(s, o->dt_days);
    tv_factor_move smooth = move;
    const double jump_chance = split_off_jumps(&smooth, o->dt_days / s->gap_days.mean);
    tv_auto_step step = plan_move(s, &smooth, jump_chance);
    const double anchor = exp(s->log_anchor), unit = anchor * o->effective_dt_days;
    step.square = in_anchors(square / unit);
    step.noise = in_anchors(tv_greater(o->noise_var / unit, square > 0 ? 0 : FLAT_NOISE_SHARE));

    tv_scratch scratch;
    float *shocks = tv_cloud_row(cloud, &scratch, 0), *variance = tv_cloud_row(cloud, &scratch, 1);
    float *fit = tv_cloud_row(cloud, &scratch, 2), *log_density = shocks;
    try_jumps(cloud, jump_chance);
    tv_random_normals(&cloud->random, shocks, cloud->padded);
    const double expected = tv_auto_loops()->move(cloud, &step, shocks, variance) / cloud->total;
    tv_auto_loops()->score(&step, variance, fit, log_density, cloud->padded);
    const double log_mean = tv_cloud_reweigh(cloud, log_density);
    tv_auto_sums sums = tv_auto_loops()->sum(cloud, &step, variance, fit);
    const double tails_score = sums.tails_score / cloud->total;
    tv_auto_step bar = step;
    if (o->returns > 1) {
        bar.returns = (float)o->returns;
        bar.square = in_anchors(o->returns * o->square / unit);
        sums =
            weigh_range(cloud, &bar, variance, fit, log_density, tv_cloud_row(cloud, &scratch, 3));
    }

    double constant_slope;
    const double constant = log_constant(step.tails, &constant_slope);
    const double surprise = step.square / (expected + step.noise); /* a squared standard score */
    /* Leverage is a correlation, so its push on log variance grows as the root of time. */
    const double sds = copysign(tv_lesser(sqrt(surprise), PUSH_SDS_MAX), o->log_return);
    const tv_auto_scores scores = {
        .variance_score = tv_within(sums.variance_score / cloud->total, -bar.returns, SURPRISE_MAX),
        .tails_score = tails_score + constant_slope,
        .returns = bar.returns,
        .push = sds * sqrt(tv_lesser(o->dt_days, 1))};
    s->flat_run = square > 0 ? 0 : tv_lesser(s->flat_run + 1, FLAT_RUN);
    tv_learner_update(&s->learner, &move, &scores,
                      filter->learns && s->updates > UPDATES_BEFORE_LEARNING &&
                          s->flat_run < FLAT_RUN);

    s->push = s->learner.value[TV_AUTO_LEVERAGE] * scores.push;
    s->var = anchor * exp(s->push) * sums.variance / cloud->total;
    for (int k = 0; k < TV_FACTORS; k++)
        s->tilted[k] = sums.tilted[k] / sums.variance;
    s->updates++;
    if (tv_cloud_is_thin(cloud))
        tv_cloud_resample(cloud, filter->scheme, &scratch, NULL);
    watch_level(filter, o);
    return log_mean + constant - 0.5 * log(unit);
}
