#include "daemon/estimator/portfolio/holding.h"

#include "daemon/estimator/base/units.h"
#include "daemon/estimator/filter/model/pricing.h"
#include "proto/base/bounds.h"

#include <math.h>

#define GROWTH_MIN 1e-9     /* of a spot, which under changes = absolute could pass zero */
#define LOG_CHANGE_MAX 50.0 /* so that no price overflows */
#define VOL_FACTOR_MAX 3.0  /* the most that a move multiplies or divides implied volatility by */

/* A yield is priced by taking the dividends up to expiry out of the spot. */
static tv_option_quote quote_of(const tv_option_terms *option, double spot) {
    return (tv_option_quote){.spot = spot * exp(-option->yield * option->years),
                             .strike = option->strike,
                             .rate_per_day = option->rate / TV_DAYS_PER_YEAR,
                             .days_to_expiry = option->years * TV_DAYS_PER_YEAR,
                             .is_call = option->is_call};
}

double tv_option_price(const tv_option_terms *option, double spot) {
    const tv_option_quote quote = quote_of(option, spot);
    return tv_black_scholes(&quote, option->vol * option->vol / TV_DAYS_PER_YEAR);
}

double tv_option_delta(const tv_option_terms *option, double spot) {
    const double sd = tv_greater(option->vol * sqrt(option->years), GROWTH_MIN);
    const double side = option->is_call ? 1 : -1;
    const double d =
        (log(spot / option->strike) + (option->rate - option->yield) * option->years) / sd + sd / 2;
    return side * exp(-option->yield * option->years) * erfc(-side * d * M_SQRT1_2) / 2;
}

double tv_option_implied_vol(const tv_option_terms *option, double spot, double price) {
    tv_option_quote quote = quote_of(option, spot);
    quote.price = price;
    if (option->years == 0 || price <= tv_black_scholes(&quote, 0))
        return 0;
    return sqrt(tv_implied_variance(&quote) * TV_DAYS_PER_YEAR);
}

double tv_holding_own_gain(const tv_holding *holding, double change, double years,
                           double response) {
    if (!holding->absolute)
        change = tv_within(change, -LOG_CHANGE_MAX, LOG_CHANGE_MAX);
    if (!holding->repriced)
        return holding->exposure * (holding->absolute ? change : expm1(change));
    const double growth =
        holding->absolute ? tv_greater(1 + change / holding->spot, GROWTH_MIN) : exp(change);
    tv_option_terms later = holding->option;
    later.years = tv_greater(later.years - years, 0);
    later.vol *= tv_within(pow(growth, -response), 1 / VOL_FACTOR_MAX, VOL_FACTOR_MAX);
    return holding->units * (tv_option_price(&later, holding->spot * growth) - holding->premium);
}

double tv_holding_gain(const tv_holding *holding, const double *changes, double years,
                       double response) {
    double log_growth = 0;
    for (size_t leg = 0; leg < TV_RATE_LEGS && holding->power[leg]; leg++)
        log_growth += holding->power[leg] * changes[holding->rate_of[leg]];
    const double own = holding->of == TV_NO_MEMBER
                           ? 0
                           : tv_holding_own_gain(holding, changes[holding->of], years, response);
    return tv_holding_converted(holding, own, exp(log_growth));
}
