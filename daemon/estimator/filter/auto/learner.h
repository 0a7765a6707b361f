/* Online learning of the model's few parameters.
 *
 * At the right parameters the filter's surprises cannot be foreseen from its own past corrections,
 * nor from past returns. Each parameter takes a Gauss-Newton step toward that moment condition.
 * The steps shrink with the information seen, which is itself forgotten, so learning neither
 * collapses nor stops. */
#pragma once

#include "daemon/estimator/filter/auto/factors.h"
#include "proto/base/bytes.h"

/* The first three are the factors' standard deviations, in the order of factors.h. */
enum { TV_AUTO_LEVERAGE = TV_REVERTING, TV_AUTO_TAILS, TV_AUTO_PARAMS };

typedef struct {
    const char *name;
    double start, low, high; /* learning stays within these */
    double prior;            /* the information that `start` counts for */
} tv_auto_param;

extern const tv_auto_param tv_auto_params[TV_AUTO_PARAMS];

typedef struct {
    double value[TV_AUTO_PARAMS]; /* tails is 0 for normal returns */
    double information[TV_AUTO_PARAMS];
    /* How each factor's prediction would change with each factor's variance, and with leverage. */
    double sensitivity[TV_AUTO_TAILS][TV_FACTORS];
    tv_factor_covariance uncertainty; /* of the factors, given only the returns */
    tv_factor_covariance uncertainty_slope[TV_REVERTING]; /* in each factor's variance */
} tv_learner;

/* What one observation says. */
typedef struct {
    double variance_score; /* the slope of its log-likelihood in log variance */
    double tails_score;    /* the same in the degrees of freedom */
    double returns;        /* that the variance score rests on */
    double push;           /* on log variance, for each unit of leverage */
} tv_auto_scores;

/* `take` false follows the filter without moving a parameter. */
void tv_learner_update(tv_learner *learner, const tv_factor_move *move,
                       const tv_auto_scores *scores, bool take);

/* The standard error of a factor's learned variance. */
double tv_learner_error(const tv_learner *learner, int factor);

/* Weighs in the parameters that were learned before this learner's own `updates`. */
void tv_learner_merge(tv_learner *learner, const tv_learner *past, double updates);
