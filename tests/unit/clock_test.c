/* Opening hours, days in a year, and the time-of-day profile. */
#include "tests/unit/check.h"
#include "tests/unit/market.h"

#include "daemon/estimator/calendar/hours.h"

#include <math.h>
#include <time.h>

#define HOUR 3600.0
#define DAY 86400.0
#define MONDAY_S 1699833600.0 /* 2023-11-13 00:00 UTC */

static int64_t utc_ns(const char *text) {
    struct tm parts = {0};
    assert_non_null(strptime(text, "%Y-%m-%d %H:%M", &parts));
    return timegm(&parts) * TV_NS_PER_S;
}

static double open_hours(const char *text, const char *zone, const char *from, const char *to) {
    tv_hours hours;
    assert_true(tv_hours_parse(text, &hours, NULL));
    return tv_hours_open_s(&hours, tv_zone_find(zone, NULL), utc_ns(from), utc_ns(to)) / HOUR;
}

/* New York moved its clocks on 10 March and 3 November 2024. */
static void hours_follow_daylight_saving(UNUSED_STATE) {
    const char *stocks = "Mon-Fri 09:30-16:00", *zone = "America/New_York";
    assert_near(open_hours(stocks, zone, "2024-03-08 13:00", "2024-03-08 15:00"), 0.5, 1e-9);
    assert_near(open_hours(stocks, zone, "2024-03-11 13:00", "2024-03-11 15:00"), 1.5, 1e-9);
    assert_near(open_hours(stocks, zone, "2024-03-08 20:00", "2024-03-11 14:00"), 1.5, 1e-9);
    assert_near(open_hours(stocks, zone, "2024-01-01 00:00", "2024-12-30 00:00"), 52 * 32.5, 1e-6);
    assert_near(open_hours("Sun 00:00-06:00", zone, "2024-03-09 00:00", "2024-03-12 00:00"), 5,
                1e-9);
    assert_near(open_hours("Sun 00:00-06:00", zone, "2024-11-02 00:00", "2024-11-05 00:00"), 7,
                1e-9);
}

static void hours_span_midnight_and_lunch(UNUSED_STATE) {
    const char *futures = "Sun-Thu 18:00-17:00",
               *asia = "mon,tue, Wednesday 9:30-12:00 13:00-16:00";
    assert_near(open_hours(futures, "UTC", "2024-01-06 00:00", "2024-01-13 00:00"), 115, 1e-9);
    assert_near(open_hours(futures, "UTC", "2024-01-07 17:00", "2024-01-08 01:00"), 7, 1e-9);
    assert_near(open_hours(asia, "+08:00", "2024-01-06 00:00", "2024-01-13 00:00"), 16.5, 1e-9);
    assert_near(open_hours(asia, "+08:00", "2024-01-08 03:00", "2024-01-08 06:00"), 2, 1e-9);
    assert_near(open_hours("00:00-24:00", "UTC", "1960-01-01 00:00", "1960-01-31 00:00"), 720,
                1e-9);
}

static void unreadable_hours_are_refused(UNUSED_STATE) {
    const char *const texts[] = {"Mon-Fri",     "Mon 9-16",     "Mo 09:00-10:00",
                                 "09:30",       "25:00-26:00",  "Mon- 09:00-10:00",
                                 "09:60-10:00", "09:00-10:00 x"};
    tv_hours hours;
    for (size_t i = 0; i < sizeof texts / sizeof *texts; i++)
        assert_false(tv_hours_parse(texts[i], &hours, NULL));
}

typedef struct {
    double open_h, close_h, bar_s;
    int weekdays;
    double night_vol;      /* of the gap before each open */
    double first_hour_vol; /* over the usual */
} calendar;

