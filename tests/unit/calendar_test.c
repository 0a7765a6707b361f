/* The annual volatility through what real calendars bring: late starts, halts, holes and history.
 */
#include "tests/unit/check.h"
#include "tests/unit/market.h"

#include <math.h>

#define HOUR 3600.0
#define DAY 86400.0
#define MONDAY_S 1699833600.0 /* 2023-11-13 00:00 UTC */
#define STOCK_DAYS (252 * 6.5 / 24)

/* A trade each 10 s, without moves while it is shut. Gives the mean `vol` of the second half. */
static double session(tv_instrument *instrument, market *m, int day, double from_h, double to_h) {
    double sum = 0, count = 0;
    m->trades_per_s = 0.1;
    m->time_s = MONDAY_S + day * DAY + from_h * HOUR;
    take(instrument, price_at(m->time_s, exp(m->log_price)));
    for (tv_tick tick; tick = market_trade(m), m->time_s < MONDAY_S + day * DAY + to_h * HOUR;)
        if (take(instrument, tick) &&
            m->time_s > MONDAY_S + day * DAY + (from_h + to_h) * HOUR / 2) {
            sum += estimate_of(instrument).vol;
            count++;
        }
    return sum / count;
}

static void any_weekday_will_do_for_a_start(UNUSED_STATE) {
    const double lengths_h[] = {1, 6.5, 23};
    for (size_t i = 0; i < 3; i++)
        for (int first = 0; first < 5; first++) {
            market m = market_open(1);
            tv_instrument *instrument = instrument_with("");
            session(instrument, &m, first, 0.5, 0.5 + lengths_h[i]);
            for (int day = first + 1; day < 16; day++)
                if (day % 7 < 5) {
                    session(instrument, &m, day, 0.5, 0.5 + lengths_h[i]);
                    assert_near(estimate_of(instrument).annual_factor / (252 * lengths_h[i] / 24),
                                1, 0.07);
                }
            tv_instrument_destroy(instrument);
        }
}

static void an_outage_leaves_the_days_in_a_year_alone(UNUSED_STATE) {
    for (int last = 0; last < 12; last++) {
        market m = market_open(1);
        tv_instrument *instrument = instrument_with("");
        for (int day = 0; day < 50; day++)
            if (day % 7 < 5 && (day <= last || day >= 23))
                session(instrument, &m, day, 9.5, 16);
        assert_near(estimate_of(instrument).annual_factor / STOCK_DAYS, 1, 0.1);
        tv_instrument_destroy(instrument);
    }
}

static void a_gap_over_a_halt_is_one_jump(UNUSED_STATE) {
    market m = market_open(1);
    m.daily_vol = 0.03;
    tv_instrument *instrument = instrument_with("");
    for (int day = 0; day < 3; day++)
        session(instrument, &m, day, 9.5, day < 2 ? 16 : 12);
    m.log_price -= 0.08;
    assert_near(session(instrument, &m, 2, 12.5, 16) / (0.03 * sqrt(STOCK_DAYS)), 1, 0.2);
    assert_int_equal(estimate_of(instrument).jumps, 1);
    assert_between(estimate_of(instrument).annual_factor / STOCK_DAYS, 1, 1.2);
    tv_instrument_destroy(instrument);
}

/* `bars` a day for three months, and then the first session of ticks. */
static double vol_after_history(int bars, double length_h) {
    market m = market_open(1);
    m.daily_vol = 0.03;
    tv_instrument *instrument = instrument_with("");
    for (int day = -91; day < 0; day++)
        for (int bar = 1; bar <= bars && (day + 91) % 7 < 5; bar++) {
            const double bar_s = length_h * HOUR / bars;
            market_walk(&m, bar_s);
            take(instrument, price_at(MONDAY_S + day * DAY + bar * bar_s, exp(m.log_price)));
        }
    const double vol = session(instrument, &m, 0, 0, length_h - 0.1);
    tv_instrument_destroy(instrument);
    return vol / (0.03 * sqrt(252 * length_h / 24));
}

static void history_annualises_the_first_session_of_ticks(UNUSED_STATE) {
    assert_near(vol_after_history(1, 6.5), 1, 0.2);
    assert_near(vol_after_history(1, 24), 1, 0.2);
    assert_near(vol_after_history(6, 6.5), 1, 0.2);
}

