/* A bar's range sharpens the filter's variance, and a bad one does little harm. */
#include "daemon/estimator/clean/range.h"
#include "tests/unit/check.h"
#include "tests/unit/market.h"

#include <math.h>

enum { DAYS = 2000, WARM_UP = 200, STEPS = 50, SEEDS = 3 };

typedef enum {
    ABSENT,
    SOUND,
    STALE_OPENS,
    ZERO_RANGES,
    HIGH_BELOW_CLOSE,
    WILD_HIGHS,
    CONSTANT,
    RANDOM,
    RUNNING,
    YESTERDAYS,
    KINDS
} ranges;

static tv_tick trade_a_day(market *m) {
    tv_tick tick = tv_bar_tick(0);
    market_walk(m, 0.2 * 86400); /* the night */
    double high = m->log_price, low = high;
    tick.bar.open = exp(m->log_price);
    for (int i = 0; i < STEPS; i++) {
        market_walk(m, 0.8 * 86400 / STEPS);
        high = fmax(high, m->log_price);
        low = fmin(low, m->log_price);
    }
    tick.time_ns = llround(m->time_s) * TV_NS_PER_S;
    tick.bar.close = exp(m->log_price);
    tick.bar.high = exp(high);
    tick.bar.low = exp(low);
    return tick;
}

static tv_tick spoiled(tv_tick tick, const tv_tick *before, ranges kind, market *luck) {
    const double close = tick.bar.close, chance = market_uniform(luck);
    const double top = fmax(close, tick.bar.open), bottom = fmin(close, tick.bar.open);
    if (kind == ABSENT)
        tick.bar.open = tick.bar.high = tick.bar.low = NAN;
    if (kind == STALE_OPENS)
        tick.bar.open = before->bar.close;
    if (kind == ZERO_RANGES && chance < 0.5)
        tick.bar.open = tick.bar.high = tick.bar.low = close;
    if (kind == HIGH_BELOW_CLOSE && chance < 0.5)
        tick.bar.high = 0.99 * close;
    if (kind == WILD_HIGHS && chance < 0.1)
        tick.bar.high *= exp(pow(market_uniform(luck), 4));
    if (kind == CONSTANT || kind == RANDOM) {
        tick.bar.high = top * (1 + (kind == RANDOM ? 0.01 * fabs(market_normal(luck)) : 0.005));
        tick.bar.low = bottom * (1 - (kind == RANDOM ? 0.01 * fabs(market_normal(luck)) : 0.005));
    }
    if (kind == RUNNING && chance < 0.95) {
        tick.bar.high = fmax(tick.bar.high, before->bar.high);
        tick.bar.low = fmin(tick.bar.low, before->bar.low);
    }
    if (kind == YESTERDAYS && chance < 0.5) {
        tick.bar.high = before->bar.high;
        tick.bar.low = before->bar.low;
    }
    return tick;
}

/* The root mean square error of log variance, which is an autoregression. */
static double error_with(ranges kind) {
    double squares = 0;
    for (int seed = 1; seed <= SEEDS; seed++) {
        market m = market_open(seed), luck = market_open(100 + seed);
        tv_instrument *instrument = instrument_with("");
        tv_tick before = trade_a_day(&m);
        double h = 0;
        for (int day = 0; day < DAYS; day++) {
            h = 0.98 * h + 0.16 * market_normal(&m);
            m.daily_vol = 0.01 * exp(h / 2);
            before = spoiled(trade_a_day(&m), &before, kind, &luck);
            take(instrument, before);
            squares += day >= WARM_UP ? pow(2 * log(daily_vol_of(instrument) / m.daily_vol), 2) : 0;
        }
        tv_instrument_destroy(instrument);
    }
    return sqrt(squares / SEEDS / (DAYS - WARM_UP));
}

static void ranges_sharpen_the_variance_and_bad_ones_do_little_harm(UNUSED_STATE) {
    const double closes = error_with(ABSENT);
    for (ranges kind = SOUND; kind < KINDS; kind++) {
        const double ratio = error_with(kind) / closes;
        print_message("kind %d: %.3f\n", kind, ratio);
        assert_between(ratio, 0, kind <= STALE_OPENS ? 0.85 : 1.05);
    }
}

static void a_bars_variance_is_garman_and_klasss(UNUSED_STATE) {
    const tv_bar_shape bar = {.above = 0.01, .below = 0.03, .body = 0.02};
    assert_near(tv_bar_variance(&bar, 0.025), 0.5 * 0.0016 - 0.386294361 * 0.0004 + 0.000025,
                1e-12);
    assert_true(isnan(tv_bar_variance(&(tv_bar_shape){.above = -0.01, .below = 0.03}, 0.025)));
    assert_true(isnan(tv_bar_variance(&(tv_bar_shape){0}, 0.025)));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(ranges_sharpen_the_variance_and_bad_ones_do_little_harm),
        cmocka_unit_test(a_bars_variance_is_garman_and_klasss),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