/* One day of bars, up to `until_h`. */
static void trade_day(tv_instrument *instrument, market *m, const calendar *c, int day,
                      double until_h) {
    if (day % 7 >= c->weekdays)
        return;
    const double open_s = MONDAY_S + day * DAY + c->open_h * HOUR;
    m->log_price += c->night_vol * market_normal(m);
    for (m->time_s = open_s; m->time_s < MONDAY_S + day * DAY + until_h * HOUR;) {
        take(instrument, price_at(m->time_s, exp(m->log_price)));
        m->daily_vol = 0.02 * (m->time_s < open_s + HOUR ? c->first_hour_vol : 1);
        market_walk(m, c->bar_s);
    }
}

static double annual_factor(const char *settings, calendar c, int days) {
    market m = market_open(1);
    tv_instrument *instrument = instrument_with(settings);
    for (int day = 0; day < days; day++)
        trade_day(instrument, &m, &c, day, c.close_h);
    const double factor = estimate_of(instrument).annual_factor;
    tv_instrument_destroy(instrument);
    return factor;
}

static void days_in_a_year_follow_the_clock(UNUSED_STATE) {
    const calendar closes = {0, 1, DAY, 5, 0, 1}, crypto = {0, 24, 300, 7, 0, 1};
    const calendar stocks = {9.5, 16, 60, 5, 0, 1};
    const double weekdays = 365.25 * 5 / 7;
    assert_near(annual_factor("", closes, 4), 252, 0);
    assert_near(annual_factor("", closes, 700), weekdays, 2);
    assert_near(annual_factor("", (calendar){0, 1, DAY, 7, 0, 1}, 30), 365.25, 0.01);
    assert_near(annual_factor("", crypto, 3), 365.25, 0.01);
    assert_near(annual_factor("", stocks, 3), 252 * 6.5 / 24, 1);
    assert_near(annual_factor("", stocks, 40), weekdays * 6.5 / 24, 1);
    assert_near(annual_factor("hours=Mon-Fri 09:30-16:00", stocks, 3), weekdays * 6.5 / 24, 0.5);
    assert_near(annual_factor("clock=calendar", stocks, 3), 365.25, 0);
    assert_near(annual_factor("clock=steps", stocks, 3), 252, 0);
    assert_near(annual_factor("annual_factor=100", stocks, 3), 100, 0);
}

/* The nights add half as much variance as the sessions. */
static void variance_across_closures_raises_the_factor(UNUSED_STATE) {
    const calendar stocks = {9.5, 16, 60, 5, 0.02 * sqrt(0.5 * 6.5 / 24), 1};
    const double expected = 1.5 * 365.25 * 5 / 7 * 6.5 / 24;
    assert_near(annual_factor("", stocks, 400) / expected, 1, 0.08);
    assert_near(annual_factor("hours=Mon-Fri 09:30-16:00", stocks, 400) / expected, 1, 0.08);
}

/* Two years of a 6.5-hour market with no overnight moves, after `history_days` of its closes. Gaps
 * are regular if `bars`. Gives the mean `vol` of the second year over the truth. */
static double annual_vol(const char *settings, int history_days, double gap_s, bool bars) {
    market m = market_open(1);
    tv_instrument *instrument = instrument_with(settings);
    const double session_s = 6.5 * HOUR;
    double sum = 0, count = 0;
    for (int day = -history_days; day < 730; day++) {
        if ((day % 7 + 7) % 7 >= 5)
            continue;
        const double close_s = MONDAY_S + day * DAY + 16 * HOUR;
        for (m.time_s = close_s - session_s; m.time_s < close_s - 1e-3;) {
            const double step_s = day < 0 ? session_s
                                  : bars  ? gap_s
                                          : -gap_s * log(market_uniform(&m));
            const bool trades = m.time_s + step_s < close_s + 1e-3;
            market_walk(&m, trades ? step_s : close_s - m.time_s);
            if (trades && take(instrument, price_at(m.time_s, exp(m.log_price))) && day >= 365) {
                sum += estimate_of(instrument).vol;
                count++;
            }
        }
    }
    tv_instrument_destroy(instrument);
    return sum / count / (0.01 * sqrt(365.25 * 5 / 7 * 6.5 / 24));
}

