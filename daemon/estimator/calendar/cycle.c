#include "daemon/estimator/calendar/cycle.h"

#include "proto/base/bounds.h"

#include <math.h>

#define PASSES_MAX 250   /* the memory of a bin, as many as its count can hold */
#define RATIO_MAX 16.0   /* one piece of news is no pattern */
#define BASELINE_MIN 3.0 /* bins, before which there is nothing to compare with */
#define MEMORY 5000.0    /* bins, of the mean ratio and of the trust */
/* The trust is a regression slope less so many of its standard errors, so that luck earns none. */
#define DOUBT 1.5
#define SPREAD_MIN 1.0 /* as of one bin that is plainly unusual */

static void learn_bin(const tv_cycle_table *table, size_t bin, double variance) {
    tv_cycle *c = table->cycle;
    float *excess = &table->excess[bin];
    const double factor = tv_cycle_factor(c, *excess);
    if (c->seen >= BASELINE_MIN && c->baseline > 0) {
        const double ratio = tv_lesser(variance / c->baseline, RATIO_MAX * tv_greater(factor, 1));
        c->ratio += (ratio - c->ratio) / tv_lesser(c->seen - BASELINE_MIN + 1, MEMORY);
        const double seen =
            c->ratio > 0 ? tv_lesser(ratio / c->ratio, RATIO_MAX * RATIO_MAX) - 1 : 0;
        /* A ratio's error grows with its mean, so a large bin weighs less. */
        const double weight = 1 / tv_greater(factor * factor, 1);
        c->covariance += weight * *excess * seen - c->covariance / MEMORY;
        c->spread += weight * *excess * *excess - c->spread / MEMORY;
        c->error += pow(weight * *excess * (seen - *excess), 2) - c->error / MEMORY;
        c->trust = tv_within(
            (c->covariance - DOUBT * sqrt(c->error)) / tv_greater(c->spread, SPREAD_MIN), 0, 1);
        if (table->passes[bin] < PASSES_MAX)
            table->passes[bin]++;
        *excess = (float)tv_greater(
            *excess + (seen - *excess) / (table->prior_passes + table->passes[bin]), TV_EXCESS_MIN);
        variance = ratio * c->baseline;
    }
    c->seen++;
    c->baseline += (variance / factor - c->baseline) / tv_lesser(c->seen, table->baseline_bins);
}

void tv_cycle_add(const tv_cycle_table *table, size_t bin, double span_s, double variance) {
    tv_cycle *c = table->cycle;
    if (bin != (size_t)c->bin) {
        if (c->span_s > 0)
            learn_bin(table, (size_t)c->bin, c->variance / c->span_s);
        c->bin = (double)bin;
        c->variance = c->span_s = 0;
    }
    c->variance += span_s * variance;
    c->span_s += span_s;
}

void tv_cycle_merge(const tv_cycle_table *table, const tv_cycle *past, const float *excess,
                    const uint8_t *passes, size_t bins) {
    for (size_t bin = 0; bin < bins; bin++) {
        const double earlier =
            tv_greater(tv_lesser(passes[bin], PASSES_MAX - table->passes[bin]), 0);
        if (earlier == 0)
            continue;
        table->passes[bin] += (uint8_t)earlier;
        table->excess[bin] +=
            (float)((excess[bin] - table->excess[bin]) * earlier / table->passes[bin]);
    }
    tv_cycle *c = table->cycle;
    c->covariance += past->covariance;
    c->spread += past->spread;
    c->error += past->error;
    if (past->seen > c->seen)
        c->trust = past->trust;
}
