/* Settings, changes to them, and the snapshots that carry them. */
#include "proto/text/zone.h"
#include "tests/unit/check.h"
#include "tests/unit/market.h"

#include "proto/base/array.h"

#include <math.h>
#include <string.h>

static void refusals_name_the_remedy(UNUSED_STATE) {
    const char *const cases[][2] = {
        {"partciles=10", "particles"},
        {"particles=many", "whole number"},
        {"clock=hours", "hours = Mon-Fri"},
        {"timezone=Mars/Olympus", "America/New_York"},
        {"horizons=0", "1ms"},
        {"filter=ekf", "implied"},
        {"param.alpha=0.1", "set its model"},
        {"model=garch\nparam.beta=nan", "a number"},
    };
    for (size_t i = 0; i < TV_COUNT(cases); i++) {
        tv_error error;
        assert_null(tv_settings_from_text(cases[i][0], &error));
        if (!strstr(error.message, cases[i][1]))
            fail_msg("%s: %s", cases[i][0], error.message);
    }
}

static void equal_settings_have_equal_text(UNUSED_STATE) {
    const tv_settings *a = tv_settings_from_text(
        "param.xi=0.1\nparam.kappa=2\nmodel=logsv\nhorizons=5m, 1h\nhours=Mon 01:00-02:00", NULL);
    const tv_settings *b = tv_settings_from_text(tv_settings_text(a), NULL);
    assert_string_equal(tv_settings_text(a), tv_settings_text(b));
    assert_non_null(strstr(tv_settings_text(a), "horizons=300,3600\n"));
    assert_non_null(strstr(tv_settings_text(a), "clock=hours\n"));
    tv_settings_release(a);
    tv_settings_release(b);
}

static const char *change(tv_instrument *instrument, const char *text) {
    const tv_settings *settings = tv_settings_from_text(text, NULL);
    const char *lost;
    assert_true(tv_instrument_reconfigure(instrument, settings, &lost));
    tv_settings_release(settings);
    return lost;
}

/* Moves a settled instrument to `text`, and gives what that did to its volatility. */
static double reconfigured(const char *text, bool loses) {
    market m = market_open(1);
    tv_instrument *instrument = instrument_with("");
    trade_for(instrument, &m, 7200);
    const tv_estimate before = estimate_of(instrument);
    assert_int_equal(change(instrument, text) != NULL, loses);
    instrument = restarted(instrument);
    const tv_estimate after = estimate_of(instrument);
    assert_true(after.seq == before.seq && after.ticks == before.ticks);
    assert_int_equal(offer(instrument, price_at(MARKET_START_S, 100)), TV_LATE);
    trade_for(instrument, &m, 3600);
    assert_near(log(daily_vol_of(instrument) / 0.01), 0, 0.5);
    tv_instrument_destroy(instrument);
    return sqrt(after.var / before.var);
}

static void a_change_keeps_what_it_can(UNUSED_STATE) {
    assert_near(reconfigured("horizons=10", false), 1, 0);
    assert_near(reconfigured("particles=4096", false), 1, 0.01);
    assert_near(reconfigured("clock=calendar", false), 1, 0);
    assert_near(reconfigured("model=baili", true), 1, 0.3);
    assert_near(reconfigured("timezone=Asia/Tokyo", true), 1, 0);
}

/* Over two hours of a steady market, in trades or in bars of a minute. */
static void trade_as(tv_instrument *instrument, market *m, bool bars) {
    for (int minute = 0; minute < 120 && bars; minute++) {
        market_walk(m, 60);
        tv_tick bar = tv_bar_tick(exp(m->log_price));
        bar.time_ns = price_at(m->time_s, 1).time_ns;
        take(instrument, bar);
    }
    if (!bars)
        trade_for(instrument, m, 7200);
}

/* The market's true daily volatility is the answer, before the change and after it. */
static double log_error_of_forecast(const tv_instrument *instrument, const market *m) {
    const tv_estimate estimate = estimate_of(instrument);
    return log(estimate.vol_1d / sqrt(estimate.annual_factor) / m->daily_vol);
}

