#include "daemon/estimator/risk/tails.h"

#include "proto/base/bounds.h"

#include <math.h>

/* Each side is learned from the returns beyond its 5% point, so the middle of the distribution,
 * where a coarse price piles up at zero, has no say. */
#define ANCHOR_P 0.05
#define ANCHOR_U 1.6448536269514722
#define ANCHOR_DENSITY 0.10313564037537128
/* Beyond that point, the log of a return over the point has mean NORMAL + h SLOPE. */
#define LOG_EXCESS_NORMAL 0.21198
#define LOG_EXCESS_SLOPE 0.84366
#define LOG_EXCESS_MAX 1.5 /* so that one crash does not make the tail */
#define WEIGHT_MAX 0.45    /* from a half on there is no variance */
#define LOG_POINT_MAX 1.0  /* the furthest from the common shape */

/* The common shape counts for so many returns, or breaches of the 5% point, and the symbol's own
 * are forgotten over so many. */
#define PRIOR_RETURNS 1200.0
#define PRIOR_BREACHES 40.0
#define MEMORY_RETURNS 3000.0
#define MEMORY_BREACHES 200.0

/* Measured on stocks, indices, currencies, oil and crypto; docs/accuracy.md lists the files. Within
 * a day the sides are alike. Over days, falls reach further than rises. */
static const tv_tails within_a_day = {.sides = {{0.42, 0.15}, {0.42, 0.13}}};
static const tv_tails one_day = {.sides = {{0.475, 0.11}, {0.445, 0.06}}};
static const tv_tails ten_days = {.sides = {{0.48, 0.13}, {0.39, 0.05}}};

static double between(double from, double to, double share) {
    return from + share * (to - from);
}

tv_tails tv_tails_common(const tv_risk_horizon *horizon, bool skewed) {
    tv_tails shape = within_a_day;
    if (horizon->days > 0) {
        const double share = tv_lesser(log10(horizon->days), 1);
        for (int side = 0; side < TV_SIDES; side++) {
            const tv_tail_side *from = &one_day.sides[side], *to = &ten_days.sides[side];
            shape.sides[side] = (tv_tail_side){between(from->log_point, to->log_point, share),
                                               between(from->weight, to->weight, share)};
        }
    }
    tv_tail_side *lower = &shape.sides[TV_LOWER], *upper = &shape.sides[TV_UPPER];
    if (!skewed)
        *lower = *upper = (tv_tail_side){(lower->log_point + upper->log_point) / 2,
                                         (lower->weight + upper->weight) / 2};
    return shape;
}

/* Either way is as likely, and the size is known only roughly. */
void tv_tails_add_news(tv_tails *shape, double share) {
    const tv_tail_side news = {0.56, 0.06};
    for (tv_tail_side *side = shape->sides; side < shape->sides + TV_SIDES; side++)
        *side = (tv_tail_side){between(side->log_point, news.log_point, share),
                               between(side->weight, news.weight, share)};
}

tv_tails tv_tails_shrunk(const tv_tails *learned, const tv_tails *common) {
    tv_tails shape = *common;
    for (int side = 0; side < TV_SIDES; side++) {
        shape.sides[side].log_point += learned->sides[side].log_point;
        shape.sides[side].weight =
            tv_within(common->sides[side].weight + learned->sides[side].weight, 0, WEIGHT_MAX);
    }
    return shape;
}

/* The point moves by Robbins and Monro's rule, and the weight is Hill's estimate. With gains of one
 * over the count plus the prior's, each is a mean of the common value and the symbol's own. */
void tv_tails_learn(tv_tails *learned, const tv_tails *common, double score) {
    const tv_tails shape = tv_tails_shrunk(learned, common);
    learned->count = tv_lesser(learned->count + 1, MEMORY_RETURNS);
    for (int side = 0; side < TV_SIDES; side++) {
        tv_tail_side *own = &learned->sides[side];
        const double excess =
            (side == TV_LOWER ? -score : score) * exp(-shape.sides[side].log_point);
        const double density =
            ANCHOR_DENSITY * ANCHOR_U / (1 + shape.sides[side].weight * ANCHOR_U * ANCHOR_U);
        own->log_point += ((excess > 1) - ANCHOR_P) / density / (learned->count + PRIOR_RETURNS);
        own->log_point = tv_within(own->log_point, -LOG_POINT_MAX, LOG_POINT_MAX);
        if (excess <= 1)
            continue;
        const double weight =
            (tv_lesser(log(excess), LOG_EXCESS_MAX) - LOG_EXCESS_NORMAL) / LOG_EXCESS_SLOPE;
        learned->breaches[side] = tv_lesser(learned->breaches[side] + 1, MEMORY_BREACHES);
        own->weight += (weight - common->sides[side].weight - own->weight) /
                       (learned->breaches[side] + PRIOR_BREACHES);
    }
}

static double normal_density(double u) {
    return exp(-u * u / 2) / sqrt(2 * M_PI);
}

/* Halley's method triples the correct digits at each step, from Abramowitz and Stegun's 26.2.22. */
double tv_normal_quantile(double p) {
    const double tail = tv_lesser(p, 1 - p), t = sqrt(-2 * log(tail));
    double u = t - (2.30753 + 0.27061 * t) / (1 + t * (0.99229 + 0.04481 * t));
    for (int step = 0; step < 2; step++) {
        const double miss = (erfc(u * M_SQRT1_2) / 2 - tail) / normal_density(u);
        u += miss / (1 - u * miss / 2);
    }
    return p < 0.5 ? -u : u;
}

double tv_tails_quantile(const tv_tails *shape, double normal_quantile) {
    const double u = normal_quantile;
    const tv_tail_side *side = &shape->sides[u < 0 ? TV_LOWER : TV_UPPER];
    return u / ANCHOR_U * exp(side->log_point + side->weight * (u * u - ANCHOR_U * ANCHOR_U) / 2);
}

tv_risk_tail tv_tails_point(const tv_tails *shape, double p, double sd) {
    const double u = tv_normal_quantile(p), quantile = sd * tv_tails_quantile(shape, u);
    const double weight = shape->sides[u < 0 ? TV_LOWER : TV_UPPER].weight;
    const double depth = normal_density(u) / (fabs(u) * tv_lesser(p, 1 - p) * (1 - weight));
    return (tv_risk_tail){p, quantile, quantile * depth};
}