static void annual_volatility_is_right_at_any_pace(UNUSED_STATE) {
    const double gaps_s[] = {390, 900, 1950, 3900, 7800};
    const int histories[] = {0, 1, 20, 700};
    for (size_t g = 0; g < sizeof gaps_s / sizeof *gaps_s; g++)
        for (size_t h = 0; h < sizeof histories / sizeof *histories; h++) {
            assert_near(annual_vol("", histories[h], gaps_s[g], true), 1, 0.2);
            assert_near(annual_vol("", histories[h], gaps_s[g], false), 1, 0.2);
        }
    assert_near(annual_vol("", 0, 11700, true), 1, 0.2);
    assert_near(annual_vol("hours=Mon-Fri 09:30-16:00", 0, 3900, true), 1, 0.1);
    assert_near(annual_vol("hours=Mon-Fri 15:00-16:00", 0, 23400, true), 1, 0.1);
}

/* Every third day ends at noon, and the last is judged as it opens and after lunch. */
static void the_profile_foresees_a_busy_open(UNUSED_STATE) {
    const calendar stocks = {9.5, 16, 60, 7, 0, 3};
    market m = market_open(1);
    tv_instrument *instrument = instrument_with("horizons=1800");
    for (int day = 0; day < 30; day++)
        trade_day(instrument, &m, &stocks, day, day % 3 ? 16 : 12);
    trade_day(instrument, &m, &stocks, 30, 9.53);
    assert_near(sqrt(estimate_of(instrument).forecast[0].var * 48) / 0.06, 1, 0.25);
    trade_day(instrument, &m, &stocks, 31, 14);
    assert_near(sqrt(estimate_of(instrument).forecast[0].var * 48) / 0.02, 1, 0.25);
    tv_instrument_destroy(instrument);
}

/* The price stands still from 02:00 to 06:00, but bars keep coming. */
static void the_profile_copes_with_flat_hours(UNUSED_STATE) {
    market m = market_open(1);
    tv_instrument *instrument = instrument_with("");
    double sum = 0, count = 0;
    m.time_s = MONDAY_S;
    for (int minute = 0; minute < 20 * 1440; minute++) {
        const int hour = minute / 60 % 24;
        m.daily_vol = hour >= 2 && hour < 6 ? 0 : 0.02;
        market_walk(&m, 60);
        take(instrument, price_at(m.time_s, round(100 * exp(m.log_price)) / 100));
        if (minute > 15 * 1440 && hour >= 8) {
            sum += daily_vol_of(instrument);
            count++;
        }
    }
    assert_near(sum / count, 0.02, 0.004);
    tv_instrument_destroy(instrument);
}

static void default_horizons_suit_the_pace(UNUSED_STATE) {
    const double gaps_s[] = {1, 60, HOUR, DAY}, shortest_s[] = {60, 60, HOUR, DAY};
    for (size_t i = 0; i < 4; i++) {
        market m = market_open(1);
        tv_instrument *instrument = instrument_with("");
        for (int bar = 0; bar < 20; bar++) {
            market_walk(&m, gaps_s[i]);
            take(instrument, price_at(m.time_s, exp(m.log_price)));
        }
        assert_near(estimate_of(instrument).forecast[0].horizon_s, shortest_s[i], 0);
        tv_instrument_destroy(instrument);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(hours_follow_daylight_saving),
        cmocka_unit_test(hours_span_midnight_and_lunch),
        cmocka_unit_test(unreadable_hours_are_refused),
        cmocka_unit_test(days_in_a_year_follow_the_clock),
        cmocka_unit_test(variance_across_closures_raises_the_factor),
        cmocka_unit_test(annual_volatility_is_right_at_any_pace),
        cmocka_unit_test(the_profile_foresees_a_busy_open),
        cmocka_unit_test(the_profile_copes_with_flat_hours),
        cmocka_unit_test(default_horizons_suit_the_pace),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
