#include "daemon/estimator/filter/auto/mixture.h"

#include "proto/base/bounds.h"

#include <math.h>

/* The share of the jumped component that rejoins the steady one at each update. */
#define REJOINING 0.3
#define JUMP_MEAN_FACTOR 13.3995 /* by which a jump multiplies the variance */
#define COVARIANCE_MAX 1e3
#define LOG_WEIGHT_MIN (-60.0)  /* so that no component ever has none */
#define WEIGHT_THAT_COUNTS 0.02 /* toward the effective sample size */

#define TAIL 0.05
#define TAIL_SDS 1.6448536269514722
#define BAND_TOLERANCE 0.02 /* of the last Newton step: the error is then about its square */
enum { BAND_STEPS_MAX = 12 };

/* Each component goes on with a jump and without. Those that jump fill two dimensions. */
enum { BRANCHES = 2 * TV_COMPONENTS, STEADY_SHARE = 6, JUMPING_SHARE = 3 };

typedef struct {
    const tv_component *from;   /* given the sum of its factors */
    double loading[TV_FACTORS]; /* each factor's covariance with the standard score of that sum */
    bool jumps;
    double chance;
    tv_auto_weighed weighed;
    double weight; /* afterwards */
    tv_component after;
} branch;

void tv_mixture_shift(tv_mixture *mixture, int factor, double shift) {
    for (tv_component *c = mixture->of; c < mixture->of + TV_COMPONENTS; c++)
        c->mean[factor] = tv_within(c->mean[factor] + shift, -TV_FACTOR_MAX, TV_FACTOR_MAX);
}

/* Fills the component's two branches. Gives its expected variance without a jump. */
static double weigh_component(tv_component *c, double weight, const tv_mixture_update *update,
                              branch pair[2]) {
    double mean = 0, gain[TV_FACTORS];
    TV_EACH_FACTOR (k)
        mean += c->mean[k] *= update->move.keep[k];
    const double variance = tv_factors_observe(&c->covariance, &update->move, 0, gain),
                 sd = sqrt(variance);
    tv_auto_step step = update->step;
    step.mean = (float)mean;
    step.sd = (float)sd;
    for (int jumps = 0; jumps <= 1; jumps++) {
        branch *b = &pair[jumps];
        b->from = c;
        b->jumps = jumps;
        b->chance = weight * (jumps ? update->jump_chance : 1 - update->jump_chance);
        TV_EACH_FACTOR (k)
            b->loading[k] = tv_within(gain[k] * sd, -TV_FACTOR_MAX, TV_FACTOR_MAX);
        b->weighed = tv_auto_weigh(
            &step, &(tv_auto_draw){update->particles / (jumps ? JUMPING_SHARE : STEADY_SHARE),
                                   {update->shifts[0], update->shifts[1]},
                                   jumps});
    }
    return exp(tv_lesser(mean + variance / 2, TV_FACTOR_MAX * TV_FACTORS));
}

/* The covariance given the sum gets back what is still unknown of the sum. */
static void correct(branch *b) {
    const tv_auto_weighed *w = &b->weighed;
    TV_EACH_FACTOR (i) {
        const double jumps = i == TV_MEDIUM;
        b->after.mean[i] = b->from->mean[i] + b->loading[i] * w->x + jumps * w->jump;
        const double with_x = b->loading[i] * w->x_variance + jumps * w->covariance;
        const double with_jump = b->loading[i] * w->covariance + jumps * w->jump_variance;
        TV_EACH_FACTOR (k)
            if (k <= i)
                b->after.covariance.of[i][k] = b->from->covariance.of[i][k] +
                                               with_x * b->loading[k] +
                                               (k == TV_MEDIUM ? with_jump : 0);
    }
}

/* The normal law with the moments of these shares of the branches. Gives its weight. */
static double collapse(const branch *branches, size_t count, const double *shares,
                       tv_component *c) {
    double weights[BRANCHES], total = 0;
    for (size_t b = 0; b < count; b++)
        total += weights[b] = shares[b] * branches[b].weight;
    tv_component sum = {0};
    for (size_t b = 0; b < count; b++) {
        weights[b] /= total;
        TV_EACH_FACTOR (i)
            sum.mean[i] += weights[b] * branches[b].after.mean[i];
    }
    for (size_t b = 0; b < count; b++) {
        const tv_component *after = &branches[b].after;
        if (weights[b] == 0)
            continue;
        TV_EACH_FACTOR (i)
            TV_EACH_FACTOR (k)
                if (k <= i)
                    sum.covariance.of[i][k] += weights[b] * (after->covariance.of[i][k] +
                                                             (after->mean[i] - sum.mean[i]) *
                                                                 (after->mean[k] - sum.mean[k]));
    }
    TV_EACH_FACTOR (i) {
        c->mean[i] = tv_within(sum.mean[i], -TV_FACTOR_MAX, TV_FACTOR_MAX);
        TV_EACH_FACTOR (k)
            if (k <= i)
                c->covariance.of[i][k] = c->covariance.of[k][i] =
                    tv_within(sum.covariance.of[i][k], -COVARIANCE_MAX, COVARIANCE_MAX);
    }
    return total;
}

