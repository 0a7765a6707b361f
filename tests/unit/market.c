#include "tests/unit/market.h"

#include "daemon/estimator/risk.h"
#include "tests/unit/check.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

market market_open(int seed) {
    return (market){{0x330e, (unsigned short)seed, (unsigned short)(seed * 40503)},
                    MARKET_START_S,
                    log(100),
                    0.01,
                    5,
                    0.01};
}

double market_uniform(market *m) {
    return 1 - erand48(m->random);
}

double market_normal(market *m) {
    const double radius = sqrt(-2 * log(market_uniform(m)));
    return radius * cos(2 * M_PI * market_uniform(m));
}

void market_walk(market *m, double gap_s) {
    m->time_s += gap_s;
    m->log_price += m->daily_vol * sqrt(gap_s / 86400) * market_normal(m);
}

tv_tick market_trade(market *m) {
    market_walk(m, -log(market_uniform(m)) / m->trades_per_s);
    const double cents = floor(exp(m->log_price) / m->cent) + (market_uniform(m) < 0.5);
    return price_at(m->time_s, cents * m->cent);
}

tv_tick price_at(double time_s, double price) {
    return (tv_tick){
        .time_ns = llround(time_s * 1e6) * 1000, .kind = TV_TICK_PRICE, .price = price};
}

tv_tick quote_at(double time_s, double bid, double ask) {
    return (tv_tick){
        .time_ns = price_at(time_s, 1).time_ns, .kind = TV_TICK_QUOTE, .quote = {bid, ask}};
}

tv_tick return_at(double time_s, double log_return) {
    return (tv_tick){
        .time_ns = price_at(time_s, 1).time_ns, .kind = TV_TICK_RETURN, .change = {log_return, 0}};
}

tv_instrument *instrument_with(const char *settings) {
    tv_error error = {0};
    const tv_settings *sealed = tv_settings_from_text(settings, &error);
    assert_string_equal(error.message, "");
    tv_instrument *instrument = tv_instrument_create(sealed, "X");
    assert_non_null(instrument);
    tv_settings_release(sealed);
    return instrument;
}

bool take(tv_instrument *instrument, tv_tick tick) {
    bool updated;
    assert_int_equal(tv_instrument_push(instrument, &tick, &updated), TV_ACCEPTED);
    return updated;
}

tv_verdict offer(tv_instrument *instrument, tv_tick tick) {
    bool updated;
    return tv_instrument_push(instrument, &tick, &updated);
}

void trade_for(tv_instrument *instrument, market *m, double seconds) {
    for (const double end_s = m->time_s + seconds; m->time_s < end_s;)
        take(instrument, market_trade(m));
}

static void check_risk(const tv_instrument *instrument, double large) {
    tv_risk risk;
    assert_true(tv_instrument_risk(instrument, &risk));
    for (const tv_risk_forecast *f = risk.forecasts; f < risk.forecasts + risk.forecast_count;
         f++) {
        assert_between(f->vol, 0, large);
        assert_between(f->record.loss_over_ewma, -1, large);
        for (size_t i = 0; i < f->tail_count; i++) {
            assert_between(f->tails[i].quantile, i ? f->tails[i - 1].quantile : -large, large);
            assert_between(fabs(f->tails[i].shortfall), fabs(f->tails[i].quantile), large);
        }
    }
}

tv_estimate estimate_of(const tv_instrument *instrument) {
    const double large = 1e300;
    tv_estimate e;
    assert_true(tv_instrument_estimate(instrument, &e));
    assert_between(e.var, 0, large);
    assert_between(e.vol_lo, 0, e.vol);
    assert_between(e.vol_hi, e.vol, large);
    assert_between(e.annual_factor, 1e-300, large);
    assert_between(e.ess, 1, large);
    assert_between(e.noise, 0, large);
    assert_near(e.loglik, 0, large);
    assert_near(e.price, 0, large);
    assert_near(e.jump_size, 0, large);
    for (size_t i = 0; i < e.forecast_count; i++) {
        assert_between(e.forecast[i].var, 0, large);
        assert_between(e.forecast[i].vol, 0, large);
    }
    for (size_t i = 0; i < e.param_count; i++)
        assert_near(e.params[i].value, 0, large);
    assert_between(e.usual_vol, 0, large);
    assert_between(e.percentile, 0, 100);
    assert_between(e.change_1d, -1, large);
    check_risk(instrument, large);
    return e;
}

double daily_vol_of(const tv_instrument *instrument) {
    return sqrt(estimate_of(instrument).var);
}

bool same_snapshots(const tv_instrument *a, const tv_instrument *b) {
    tv_bytes first = {0}, second = {0};
    tv_instrument_save(a, &first);
    tv_instrument_save(b, &second);
    const bool same = first.size == second.size && memcmp(first.data, second.data, first.size) == 0;
    tv_bytes_free(&first);
    tv_bytes_free(&second);
    return same;
}

tv_instrument *restarted(tv_instrument *instrument) {
    tv_bytes saved = {0};
    tv_error error = {0};
    tv_instrument_save(instrument, &saved);
    tv_instrument *loaded = tv_instrument_load(saved.data, saved.size, "X", NULL, &error);
    assert_string_equal(error.message, "");
    assert_true(same_snapshots(instrument, loaded));
    tv_bytes_free(&saved);
    tv_instrument_destroy(instrument);
    return loaded;
}
