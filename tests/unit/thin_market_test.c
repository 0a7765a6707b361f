/* Markets whose price seldom moves: repeated closes, coarse grids and pegs. */
#include "daemon/estimator/fit/sample.h"
#include "proto/base/array.h"
#include "tests/unit/check.h"
#include "tests/unit/market.h"

#include <math.h>

#define HOUR 3600.0
#define DAY 86400.0
#define MONDAY_S 1699833600.0 /* 2023-11-13 00:00 UTC */

enum { BARS_MAX = 40000 };
static double vols[BARS_MAX];

static tv_tick bar_at(double time_s, double close, double volume) {
    tv_tick tick = tv_bar_tick(close);
    tick.time_ns = price_at(time_s, close).time_ns;
    tick.bar.volume = volume;
    return tick;
}

/* The median `vol` of the second half, over the truth. */
static double filled(double step_s, double traded, bool has_volume, int seed) {
    market m = market_open(seed);
    tv_instrument *instrument = instrument_with("");
    const int bars = (int)(400 / traded) + 500;
    size_t count = 0;
    double close = exp(m.log_price);
    for (int i = 0; i < bars; i++) {
        market_walk(&m, step_s);
        const bool trades = market_uniform(&m) < traded;
        close = trades ? exp(m.log_price) : close;
        take(instrument,
             has_volume ? bar_at(m.time_s, close, 100 * trades) : price_at(m.time_s, close));
        if (i >= bars / 2)
            vols[count++] = estimate_of(instrument).vol;
    }
    assert_between((double)estimate_of(instrument).jumps, 0, 1);
    tv_instrument_destroy(instrument);
    return tv_quantile(vols, count, 0.5) / (m.daily_vol * sqrt(365.25));
}

static void a_repeated_close_is_no_trade(UNUSED_STATE) {
    const double steps_s[] = {1, 60, 300, HOUR, 4 * HOUR, DAY},
                 shares[] = {0.05, 0.15, 0.3, 0.6, 0.9};
    for (size_t i = 0; i < TV_COUNT(steps_s); i++)
        for (size_t j = 0; j < TV_COUNT(shares); j++)
            for (int seed = 1; seed <= 2; seed++)
                assert_near(filled(steps_s[i], shares[j], seed == 2, seed), 1, 0.3);
}

/* The vendor sends the last price round the clock, of a market that trades 6.5 hours on weekdays.
 */
static void repeats_all_night_need_no_hours(UNUSED_STATE) {
    const double steps_s[] = {10, 60, 60, HOUR / 2}, shares[] = {1, 1, 0.1, 1};
    for (size_t i = 0; i < TV_COUNT(steps_s); i++) {
        market m = market_open(1);
        tv_instrument *instrument = instrument_with("");
        double close = exp(m.log_price);
        size_t count = 0;
        for (int64_t step = 0; (double)step * steps_s[i] < 28 * DAY; step++) {
            const double s = (double)step * steps_s[i], hour = fmod(s, DAY) / HOUR;
            const bool is_open = fmod(s, 7 * DAY) < 5 * DAY && hour > 9.5 && hour <= 16;
            market_walk(&m, is_open ? steps_s[i] : 0);
            close = is_open && market_uniform(&m) <= shares[i] ? exp(m.log_price) : close;
            if (take(instrument, price_at(MONDAY_S + s, close)) && s > 14 * DAY)
                vols[count++] = estimate_of(instrument).vol;
        }
        assert_near(tv_quantile(vols, count, 0.5) / (m.daily_vol * sqrt(261 * 6.5 / 24)), 1, 0.15);
        assert_near(estimate_of(instrument).annual_factor / (261 * 6.5 / 24), 1, 0.2);
        tv_instrument_destroy(instrument);
    }
}

/* The peg holds within a step of its grid, and then each bar moves by `size`. */
static double after_a_break(double step_s, double size, int seed) {
    market m = market_open(seed);
    tv_instrument *instrument = instrument_with("");
    for (int i = 0; i < 1000; i++)
        take(instrument,
             bar_at(m.time_s += step_s, 1 + 1e-4 * round(0.6 * market_normal(&m)), NAN));
    m.log_price = 0;
    m.daily_vol = size * sqrt(DAY / step_s);
    size_t count = 0;
    for (int i = 1; i <= 60; i++) {
        market_walk(&m, step_s);
        take(instrument, bar_at(m.time_s, round(1e4 * exp(m.log_price)) / 1e4, NAN));
        if (i >= 20)
            vols[count++] = daily_vol_of(instrument);
    }
    tv_instrument_destroy(instrument);
    return tv_quantile(vols, count, 0.5) / m.daily_vol;
}

static void a_series_of_jumps_is_the_new_volatility(UNUSED_STATE) {
    const double steps_s[] = {60, HOUR, DAY}, sizes[] = {0.0005, 0.003, 0.03};
    for (size_t i = 0; i < TV_COUNT(steps_s); i++)
        for (size_t j = 0; j < TV_COUNT(sizes); j++)
            for (int seed = 1; seed <= 5; seed++)
                assert_near(after_a_break(steps_s[i], sizes[j], seed), 1, 0.35);
}

/* A dollar stock with 3% a day, whose trades may bounce across a whole cent. */
static double on_a_coarse_grid(bool is_bars, bool bounces, int seed) {
    market m = market_open(seed);
    m.log_price = 0;
    m.daily_vol = 0.03;
    m.trades_per_s = 0.05;
    tv_instrument *instrument = instrument_with("");
    size_t count = 0;
    for (double next_s = m.time_s; m.time_s < MARKET_START_S + 12 * DAY;) {
        tv_tick tick = market_trade(&m);
        tick.price = bounces ? tick.price : round(100 * exp(m.log_price)) / 100;
        for (; is_bars && next_s < m.time_s; next_s += 60)
            take(instrument, bar_at(next_s, tick.price, NAN));
        if (!is_bars)
            take(instrument, tick);
        if (m.time_s > MARKET_START_S + 6 * DAY)
            vols[count++] = estimate_of(instrument).vol / sqrt(365.25);
    }
    tv_instrument_destroy(instrument);
    return tv_quantile(vols, count, 0.5) / m.daily_vol;
}

/* Six days hold few crossings of such a grid, so one market alone strays by a tenth or more. */
static void a_coarse_grid_is_no_volatility(UNUSED_STATE) {
    for (int kind = 0; kind < 4; kind++) {
        double mean = 0;
        for (int run = 0; run < 4; run++)
            mean += on_a_coarse_grid(kind & 1, kind & 2, 4 * run + kind + 1) / 4;
        assert_near(mean, 1, 0.25);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_repeated_close_is_no_trade),
        cmocka_unit_test(repeats_all_night_need_no_hours),
        cmocka_unit_test(a_series_of_jumps_is_the_new_volatility),
        cmocka_unit_test(a_coarse_grid_is_no_volatility),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
