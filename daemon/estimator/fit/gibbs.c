/* A Gibbs sampler for logsv at irregular gaps, in the manner of Kim, Shephard and Chib.
 *
 * The logarithm of a squared return is the state plus an error, whose law a mixture of normals
 * matches closely. Given each error's mixand the model is linear and normal. A sweep draws the
 * mixands; then the parameters, by Metropolis steps on the Kalman likelihood, in which the states
 * are integrated out; then all the states at once. */
#include "daemon/estimator/fit/fitted.h"

#include "daemon/estimator/filter/parametric/choices.h"
#include "daemon/estimator/filter/parametric/moments.h"
#include "daemon/estimator/filter/vector/random.h"

#include <math.h>
#include <stdlib.h>

enum { MU, KAPPA, XI, DRAWN, MIXANDS = 10 };

typedef struct {
    double share, mean, variance;
} mixand;

/* Fitted by EM to the logarithm of a squared normal; the densities differ by under 0.0003. */
static const mixand mixture[MIXANDS] = {
    {0.001572, -11.85294, 16.10961}, {0.013701, -8.28377, 7.46440}, {0.050741, -5.59898, 3.93549},
    {0.116259, -3.58249, 2.18543},   {0.182053, -2.10496, 1.22211}, {0.211372, -1.01178, 0.69352},
    {0.193765, -0.16160, 0.41240},   {0.141295, 0.54613, 0.26623},  {0.074555, 1.17864, 0.19359},
    {0.014687, 1.75348, 0.14319},
};

#define ZERO_OFFSET                                                                                \
    1e-4 /* of the mean variance, added to each square so that 0 has a logarithm                   \
          */
#define ACCEPTED_SHARE 0.44

typedef struct {
    double state;
    double seen, error;    /* the state plus a normal error of mean 0, and that error's variance */
    double mean, variance; /* of the state, given what was seen up to here */
} site;

typedef struct {
    const tv_fit_task *task;
    site *sites;
    size_t count;
    tv_random random;
    double drift, usual_shock;     /* the latter a variance over one usual gap */
    double at[DRAWN], step[DRAWN]; /* mu, and the logarithms of kappa and xi */
} chain;

/* Marsaglia and Tsang's method, for a shape of at least 1. */
static double draw_gamma(tv_random *random, double shape) {
    const double d = shape - 1.0 / 3;
    for (;;) {
        const double z = tv_random_normal(random), root = 1 + z / sqrt(9 * d);
        const double v = root * root * root;
        if (v > 0 && log(tv_random_uniform(random)) < z * z / 2 + d * (1 - v + log(v)))
            return d * v;
    }
}

/* The return, with its Student-t scale and its noise drawn and taken out, squared and per day. */
static double draw_square(chain *c, const tv_observation *o, double state) {
    const double tails = c->task->spec->tails;
    double miss = o->log_return - c->drift * o->effective_dt_days;
    if (tails > 0 || o->noise_var > 0) {
        const double signal = exp(state) * o->effective_dt_days, total = signal + o->noise_var;
        if (tails > 0)
            miss *= sqrt(2 * draw_gamma(&c->random, (tails + 1) / 2) /
                         (tails - 2 + miss * miss / total));
        miss = miss * signal / total +
               sqrt(signal * o->noise_var / total) * tv_random_normal(&c->random);
    }
    return miss * miss / o->effective_dt_days;
}

static void draw_mixands(chain *c) {
    double height[MIXANDS];
    for (size_t k = 0; k < MIXANDS; k++)
        height[k] = mixture[k].share / sqrt(mixture[k].variance);
    for (size_t i = 0; i < c->count; i++) {
        site *s = &c->sites[i];
        const double y = log(draw_square(c, &c->task->sample->items[i], s->state) +
                             ZERO_OFFSET * c->task->scale.level);
        double below[MIXANDS], total = 0;
        for (size_t k = 0; k < MIXANDS; k++) {
            const double miss = y - s->state - mixture[k].mean;
            const double power = miss * miss / (2 * mixture[k].variance);
            below[k] = total += power < 30 ? height[k] * expf((float)-power) : 0;
        }
        const double point = tv_random_uniform(&c->random) * total;
        size_t k = 0;
        while (k + 1 < MIXANDS && below[k] < point)
            k++;
        s->seen = y - mixture[k].mean;
        s->error = mixture[k].variance;
    }
}

static double stationary_variance(const double *at) {
    return exp(2 * at[XI] - at[KAPPA]) / 2;
}

/* The Kalman filter. Leaves its beliefs in the sites, and returns the log-likelihood. */
static double filter_forward(chain *c, const double *at) {
    const double kappa = exp(at[KAPPA]), stationary = stationary_variance(at);
    double mean = at[MU], variance = stationary, dt = -1, kept = 0, misfit = 0, product = 1;
    for (size_t i = 0; i < c->count; i++) {
        site *s = &c->sites[i];
        if (dt != c->task->sample->items[i].dt_days) {
            dt = c->task->sample->items[i].dt_days;
            kept = exp(-kappa * dt);
        }
        mean = at[MU] + kept * (mean - at[MU]);
        variance = stationary + kept * kept * (variance - stationary);
        const double total = variance + s->error, miss = s->seen - mean, inverse = 1 / total;
        s->mean = mean += variance * inverse * miss;
        s->variance = variance *= s->error * inverse;
        misfit += miss * miss * inverse;
        product *= total;
        if (i % 16 == 15) {
            misfit += log(product);
            product = 1;
        }
    }
    return -(misfit + log(product)) / 2;
}

