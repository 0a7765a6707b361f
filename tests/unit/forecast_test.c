/* The learned forecast and the seasonality, on markets whose future variance is known. */
#include "daemon/estimator/forecast/regression.h"
#include "tests/unit/check.h"
#include "tests/unit/market.h"

#include <math.h>

#define HOUR 3600.0
#define DAY 86400.0
#define MONDAY_S 1699833600.0 /* 2023-11-13 00:00 UTC */

/* The next variance is exp(0.5 x) times what the pooled weights say, for a term x that is noise. */
static void regression_finds_a_weight_that_the_pool_lacks(UNUSED_STATE) {
    market m = market_open(1);
    static tv_regression learned;
    const tv_regression pooled = {0};
    tv_terms terms = {.base = 1e-8, .of = {1}};
    for (int i = 0; i < 60000; i++) {
        const double truth =
            tv_regression_forecast(&pooled, TV_SPARSE, 0, &terms) * exp(0.5 * terms.of[5]);
        terms.of[5] = (float)market_normal(&m);
        const double square = truth * pow(market_normal(&m), 2);
        tv_regression_learn(&learned, TV_SPARSE, 1, (tv_realised){square, square}, &terms);
    }
    assert_near(learned.anchors[0].weights[5], 0.5, 0.03);
    assert_near(learned.anchors[0].weights[0], 0, 0.03);
}

static double forecast_vol(const tv_instrument *instrument, size_t horizon) {
    const tv_forecast forecast = estimate_of(instrument).forecast[horizon];
    return sqrt(forecast.var * DAY / forecast.horizon_s);
}

static void a_steady_market_is_forecast_rightly_at_every_horizon(UNUSED_STATE) {
    const double steps_s[] = {60, HOUR, DAY};
    for (size_t i = 0; i < 3; i++) {
        market m = market_open(1);
        tv_instrument *instrument = instrument_with("horizons=1,300,1h,1d,21d,1000d");
        double sums[6] = {0};
        for (int step = 0; step < 12000; step++) {
            market_walk(&m, steps_s[i]);
            take(instrument, price_at(m.time_s, exp(m.log_price)));
            for (size_t h = 0; step >= 8000 && h < 6; h++)
                sums[h] += forecast_vol(instrument, h) / 4000;
        }
        for (size_t h = 0; h < 6; h++)
            assert_near(sums[h] / m.daily_vol, 1, 0.1);
        tv_instrument_destroy(instrument);
    }
}

/* Sunday's bar is a short one, with a third of the volatility. */
static void a_quiet_weekday_is_foreseen(UNUSED_STATE) {
    market m = market_open(1);
    tv_instrument *instrument = instrument_with("horizons=1d");
    double before[7] = {0};
    for (int day = 0; day < 7 * 300; day++) {
        if (day % 7 == 5)
            continue;
        market_walk(&m, day % 7 == 6 ? DAY / 9 : DAY);
        take(instrument, price_at(MONDAY_S + day * DAY, exp(m.log_price)));
        before[day % 7] += day >= 7 * 200 ? forecast_vol(instrument, 0) / 100 / m.daily_vol : 0;
    }
    assert_between(before[4], 0.3, 0.5);
    assert_near(before[6], 1, 0.12);
    tv_instrument_destroy(instrument);
}

/* Volatility is three times the usual from 12:30 to 12:35 each day. */
static void scheduled_news_is_foreseen(UNUSED_STATE) {
    market m = market_open(1);
    tv_instrument *instrument = instrument_with("horizons=300");
    double at_news = 0, before = 0;
    for (int minute = 1; minute < 60 * 1440; minute++) {
        const int of_day = minute % 1440;
        market_walk(&m, of_day > 750 && of_day <= 755 ? 9 * 60 : 60);
        take(instrument, price_at(MONDAY_S + 60.0 * minute, exp(m.log_price)));
        if (minute > 50 * 1440) {
            at_news += of_day == 750 ? forecast_vol(instrument, 0) / 10 / m.daily_vol : 0;
            before += of_day == 740 ? forecast_vol(instrument, 0) / 10 / m.daily_vol : 0;
        }
    }
    assert_between(at_news, 2, 3.6); /* shrunk, as the other bins show no pattern */
    assert_near(before, 1, 0.2);
    tv_instrument_destroy(instrument);
}

