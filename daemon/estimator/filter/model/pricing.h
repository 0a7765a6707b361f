/* European option prices, from a variance per day. */
#pragma once

#include "daemon/estimator/filter/observation.h"

typedef struct {
    double kappa, theta, xi, rho;
} tv_heston_params;

/* The quote's own price is ignored by all but the inversion. */
double tv_black_scholes(const tv_option_quote *option, double var);
/* The change in that price for a unit change in `var`. */
double tv_black_scholes_slope(const tv_option_quote *option, double var);
/* The variance at which Black and Scholes give the quote's price; tiny or huge at the bounds. */
double tv_implied_variance(const tv_option_quote *option);

/* Heston's price at each of `count` present variances, which share most of the work. `price` may
 * be `var`. */
void tv_heston_prices(const tv_option_quote *option, const tv_heston_params *params,
                      const double *var, size_t count, double *price);
/* The same to within a millionth of the spot or the strike, whichever is greater. For up to eight
 * variances and no leverage it is several times faster. */
void tv_heston_rough_prices(const tv_option_quote *option, const tv_heston_params *params,
                            const double *var, size_t count, double *price);
