/* The default model follows volatility that changes, and says how sure it is. The limits on its
 * speed and its band are the figures of docs/accuracy.md, as they are rounded there. */
#include "tests/unit/check.h"
#include "tests/unit/market.h"

#include <math.h>
#include <stdio.h>

static void doubles_within_27_s_when_volatility_quadruples(UNUSED_STATE) {
    double slowest_s = 0;
    for (unsigned short seed = 1; seed <= 10; seed++) {
        market m = market_open(seed);
        tv_instrument *instrument = instrument_with("");
        trade_for(instrument, &m, 4 * 3600);
        const double before = daily_vol_of(instrument), start_s = m.time_s;
        m.daily_vol *= 4;
        while (daily_vol_of(instrument) < 2 * before && m.time_s < start_s + 600)
            take(instrument, market_trade(&m));
        slowest_s = fmax(slowest_s, m.time_s - start_s);
        tv_instrument_destroy(instrument);
    }
    print_message("slowest: %.0f s\n", slowest_s);
    assert_between(slowest_s, 0, 27.5);
}

/* Log variance is an Ornstein-Uhlenbeck process. A `bar_s` of 0 means bouncing trades. */
static double coverage(double life_s, double sd, double bar_s, double length_s) {
    double inside = 0, count = 0;
    for (unsigned short seed = 1; seed <= 4; seed++) {
        market m = market_open(seed);
        tv_instrument *instrument = instrument_with("");
        for (double h = 0; m.time_s < MARKET_START_S + length_s;) {
            const double before_s = m.time_s;
            m.daily_vol = 0.01 * exp(h / 2);
            if (bar_s > 0)
                market_walk(&m, bar_s);
            const tv_tick tick =
                bar_s > 0 ? price_at(m.time_s, exp(m.log_price)) : market_trade(&m);
            const double keep = exp((before_s - m.time_s) / life_s);
            h = keep * h + sd * sqrt(1 - keep * keep) * market_normal(&m);
            if (!take(instrument, tick) || m.time_s < MARKET_START_S + 0.15 * length_s)
                continue;
            const tv_estimate e = estimate_of(instrument);
            const double truth = m.daily_vol * sqrt(e.annual_factor);
            inside += truth >= e.vol_lo && truth <= e.vol_hi;
            count++;
        }
        tv_instrument_destroy(instrument);
    }
    print_message("life %.0f s, bars of %.0f s: %.3f\n", life_s, bar_s, inside / count);
    return inside / count;
}

static void band_holds_the_truth_nine_times_in_ten(UNUSED_STATE) {
    const double day = 86400;
    assert_between(coverage(600, 0.7, 0, day / 2), 0.865, 0.945);
    assert_between(coverage(3600, 0.7, 0, day), 0.865, 0.945);
    assert_between(coverage(day, 1, 0, 3 * day), 0.865, 0.945);
    assert_between(coverage(day / 4, 0.8, 60, 10 * day), 0.865, 0.945);
    assert_between(coverage(40 * day, 0.8, day, 4000 * day), 0.865, 0.945);
}

/* It takes over a day of trades to learn that volatility barely moves from one window to the next.
 * This holds the known excess until then from growing. */
static void band_errs_wide_at_first_when_volatility_is_slow(UNUSED_STATE) {
    assert_between(coverage(86400, 1, 0, 86400), 0.945, 0.955);
}

/* Thirty moves in a minute, each far beyond what the cleaner allows a tick, so that the first alone
 * would be a jump. Returns the volatility after them, over the root of their sum of squares. */
static double vol_after_crash(int seed, double share_of_falls, double *net_ratio) {
    market m = market_open(seed);
    tv_instrument *instrument = instrument_with("");
    trade_for(instrument, &m, 3600);
    double squares = 0, net = 0;
    for (int i = 0; i < 30; i++) {
        const double size = 0.01 * market_uniform(&m);
        const double move = market_uniform(&m) < share_of_falls ? -size : size;
        m.log_price += move;
        net += move;
        squares += move * move;
        trade_for(instrument, &m, 2);
    }
    const double ratio = daily_vol_of(instrument) / sqrt(squares * 1440);
    *net_ratio = fabs(net) / sqrt(squares);
    trade_for(instrument, &m, 60);
    assert_near(log(estimate_of(instrument).price), m.log_price, 0.003);
    tv_instrument_destroy(instrument);
    return ratio;
}

/* Moves either way have one volatility at every scale. Falls alone have more, the longer the
 * returns that measure it: from that of the single moves up to that of the whole minute. */