static void forecasts_hold_across_a_change_of_model_and_then_follow_the_market(UNUSED_STATE) {
    const char *const changes[][2] = {{"", "model=logsv"}, {"", "model=baili"},
                                      {"", "model=ewma"},  {"model=ewma", ""},
                                      {"model=logsv", ""}, {"model=ewma", "model=logsv"}};
    for (size_t i = 0; i < TV_COUNT(changes); i++)
        for (int bars = 0; bars <= 1; bars++) {
            market m = market_open(1);
            tv_instrument *instrument = instrument_with(changes[i][0]);
            for (int part = 0; part < 12; part++)
                trade_as(instrument, &m, bars);
            change(instrument, changes[i][1]);
            assert_near(log_error_of_forecast(instrument, &m), 0, 0.4);
            m.daily_vol *= 4;
            for (int part = 0; part < 24; part++)
                trade_as(instrument, &m, bars);
            assert_near(log_error_of_forecast(instrument, &m), 0, 0.4);
            tv_instrument_destroy(instrument);
        }
}

static void new_units_have_no_estimate_until_their_first_update(UNUSED_STATE) {
    market m = market_open(1);
    tv_instrument *instrument = instrument_with("");
    trade_for(instrument, &m, 7200);
    const tv_estimate before = estimate_of(instrument);
    const uint64_t ticks = tv_instrument_describe(instrument).ticks;
    assert_non_null(change(instrument, "changes=absolute"));
    instrument = restarted(instrument);
    assert_int_equal(tv_instrument_describe(instrument).ticks, ticks);
    assert_false(tv_instrument_estimate(instrument, &(tv_estimate){0}));
    assert_int_equal(offer(instrument, price_at(MARKET_START_S, 100)), TV_LATE);
    trade_for(instrument, &m, 3600);
    assert_true(estimate_of(instrument).seq > before.seq);
    assert_near(log(daily_vol_of(instrument)), 0, 0.5);
    tv_instrument_destroy(instrument);
}

/* Each of these clocks gives a day between closes another length. */
static void a_new_clock_keeps_the_annual_volatility_of_closes(UNUSED_STATE) {
    const char *const clocks[] = {"hours=Mon-Fri 01:00-07:30", "clock=calendar", "clock=steps"};
    for (size_t i = 0; i < sizeof clocks / sizeof *clocks; i++) {
        market m = market_open(1);
        tv_instrument *instrument = instrument_with("");
        double sum = 0, count = 0;
        for (int day = 0; day < 760; day++) {
            if (day == 700) {
                const double before = estimate_of(instrument).vol;
                assert_non_null(change(instrument, clocks[i]));
                instrument = restarted(instrument);
                assert_near(estimate_of(instrument).vol / before, 1, 0.01);
            }
            if ((day + 1) % 7 >= 5)
                continue;
            market_walk(&m, 86400);
            take(instrument, price_at(MARKET_START_S + 86400.0 * day, exp(m.log_price)));
            sum += day >= 700 ? estimate_of(instrument).vol : 0;
            count += day >= 700;
        }
        assert_near(sum / count / (0.01 * sqrt(261)), 1, 0.25);
        tv_instrument_destroy(instrument);
    }
}

static void dropping_the_hours_keeps_their_year_for_a_start(UNUSED_STATE) {
    market m = market_open(1);
    tv_instrument *instrument = instrument_with("hours=Mon-Fri 08:00-14:30");
    trade_for(instrument, &m, 600);
    const double before = estimate_of(instrument).annual_factor;
    assert_null(change(instrument, ""));
    trade_for(instrument, &m, 600);
    assert_near(estimate_of(instrument).annual_factor, before, 1e-9);
    tv_instrument_destroy(instrument);
}

static void ticks_outside_the_hours_are_named_as_the_lack(UNUSED_STATE) {
    market m = market_open(1);
    tv_instrument *instrument = instrument_with("hours=Mon-Fri 14:30-21:00");
    take(instrument, market_trade(&m));
    assert_non_null(strstr(tv_instrument_lack(instrument), "more ticks"));
    trade_for(instrument, &m, 100);
    assert_false(tv_instrument_estimate(instrument, &(tv_estimate){0}));
    assert_non_null(strstr(tv_instrument_lack(instrument), "timezone"));
    tv_instrument_destroy(instrument);
}

static void new_units_and_then_a_silence_still_restart(UNUSED_STATE) {
    market m = market_open(1);
    tv_instrument *instrument = instrument_with("");
    trade_for(instrument, &m, 100);
    change(instrument, "changes=absolute");
    take(instrument, price_at(m.time_s + 86400, 100));
    tv_instrument_destroy(restarted(instrument));
}