/* Each session's first minute has 30 times the variance of the others. */
static void a_wild_first_minute_is_foreseen_and_not_taken_for_a_level(UNUSED_STATE) {
    market m = market_open(1);
    tv_instrument *instrument = instrument_with("horizons=300");
    const double minute = m.daily_vol * m.daily_vol * 60 / DAY;
    double at_close = 0, after_open = 0;
    for (int day = 0; day < 80; day++)
        for (int bar = 0; bar < 240; bar++) {
            market_walk(&m, bar == 1 ? 30 * 60 : 60);
            take(instrument,
                 price_at(MONDAY_S + day * DAY + 9 * HOUR + 60 * bar, exp(m.log_price)));
            if (day >= 40 && (bar == 239 || bar == 3))
                *(bar == 3 ? &after_open : &at_close) +=
                    estimate_of(instrument).forecast[0].var / minute / 40;
        }
    assert_between(at_close / (30 + 4), 0.6, 1.4);
    assert_between(after_open / 5, 0.7, 2);
    tv_instrument_destroy(instrument);
}

/* As in an index of stale prices, each minute shows only 60% of what it has yet to show. */
static void returns_that_follow_on_add_up_over_an_hour(UNUSED_STATE) {
    market m = market_open(1);
    tv_instrument *instrument = instrument_with("horizons=1h");
    double shown = m.log_price, mean = 0;
    for (int minute = 0; minute < 40000; minute++) {
        market_walk(&m, 60);
        shown += 0.6 * (m.log_price - shown);
        take(instrument, price_at(m.time_s, exp(shown)));
        mean += minute >= 20000 ? forecast_vol(instrument, 0) / m.daily_vol / 20000 : 0;
    }
    assert_near(mean, 1, 0.08);
    tv_instrument_destroy(instrument);
}

static void trade_a_session(tv_instrument *instrument, market *m, int day) {
    m->time_s = MONDAY_S + day * DAY + 9.5 * HOUR;
    m->trades_per_s = 0.1;
    trade_for(instrument, m, 6.5 * HOUR);
}

static void the_year_is_a_guess_until_a_night_has_passed(UNUSED_STATE) {
    market m = market_open(1);
    tv_instrument *instrument = instrument_with(""), *told = instrument_with("annual_factor=68");
    trade_a_session(told, &m, 0);
    assert_false(estimate_of(told).is_annual_guessed);
    trade_a_session(instrument, &m, 0);
    assert_true(estimate_of(instrument).is_annual_guessed);
    trade_a_session(instrument, &m, 1);
    assert_false(estimate_of(instrument).is_annual_guessed);
    tv_instrument_destroy(instrument);
    tv_instrument_destroy(told);
}

static void one_early_gap_hardly_lengthens_the_year(UNUSED_STATE) {
    market m = market_open(1);
    tv_instrument *instrument = instrument_with("");
    for (int day = 0; day < 3; day++) {
        m.log_price += day == 2 ? 0.02 : 0; /* four days' volatility */
        trade_a_session(instrument, &m, day);
    }
    assert_between(estimate_of(instrument).annual_factor / (252 * 6.5 / 24), 0.95, 1.15);
    tv_instrument_destroy(instrument);
}

static void closes_after_ticks_keep_the_annual_level(UNUSED_STATE) {
    double mean = 0, count = 0;
    for (int seed = 1; seed <= 8; seed++) {
        market m = market_open(seed);
        tv_instrument *instrument = instrument_with("");
        for (int day = 0; day < 45; day++) {
            if (day % 7 < 5 && day < 14)
                trade_a_session(instrument, &m, day);
            if (day % 7 >= 5 || day < 14)
                continue;
            market_walk(&m, 6.5 * HOUR);
            take(instrument, price_at(MONDAY_S + day * DAY + 16.1 * HOUR, exp(m.log_price)));
            mean += (estimate_of(instrument).vol - mean) / ++count;
        }
        tv_instrument_destroy(instrument);
    }
    assert_near(mean / (0.01 * sqrt(261 * 6.5 / 24)), 1, 0.2);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(regression_finds_a_weight_that_the_pool_lacks),
        cmocka_unit_test(a_steady_market_is_forecast_rightly_at_every_horizon),
        cmocka_unit_test(a_quiet_weekday_is_foreseen),
        cmocka_unit_test(scheduled_news_is_foreseen),
        cmocka_unit_test(a_wild_first_minute_is_foreseen_and_not_taken_for_a_level),
        cmocka_unit_test(returns_that_follow_on_add_up_over_an_hour),
        cmocka_unit_test(the_year_is_a_guess_until_a_night_has_passed),
        cmocka_unit_test(one_early_gap_hardly_lengthens_the_year),
        cmocka_unit_test(closes_after_ticks_keep_the_annual_level),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