static void follows_a_crash(UNUSED_STATE) {
    enum { CRASHES = 16 };
    double mean = 0, net_ratio;
    for (int seed = 1; seed <= CRASHES; seed++) {
        mean += vol_after_crash(seed, 0.5, &net_ratio) / CRASHES;
        const double falling = vol_after_crash(seed, 1, &net_ratio);
        assert_between(falling, 1, net_ratio);
    }
    printf("in a crash: %.2f of the truth\n", mean);
    assert_near(mean, 1, 0.3);
}

static double vol_after_daily_closes(double split, double stray) {
    market m = market_open(1);
    tv_instrument *instrument = instrument_with("");
    for (int day = 0; day < 505; day++) {
        market_walk(&m, 86400);
        const double price = exp(m.log_price) * (day >= 500 ? split : 1) * (day == 500 ? stray : 1);
        take(instrument, price_at(m.time_s, price));
    }
    assert_int_equal(estimate_of(instrument).jumps, split != 1 || stray != 1);
    const double vol = daily_vol_of(instrument);
    tv_instrument_destroy(instrument);
    return vol;
}

static void daily_closes_shrug_off_a_split_and_a_stray(UNUSED_STATE) {
    const double clean = vol_after_daily_closes(1, 1);
    assert_near(vol_after_daily_closes(2.0 / 3, 1) / clean, 1, 0.15);
    assert_near(vol_after_daily_closes(1, 100) / clean, 1, 0.15);
}

/* Log variance moves against each day's standard score, by 0.15 of it. */
static void learns_leverage(UNUSED_STATE) {
    market m = market_open(1);
    tv_instrument *instrument = instrument_with("");
    double h = 0;
    for (int day = 0; day < 5000; day++) {
        const double z = market_normal(&m);
        take(instrument, return_at(MARKET_START_S + 86400.0 * day, 0.01 * exp(h / 2) * z));
        h = 0.95 * h - 0.15 * z + 0.1 * market_normal(&m);
    }
    const tv_estimate e = estimate_of(instrument);
    assert_string_equal(e.params[3].name, "leverage");
    assert_near(e.params[3].value, -0.15, 0.04);
    tv_instrument_destroy(instrument);
}

static void is_warming_within_a_few_ticks(UNUSED_STATE) {
    market m = market_open(1);
    tv_instrument *instrument = instrument_with("");
    for (int i = 0; i < 3; i++)
        take(instrument, market_trade(&m));
    assert_false(estimate_of(instrument).live);
    trade_for(instrument, &m, 120);
    assert_true(estimate_of(instrument).live);
    tv_instrument_destroy(instrument);
}

/* Taken at face value, a cent in a millisecond is over a hundred times the true volatility. */
static void a_first_bounce_is_no_storm(UNUSED_STATE) {
    tv_instrument *instrument = instrument_with("");
    take(instrument, price_at(MARKET_START_S, 100));
    for (int i = 1; i < 10; i++) {
        take(instrument, price_at(MARKET_START_S + 0.001 * i, 100 + 0.01 * (i % 2)));
        assert_between(daily_vol_of(instrument), 0.01, 0.05);
    }
    tv_instrument_destroy(instrument);
}

static void absolute_changes_pass_through_zero(UNUSED_STATE) {
    market m = market_open(1);
    tv_instrument *instrument = instrument_with("changes=absolute");
    double price = 5, lowest = price;
    for (int minute = 0; minute < 5000; minute++) {
        price += 0.05 * market_normal(&m) - 0.002;
        lowest = fmin(lowest, price);
        take(instrument, price_at(MARKET_START_S + 60.0 * minute, price));
    }
    assert_true(lowest < -1);
    assert_near(daily_vol_of(instrument) / (0.05 * sqrt(1440)), 1, 0.2);
    tv_instrument_destroy(instrument);
}

static void absolute_changes_shrug_off_an_early_stray(UNUSED_STATE) {
    market m = market_open(1);
    tv_instrument *instrument = instrument_with("changes=absolute");
    for (int i = 0; i < 3000; i++) {
        tv_tick tick = market_trade(&m);
        tick.price *= i == 3 ? 100 : 1;
        take(instrument, tick);
    }
    assert_between(daily_vol_of(instrument), 0.6, 1.5);
    tv_instrument_destroy(instrument);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(doubles_within_27_s_when_volatility_quadruples),
        cmocka_unit_test(band_holds_the_truth_nine_times_in_ten),
        cmocka_unit_test(band_errs_wide_at_first_when_volatility_is_slow),
        cmocka_unit_test(follows_a_crash),
        cmocka_unit_test(daily_closes_shrug_off_a_split_and_a_stray),
        cmocka_unit_test(learns_leverage),
        cmocka_unit_test(is_warming_within_a_few_ticks),
        cmocka_unit_test(a_first_bounce_is_no_storm),
        cmocka_unit_test(absolute_changes_pass_through_zero),
        cmocka_unit_test(absolute_changes_shrug_off_an_early_stray),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