/* Sets the weights by the return, or with its range too. Gives the log of their sum before. */
static double share_out(branch *branches, size_t count, bool with_range) {
    double logs[BRANCHES], largest = -INFINITY, total = 0;
    for (size_t b = 0; b < count; b++) {
        logs[b] = with_range ? branches[b].weighed.log_joint : branches[b].weighed.log_density;
        largest = tv_greater(largest, logs[b]);
    }
    for (size_t b = 0; b < count; b++)
        total += branches[b].weight =
            branches[b].chance * exp(tv_greater(logs[b] - largest, LOG_WEIGHT_MIN));
    for (size_t b = 0; b < count; b++)
        branches[b].weight /= total;
    return largest + log(total);
}

/* The share of particles from a branch's old law that would count, under its new one. The first
 * factor is exact for two normal laws, and the second for two uniform ones. */
static double effective_share(const branch *b) {
    const tv_auto_weighed *w = &b->weighed;
    const double v = tv_lesser(w->x_variance, 1);
    const double of_jump =
        b->jumps ? tv_within(sqrt(12 * w->jump_variance) / TV_JUMP_MAX, 1e-3, 1) : 1;
    return sqrt(v * (2 - v)) * exp(-w->x * w->x / (2 - v)) * of_jump;
}

static void summarise(const branch *branches, size_t count, tv_mixture_result *result) {
    double inverse_share = 0;
    for (const branch *b = branches; b < branches + count; b++) {
        const tv_auto_weighed *w = &b->weighed;
        if (b->weight > WEIGHT_THAT_COUNTS)
            inverse_share += b->weight * b->weight / (b->chance * effective_share(b));
        result->variance += b->weight * w->variance;
        result->variance_score += b->weight * w->variance_score;
        TV_EACH_FACTOR (k)
            result->tilted[k] += b->weight * w->variance *
                                 (b->from->mean[k] + b->loading[k] * w->tilted_x +
                                  (k == TV_MEDIUM ? w->tilted_jump : 0));
    }
    result->effective_share = 1 / inverse_share;
    TV_EACH_FACTOR (k)
        result->tilted[k] =
            tv_within(result->tilted[k] / result->variance, -TV_FACTOR_MAX, TV_FACTOR_MAX);
}

tv_mixture_result tv_mixture_observe(tv_mixture *mixture, const tv_mixture_update *update) {
    branch branches[BRANCHES];
    const double weights[TV_COMPONENTS] = {1 - mixture->jumped, mixture->jumped};
    const size_t count = mixture->jumped > 0 ? BRANCHES : 2;
    tv_mixture_result result = {0};
    for (size_t c = 0; 2 * c < count; c++)
        result.expected +=
            weights[c] * weigh_component(&mixture->of[c], weights[c], update, &branches[2 * c]);
    result.expected *= 1 + update->jump_chance * (JUMP_MEAN_FACTOR - 1);
    result.log_density = share_out(branches, count, false);
    for (size_t b = 0; b < count; b++) {
        result.tails_score += branches[b].weight * branches[b].weighed.tails_score;
        correct(&branches[b]);
    }
    if (update->step.returns > 1)
        share_out(branches, count, true);
    summarise(branches, count, &result);

    const double shares[TV_COMPONENTS][BRANCHES] = {{1, 0, REJOINING, 0}, {0, 1, 1 - REJOINING, 1}};
    collapse(branches, count, shares[TV_STEADY], &mixture->of[TV_STEADY]);
    mixture->jumped = tv_within(
        collapse(branches, count, shares[TV_JUMPED], &mixture->of[TV_JUMPED]), 1e-12, 1 - 1e-12);
    return result;
}

typedef struct {
    double weight, mean, sd;
} normal;

/* Newton's method, between the two components' own points. */
static double point_of(const normal laws[TV_COMPONENTS], double sds, double p) {
    const double own[TV_COMPONENTS] = {laws[0].mean + sds * laws[0].sd,
                                       laws[1].mean + sds * laws[1].sd};
    double low = tv_lesser(own[0], own[1]), high = tv_greater(own[0], own[1]);
    double at = own[laws[1].weight > laws[0].weight];
    for (int i = 0; i < BAND_STEPS_MAX && high - low > 1e-9; i++) {
        double miss = -p, density = 1e-100;
        for (const normal *law = laws; law < laws + TV_COMPONENTS; law++) {
            const double z = tv_within((at - law->mean) / law->sd, -10, 10);
            miss += law->weight * 0.5 * erfc(-z * M_SQRT1_2);
            density += law->weight * exp(-z * z / 2) / (law->sd * sqrt(2 * M_PI));
        }
        *(miss < 0 ? &low : &high) = at;
        const double next = at - miss / density;
        if (fabs(next - at) < BAND_TOLERANCE)
            return next;
        at = next > low && next < high ? next : (low + high) / 2;
    }
    return at;
}

tv_mixture_band tv_mixture_describe(const tv_mixture *mixture) {
    normal laws[TV_COMPONENTS] = {{.weight = 1 - mixture->jumped}, {.weight = mixture->jumped}};
    tv_mixture_band band = {0};
    for (int c = 0; c < TV_COMPONENTS; c++) {
        double variance = 0;
        TV_EACH_FACTOR (i) {
            laws[c].mean += mixture->of[c].mean[i];
            TV_EACH_FACTOR (k)
                variance += mixture->of[c].covariance.of[i][k];
        }
        variance = tv_within(variance, 1e-12, TV_FACTOR_MAX);
        laws[c].sd = sqrt(variance);
        band.mean += laws[c].weight * laws[c].mean;
        band.variance += laws[c].weight * variance;
    }
    band.low = point_of(laws, -TAIL_SDS, TAIL);
    band.high = point_of(laws, TAIL_SDS, 1 - TAIL);
    return band;
}
