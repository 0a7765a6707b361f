/* One observation through the `auto` filter. */
#include "daemon/estimator/filter/auto/state.h"
#include "proto/base/bounds.h"

#include <math.h>

#define GAP_MEMORY 1000.0 /* updates, so that lives do not change with the hour */
#define NEW_PACE 100.0    /* a few gaps this far from the usual, either way, replace it */
#define GAP_CLIP 20.0     /* one closure on a calendar clock must not stretch every factor's life */

/* The first return is a poor guide to the level, so the n-th step loosens it by this over n^2. */
#define FIRST_LEVEL_VARIANCE 9.0
#define UPDATES_BEFORE_LEARNING 20.0

/* News makes log variance jump, by an amount uniform up to TV_JUMP_MAX. Jumps make up a fixed share
 * of the medium factor's variance, but stay possible however calm the market has been. */
#define JUMP_SHARE (2.0 / 3)
#define JUMP_CHANCE_MIN 0.0005
#define JUMP_CHANCE_MAX 0.05

/* Each return adds log(1 + z^2) less the allowance, where z is its standard score at the usual
 * level. So the limit takes about nine returns at ten times the volatility, and never under four.
 */
#define EXCESS_ALLOWANCE 2.0
#define EXCESS_STEP_MAX 5.5
#define EXCESS_LIMIT 12.0
#define EXCESS_MEMORY 4.0
/* Between surprises, that level follows the returns' clipped squares, whose mean for a normal law
 * is the second. No random number enters it, so whether the filter starts again never depends on
 * the seed. */
#define USUAL_SQUARE_MAX 4.0
#define USUAL_SQUARE_MEAN 0.92
#define USUAL_MEMORY 30.0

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
    s->log_usual = s->log_anchor;
    s->updates = 1;
    s->push = s->excess = 0;
    s->excess_var = (tv_average){0};
    TV_EACH_FACTOR (k)
        s->tilted[k] = 0;
    s->learner.uncertainty = tv_factors_at_rest(s->learner.value);
    s->mixture = (tv_mixture){.of[TV_STEADY].covariance = s->learner.uncertainty};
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

/* Before a move. The level's mean goes into the anchor, and the jumps' out of the medium factor. */
static void recentre(tv_auto_summary *s, double jump_chance) {
    const double anchor = tv_within(s->log_anchor + s->tilted[TV_LEVEL], -TV_AUTO_LOG_ANCHOR_MAX,
                                    TV_AUTO_LOG_ANCHOR_MAX);
    tv_mixture_shift(&s->mixture, TV_LEVEL, s->log_anchor - anchor);
    s->log_anchor = anchor;
    tv_mixture_shift(&s->mixture, TV_MEDIUM, s->push - jump_chance * TV_JUMP_MAX / 2);
}

/* The shifts step by the inverse powers of the plastic number, which fills the square evenly. */
static void shift_lattice(const tv_auto *filter, double shifts[2]) {
    static const double steps[2] = {0.7548776662466927, 0.5698402909980532};
    for (int i = 0; i < 2; i++) {
        const double turns = filter->first_shifts[i] + filter->summary.updates * steps[i];
        shifts[i] = turns < 0x1p52 ? turns - (double)(int64_t)turns : 0;
    }
}

/* Takes the jumps' share out of the medium factor's shock, and returns their probability. */
static double split_off_jumps(tv_factor_move *move, double gaps) {
    const double jump_square = TV_JUMP_MAX * TV_JUMP_MAX / 3;
    const double chance =
        tv_lesser(JUMP_SHARE * move->variance[TV_MEDIUM] / jump_square, JUMP_CHANCE_MAX);
    move->variance[TV_MEDIUM] -= chance * jump_square;
    return tv_greater(chance, JUMP_CHANCE_MIN * tv_within(gaps, 1e-3, 1));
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

/* Page's test of the returns against the level. The reverting factors can follow a burst, but they
 * would keep pulling a new regime back to the old, so the filter then starts again from it. */
static void watch_level(tv_auto *filter, const tv_observation *o) {
    tv_auto_summary *s = &filter->summary;
    const double square = o->log_return * o->log_return;
    const double expected = exp(s->log_usual) * o->effective_dt_days + o->noise_var;
    if (s->excess == 0)
        s->log_usual = tv_within(
            s->log_usual + (tv_lesser(square / expected, USUAL_SQUARE_MAX) - USUAL_SQUARE_MEAN) /
                               tv_lesser(s->updates, USUAL_MEMORY),
            -TV_AUTO_LOG_ANCHOR_MAX, TV_AUTO_LOG_ANCHOR_MAX);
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
    const double square = o->log_return * o->log_return;
    if (s->updates == 0 && square == 0)
        return 0;
    if (s->updates == 0)
        tv_auto_begin(filter, square / o->effective_dt_days);

    const tv_factor_move move = elapse(s, o->dt_days);
    tv_mixture_update update = {.move = move, .particles = filter->particles};
    update.jump_chance = split_off_jumps(&update.move, o->dt_days / s->gap_days.mean);
    recentre(s, update.jump_chance);
    shift_lattice(filter, update.shifts);
    const double anchor = exp(s->log_anchor), unit = anchor * o->effective_dt_days;
    const tv_auto_step step = update.step = (tv_auto_step){
        .square = in_anchors(square / unit),
        .noise = in_anchors(tv_greater(o->noise_var / unit, square > 0 ? 0 : FLAT_NOISE_SHARE)),
        .bar_square = in_anchors((o->returns > 1 ? o->returns * o->square : square) / unit),
        .returns = (float)tv_greater(o->returns, 1),
        .tails = (float)s->learner.value[TV_AUTO_TAILS]};
    const tv_mixture_result weighed = tv_mixture_observe(&s->mixture, &update);

    double constant_slope;
    const double constant = log_constant(step.tails, &constant_slope);
    const double surprise =
        step.square / (weighed.expected + step.noise); /* a squared standard score */
    /* Leverage is a correlation, so its push on log variance grows as the root of time. */
    const double sds = copysign(tv_lesser(sqrt(surprise), PUSH_SDS_MAX), o->log_return);
    const tv_auto_scores scores = {
        .variance_score = tv_within(weighed.variance_score, -step.returns, SURPRISE_MAX),
        .tails_score = weighed.tails_score + constant_slope,
        .returns = step.returns,
        .push = sds * sqrt(tv_lesser(o->dt_days, 1))};
    s->flat_run = square > 0 ? 0 : tv_lesser(s->flat_run + 1, FLAT_RUN);
    tv_learner_update(&s->learner, &move, &scores,
                      filter->learns && s->updates > UPDATES_BEFORE_LEARNING &&
                          s->flat_run < FLAT_RUN);

    s->push = s->learner.value[TV_AUTO_LEVERAGE] * scores.push;
    s->var = anchor * exp(s->push) * weighed.variance;
    s->ess = tv_within(weighed.effective_share * (double)filter->particles, 1,
                       (double)filter->particles);
    TV_EACH_FACTOR (k)
        s->tilted[k] = weighed.tilted[k];
    s->updates++;
    watch_level(filter, o);
    return weighed.log_density + constant - 0.5 * log(unit);
}
