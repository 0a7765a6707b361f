/* What a tick's own numbers must satisfy, whatever came before it. */
#include "daemon/estimator/instrument.h"

#include "daemon/estimator/base/units.h"
#include "daemon/estimator/instrument/settings_values.h"

#include <math.h>

/* Within these, every square and ratio that we form stays finite. */
#define PRICE_MIN 1e-100
#define PRICE_MAX 1e100
#define ABSOLUTE_PRICE_MAX 1e15
#define SPAN_MAX_S 1e10
#define DISCOUNT_EXPONENT_MAX 50.0

static tv_verdict screen_price(double price, bool absolute) {
    if (!isfinite(price))
        return TV_NOT_FINITE;
    if (absolute)
        return fabs(price) <= ABSOLUTE_PRICE_MAX ? TV_ACCEPTED : TV_OUT_OF_RANGE;
    if (price <= 0)
        return TV_NOT_POSITIVE;
    return price >= PRICE_MIN && price <= PRICE_MAX ? TV_ACCEPTED : TV_OUT_OF_RANGE;
}

static tv_verdict screen_pair(double first, double second, bool absolute) {
    const tv_verdict verdict = screen_price(first, absolute);
    return verdict != TV_ACCEPTED ? verdict : screen_price(second, absolute);
}

static tv_verdict screen_return(double log_return, double dt_s) {
    if (!isfinite(log_return) || !isfinite(dt_s))
        return TV_NOT_FINITE;
    return fabs(log_return) <= TV_RETURN_MAX && dt_s >= 0 && dt_s <= SPAN_MAX_S ? TV_ACCEPTED
                                                                                : TV_OUT_OF_RANGE;
}

static tv_verdict screen_option(const tv_tick *tick) {
    const double price = tick->option.price, yield = tick->option.yield;
    const tv_verdict verdict = screen_pair(tick->option.spot, tick->option.strike, false);
    if (verdict == TV_NOT_FINITE || !isfinite(price) || !isfinite(tick->option.rate))
        return TV_NOT_FINITE;
    if (verdict != TV_ACCEPTED)
        return TV_OUT_OF_RANGE;
    if (tick->option.expiry_ns <= tick->time_ns)
        return TV_EXPIRED;
    const double years =
        tv_seconds_between(tick->time_ns, tick->option.expiry_ns) / TV_DAY_S / TV_DAYS_PER_YEAR;
    if (fabs(tick->option.rate * years) > DISCOUNT_EXPONENT_MAX || fabs(yield) > 1 ||
        fabs(yield * years) > DISCOUNT_EXPONENT_MAX)
        return TV_OUT_OF_RANGE;
    const double spot = tick->option.spot * exp(-yield * years);
    const double strike = tick->option.strike * exp(-tick->option.rate * years);
    const double received = tick->option.is_call ? spot : strike;
    const double given = tick->option.is_call ? strike : spot;
    if (price < fmax(received - given, 0))
        return TV_BELOW_BOUND;
    return price > received ? TV_ABOVE_BOUND : TV_ACCEPTED;
}

tv_verdict tv_tick_screen(const tv_settings *settings, const tv_tick *tick) {
    if (settings->options != (tick->kind == TV_TICK_OPTION))
        return settings->options ? TV_NEEDS_OPTION : TV_NEEDS_IMPLIED;
    switch (tick->kind) {
    case TV_TICK_PRICE:
    case TV_TICK_BAR: /* its close counts, whatever its ranges are */
        return screen_price(tick->price, settings->absolute);
    case TV_TICK_QUOTE:
        return screen_pair(tick->quote.bid, tick->quote.ask, settings->absolute);
    case TV_TICK_RETURN:
        return screen_return(tick->change.log_return, tick->change.dt_s);
    case TV_TICK_OPTION:
        return screen_option(tick);
    }
    return TV_MALFORMED;
}
