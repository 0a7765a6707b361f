/* The tails of returns that have been divided by their forecast standard deviation.
 *
 * Each side is a Tukey h distribution: the point that a standard normal has at u lies at
 * s u exp(h u^2 / 2). With h = 0 it is normal, and otherwise it falls off as a power 1 / h. */
#pragma once

#include "proto/risk.h"

typedef struct {
    double log_point; /* of the distance to this side's 5% point */
    double weight;    /* h */
} tv_tail_side;

enum { TV_LOWER, TV_UPPER, TV_SIDES };

/* Either a shape, or what has been learned: the departure from a common shape, with its counts. All
 * zeros is nothing learned. */
typedef struct {
    tv_tail_side sides[TV_SIDES];
    double count, breaches[TV_SIDES];
} tv_tails;

/* The shape that markets share at a horizon. Unless `skewed`, both sides are their mean. */
tv_tails tv_tails_common(const tv_risk_horizon *horizon, bool skewed);
/* Moves a shape toward that of a reaction to news, which is this share of the variance. */
void tv_tails_add_news(tv_tails *shape, double share);
/* Takes one standardised return. */
void tv_tails_learn(tv_tails *learned, const tv_tails *common, double score);
tv_tails tv_tails_shrunk(const tv_tails *learned, const tv_tails *common);

/* For returns with standard deviation `sd`. `p` is strictly between 0 and 1. */
tv_risk_tail tv_tails_point(const tv_tails *shape, double p, double sd);
/* The quantile alone, in standard deviations, from that of a standard normal. */
double tv_tails_quantile(const tv_tails *shape, double normal_quantile);

double tv_normal_quantile(double p);
