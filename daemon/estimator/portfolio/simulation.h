/* The risk of a book with options, from a fixed set of scenarios in which each is priced again. */
#pragma once

#include "daemon/estimator/portfolio/linear.h"
#include "daemon/estimator/portfolio/valuation.h"

/* What each holding adds, where that is wanted. */
typedef struct {
    double *components; /* to the loss at the lowest point */
    double *shares;     /* of the variance */
} tv_attribution;

/* `linear` is the risk of the same book by its deltas. `attribution` may be NULL. False when out of
 * memory. */
bool tv_simulate_book(const tv_valuation *valuation, size_t h, double vol_response,
                      const tv_linear_risk *linear, tv_risk_forecast *forecast,
                      const tv_attribution *attribution);