/* The bars cover sixteen hours a day, and what follows only six and a half. */
static void a_faster_feed_learns_its_own_year(UNUSED_STATE) {
    for (int gap_s = 10; gap_s <= 60; gap_s += 50) {
        market m = market_open(1);
        tv_instrument *instrument = instrument_with("");
        for (int day = -364; day < 3; day++) {
            const int step_s = day < 0 ? 3600 : gap_s, length_s = day < 0 ? 57600 : 23400;
            for (int s = 0; s < length_s && (day + 364) % 7 < 5; s += step_s) {
                market_walk(&m, step_s);
                take(instrument, price_at(MONDAY_S + day * DAY + s, exp(m.log_price)));
            }
            if (day >= 0)
                assert_near(estimate_of(instrument).annual_factor / STOCK_DAYS,
                            day == 0 ? 16 / 6.5 : 1, 0.15);
        }
        tv_instrument_destroy(instrument);
    }
}

static void a_fast_feed_keeps_its_lunch_break(UNUSED_STATE) {
    market m = market_open(1);
    tv_instrument *instrument = instrument_with("");
    for (int day = 0; day < 12; day++)
        for (int i = 0; i < 57600 && day % 7 < 5; i++) {
            market_walk(&m, 0.25);
            const double lunch_s = i < 28800 ? 0 : 1.5 * HOUR;
            take(instrument, price_at(MONDAY_S + day * DAY + i * 0.25 + lunch_s, exp(m.log_price)));
        }
    assert_near(estimate_of(instrument).annual_factor / (261 * 4 / 24.0), 1, 0.03);
    tv_instrument_destroy(instrument);
}

static void closes_after_ticks_are_a_new_pace_within_a_week(UNUSED_STATE) {
    market m = market_open(1);
    tv_instrument *instrument = instrument_with("");
    for (int day = 0; day < 140; day++) {
        if (day % 7 < 5 && day < 14)
            session(instrument, &m, day, 9.5, 16);
        if (day % 7 >= 5 || day < 14)
            continue;
        market_walk(&m, 6.5 * HOUR);
        const bool updated =
            take(instrument, price_at(MONDAY_S + day * DAY + 16 * HOUR, exp(m.log_price)));
        assert_true(updated || day < 24);
    }
    assert_near(estimate_of(instrument).annual_factor, 261, 15);
    tv_instrument_destroy(instrument);
}

static void a_hole_in_closes_is_as_long_as_it_lasted(UNUSED_STATE) {
    market m = market_open(1);
    tv_instrument *instrument = instrument_with("");
    for (int day = 0; day < 710; day++) {
        market_walk(&m, day % 7 < 5 && (day < 500 || day >= 700) ? DAY : 0);
        m.log_price += day == 600 ? 0.01 * sqrt(200 * 5 / 7.0) : 0;
        if (day % 7 < 5 && (day < 500 || day >= 700))
            take(instrument, price_at(MONDAY_S + day * DAY, exp(m.log_price)));
    }
    assert_int_equal(estimate_of(instrument).jumps, 0);
    assert_near(estimate_of(instrument).vol / (0.01 * sqrt(261)), 1, 0.3);
    tv_instrument_destroy(instrument);
}

/* An order each ten minutes, filled in about a hundred prints a millisecond apart. */
static void bursts_of_prints_make_no_closures(UNUSED_STATE) {
    market m = market_open(1);
    m.daily_vol = 0.03;
    tv_instrument *instrument = instrument_with("");
    for (int day = 0; day < 40; day++)
        for (m.time_s = MONDAY_S + day * DAY; day % 7 < 5;) {
            market_walk(&m, -600 * log(market_uniform(&m)));
            if (m.time_s > MONDAY_S + day * DAY + 6.5 * HOUR)
                break;
            for (int left = (int)(200 * market_uniform(&m)); left >= 0; left--, m.time_s += 0.001)
                take(instrument, price_at(m.time_s, round(100 * exp(m.log_price)) / 100));
        }
    assert_near(estimate_of(instrument).vol / (0.03 * sqrt(STOCK_DAYS)), 1, 0.3);
    assert_between((double)estimate_of(instrument).jumps, 0, 2);
    assert_between(tv_instrument_describe(instrument).silence_s, 3600, 4 * 3600); /* until stale */
    tv_instrument_destroy(instrument);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(any_weekday_will_do_for_a_start),
        cmocka_unit_test(an_outage_leaves_the_days_in_a_year_alone),
        cmocka_unit_test(a_gap_over_a_halt_is_one_jump),
        cmocka_unit_test(history_annualises_the_first_session_of_ticks),
        cmocka_unit_test(a_faster_feed_learns_its_own_year),
        cmocka_unit_test(a_fast_feed_keeps_its_lunch_break),
        cmocka_unit_test(closes_after_ticks_are_a_new_pace_within_a_week),
        cmocka_unit_test(a_hole_in_closes_is_as_long_as_it_lasted),
        cmocka_unit_test(bursts_of_prints_make_no_closures),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