static void draw_states(chain *c) {
    const double kappa = exp(c->at[KAPPA]), stationary = stationary_variance(c->at);
    filter_forward(c, c->at);
    for (size_t i = c->count; i-- > 0;) {
        site *s = &c->sites[i];
        double mean = s->mean, variance = s->variance;
        if (i + 1 < c->count) {
            const double pull = -expm1(-kappa * c->task->sample->items[i + 1].dt_days);
            const double kept = 1 - pull, fresh = stationary * pull * (2 - pull);
            const double total = kept * kept * variance + fresh;
            mean += kept * variance / total * (s[1].state - c->at[MU] - kept * (mean - c->at[MU]));
            variance *= fresh / total;
        }
        s->state = mean + sqrt(variance) * tv_random_normal(&c->random);
    }
}

/* Of the discrete model over one usual gap. */
static double persistence(const chain *c, const double *at) {
    return exp(-exp(at[KAPPA]) * c->task->scale.gap_days);
}

static double shock_variance(const chain *c, const double *at) {
    return stationary_variance(at) * -expm1(-2 * exp(at[KAPPA]) * c->task->scale.gap_days);
}

/* Kim, Shephard and Chib's: (1 + phi) / 2 is Beta(20, 1.5), the shock's variance is inverse gamma
 * of shape 2.5, and mu is normal with variance 10. The Jacobian to our coordinates is included. */
static double log_prior(const chain *c, const double *at) {
    const double phi = persistence(c, at), shock = shock_variance(c, at);
    const double off = at[MU] - log(c->task->scale.level);
    return 19 * log1p(phi) + 0.5 * log1p(-phi) + log(phi) + at[KAPPA] - 2.5 * log(shock) -
           c->usual_shock / shock - off * off / 20;
}

/* While `tuning` is above 0 the steps' sizes adapt at that rate. */
static void draw_params(chain *c, const double *given, double tuning) {
    double now = filter_forward(c, c->at) + log_prior(c, c->at);
    for (size_t k = 0; k < DRAWN; k++) {
        if (!isnan(given[k]))
            continue;
        double at[DRAWN] = {c->at[MU], c->at[KAPPA], c->at[XI]};
        at[k] += c->step[k] * tv_random_normal(&c->random);
        const double then = filter_forward(c, at) + log_prior(c, at);
        const bool accepted = log(tv_random_uniform(&c->random)) < then - now;
        if (accepted) {
            c->at[k] = at[k];
            now = then;
        }
        c->step[k] *= exp(tuning * (accepted - ACCEPTED_SHARE));
    }
}

static void sample(chain *c, const double *given, size_t sweeps, double *draws, tv_fitted *fitted) {
    const size_t burned = sweeps / 5, kept = sweeps - burned;
    double sums[DRAWN] = {0};
    for (size_t sweep = 0; sweep < sweeps; sweep++) {
        tv_progress_report(c->task->progress, (double)sweep / (double)sweeps);
        draw_mixands(c);
        draw_params(c, given, sweep < burned ? 2 / sqrt((double)sweep + 20) : 0);
        draw_states(c);
        if (sweep < burned)
            continue;
        for (size_t k = 0; k < DRAWN; k++)
            sums[k] += draws[k * kept + sweep - burned] = k == MU ? c->at[k] : exp(c->at[k]);
        fitted->notes[0].value += persistence(c, c->at) / (double)kept;
        fitted->notes[1].value += sqrt(shock_variance(c, c->at)) / (double)kept;
        fitted->notes[2].value += exp(c->at[MU] / 2) * sqrt(c->task->scale.gap_days) / (double)kept;
    }
    for (size_t k = 0; k < DRAWN; k++) {
        fitted->has_band[k] = isnan(given[k]);
        fitted->params[k] = isnan(given[k]) ? sums[k] / (double)kept : given[k];
        fitted->band[k][0] = tv_quantile(draws + k * kept, kept, 0.05);
        fitted->band[k][1] = tv_quantile(draws + k * kept, kept, 0.95);
    }
}

bool tv_fit_gibbs(const tv_fit_task *task, size_t sweeps, uint64_t seed, tv_fitted *fitted) {
    double given[TV_SLOTS];
    tv_choices_given(task->spec, &tv_logsv, given);
    tv_fit_online(task, fitted);
    const double *start = fitted->params, gap_days = task->scale.gap_days;
    chain c = {
        .task = task,
        .sites = calloc(task->sample->count, sizeof(site)),
        .count = task->sample->count,
        .drift = start[TV_DRIFT],
        /* Their 0.025 is for a day. */
        .usual_shock =
            0.025 * tv_usual_traits(1, gap_days).rate * gap_days / tv_usual_traits(1, 1).rate,
        .at = {start[MU], log(start[KAPPA]), log(start[XI])},
        .step = {0.3, 0.3, 0.2},
    };
    double *draws = calloc(sweeps, DRAWN * sizeof *draws);
    const bool has_memory = c.sites && draws;
    if (has_memory) {
        tv_random_seed(&c.random, seed);
        for (size_t i = 0; i < c.count; i++)
            c.sites[i].state = start[MU];
        fitted->notes[0].name = "phi";
        fitted->notes[1].name = "shock";
        fitted->notes[2].name = "beta";
        sample(&c, given, sweeps, draws, fitted);
    }
    free(draws);
    free(c.sites);
    return has_memory;
}