static tv_code load_code(const tv_bytes *saved, size_t size, const char *symbol) {
    tv_error error = {0};
    tv_instrument_destroy(tv_instrument_load(saved->data, size, symbol, NULL, &error));
    return error.code;
}

static void a_damaged_or_newer_snapshot_is_refused(UNUSED_STATE) {
    market m = market_open(1);
    tv_instrument *instrument = instrument_with("particles=32");
    trade_for(instrument, &m, 100);
    tv_bytes saved = {0};
    tv_instrument_save(instrument, &saved);
    assert_int_equal(load_code(&saved, saved.size, "X"), TV_OK);
    assert_int_equal(load_code(&saved, saved.size, "Y"), TV_ERR_CORRUPT);
    for (size_t i = 0; i < saved.size; i++) {
        assert_int_equal(load_code(&saved, i, "X"), TV_ERR_CORRUPT);
        saved.data[i] ^= 0x10;
        assert_int_equal(load_code(&saved, saved.size, "X"), TV_ERR_CORRUPT);
        saved.data[i] ^= 0x10;
    }
    saved.data[4]++;
    saved.size -= 4;
    tv_put_u32(&saved, tv_crc32(saved.data, saved.size));
    assert_int_equal(load_code(&saved, saved.size, "X"), TV_ERR_VERSION);
    tv_bytes_free(&saved);
    tv_instrument_destroy(instrument);
}

/* Past the checksum, a value that is finite but whose square is not, in each place in turn. */
static void a_huge_saved_value_is_refused_or_stays_finite(UNUSED_STATE) {
    market m = market_open(1);
    tv_instrument *instrument = instrument_with("particles=32");
    trade_for(instrument, &m, 600);
    const double huge = 1e180;
    size_t loaded = 0;
    tv_bytes saved = {0};
    tv_instrument_save(instrument, &saved);
    const size_t size = saved.size - 4;
    for (size_t at = 0; at + sizeof huge <= size; at++) {
        tv_bytes patched = {0};
        tv_put_raw(&patched, saved.data, at);
        tv_put_f64(&patched, huge);
        tv_put_raw(&patched, saved.data + patched.size, size - patched.size);
        tv_put_u32(&patched, tv_crc32(patched.data, patched.size));
        tv_instrument *damaged = tv_instrument_load(patched.data, patched.size, "X", NULL, NULL);
        market later = m;
        for (int i = 0; damaged && i < 200; i++)
            offer(damaged, market_trade(&later));
        tv_estimate e;
        if (damaged && tv_instrument_estimate(damaged, &e)) {
            assert_true(isfinite(e.var + e.vol_hi + e.loglik + e.forecast[2].vol));
            loaded++;
        }
        tv_instrument_destroy(damaged);
        tv_bytes_free(&patched);
    }
    assert_true(loaded > 0);
    tv_bytes_free(&saved);
    tv_instrument_destroy(instrument);
}

/* Release 1.0.0 read CST-8 as POSIX does, eight hours ahead of UTC, and may have saved it. */
static void a_saved_zone_keeps_its_meaning(UNUSED_STATE) {
    tv_instrument_destroy(restarted(instrument_with("timezone=CST-8")));
    assert_int_equal(tv_zone_offset_s(tv_zone_find_saved("CST-8", NULL), 0), 8 * 3600);
    assert_null(tv_zone_find("CST-8", NULL));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_saved_zone_keeps_its_meaning),
        cmocka_unit_test(refusals_name_the_remedy),
        cmocka_unit_test(equal_settings_have_equal_text),
        cmocka_unit_test(a_change_keeps_what_it_can),
        cmocka_unit_test(forecasts_hold_across_a_change_of_model_and_then_follow_the_market),
        cmocka_unit_test(new_units_have_no_estimate_until_their_first_update),
        cmocka_unit_test(a_new_clock_keeps_the_annual_volatility_of_closes),
        cmocka_unit_test(dropping_the_hours_keeps_their_year_for_a_start),
        cmocka_unit_test(ticks_outside_the_hours_are_named_as_the_lack),
        cmocka_unit_test(new_units_and_then_a_silence_still_restart),
        cmocka_unit_test(a_damaged_or_newer_snapshot_is_refused),
        cmocka_unit_test(a_huge_saved_value_is_refused_or_stays_finite),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
