/* What holds for any ticks at all, over seeded random sequences. */
#include "tests/unit/check.h"
#include "tests/unit/market.h"

#include "proto/base/array.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

static const char *const models[] = {"auto",  "auto",       "auto",   "auto",  "baili",
                                     "logsv", "hull-white", "heston", "garch", "ewma"};
static const char *const inputs[] = {"robust", "robust", "raw"};
static const char *const changes[] = {"log", "log", "absolute"};
static const char *const clocks[] = {"auto", "auto", "calendar", "steps",
                                     "hours\nhours=Mon-Fri 22:00-04:00\ntimezone=Europe/London"};
static const tv_tick_kind kinds[] = {TV_TICK_PRICE, TV_TICK_QUOTE, TV_TICK_RETURN, TV_TICK_BAR};

#define PICK(m, array) (array)[(size_t)nrand48((m)->random) % TV_COUNT(array)]

static double magnitude(market *m, double low_power, double high_power) {
    return pow(10, low_power + (high_power - low_power) * market_uniform(m));
}

/* A feed that keeps one manner for a while and then takes another, none of them reasonable. */
typedef struct {
    market m;
    int64_t time_ns;
    double gap_s, move, price;
    tv_tick_kind kind;
    bool is_regular;
} wild_feed;

static tv_tick wild_tick(wild_feed *feed) {
    market *m = &feed->m;
    if (feed->gap_s == 0 || market_uniform(m) < 0.02) {
        feed->gap_s = magnitude(m, -7, 7);
        feed->move = market_uniform(m) < 0.2 ? 0 : magnitude(m, -15, 1.5);
        feed->kind = PICK(m, kinds);
        feed->is_regular = market_uniform(m) < 0.5;
        if (feed->price == 0 || market_uniform(m) < 0.3)
            feed->price = market_uniform(m) < 0.5 ? magnitude(m, -100, 100) : magnitude(m, -9, 15);
    }
    const double change = feed->move * market_normal(m);
    feed->price = fmin(fmax(feed->price * exp(change), 1e-100), 1e100);
    const double gaps = feed->is_regular ? 1 : market_uniform(m) < 0.2 ? 0 : market_uniform(m);
    feed->time_ns += llround(feed->gap_s * 1e9 * gaps / 2);
    tv_tick tick = {.time_ns = feed->time_ns, .kind = feed->kind, .price = feed->price};
    if (market_uniform(m) < 0.01)
        tick.time_ns = llround(9.2e18 * (2 * market_uniform(m) - 1));
    if (tick.kind == TV_TICK_QUOTE)
        tick.quote.ask = feed->price * exp(magnitude(m, -16, 2) * market_normal(m));
    if (tick.kind == TV_TICK_RETURN) {
        tick.change.log_return = change;
        tick.change.dt_s = magnitude(m, -12, 10);
    }
    if (tick.kind == TV_TICK_BAR) {
        const double reach = market_uniform(m) < 0.9 ? feed->move : magnitude(m, -16, 3);
        tick.bar.open = feed->price * exp(-change);
        tick.bar.high = fmax(tick.bar.open, feed->price) * exp(reach * (market_uniform(m) - 0.1));
        tick.bar.low = fmin(tick.bar.open, feed->price) * exp(-reach * (market_uniform(m) - 0.1));
        tick.bar.volume = market_uniform(m) < 0.5 ? NAN : magnitude(m, -300, 300);
    }
    return tick;
}

static void any_ticks_give_finite_estimates_and_survive_a_restart(UNUSED_STATE) {
    for (unsigned short seed = 1; seed <= 400; seed++) {
        wild_feed feed = {.m = market_open(seed)};
        feed.time_ns = llround(4e18 * (market_uniform(&feed.m) - 0.7));
        const char *model = PICK(&feed.m, models), *input = PICK(&feed.m, inputs);
        const char *change = PICK(&feed.m, changes), *clock = PICK(&feed.m, clocks);
        char settings[200];
        snprintf(settings, sizeof settings,
                 "particles=64\nmodel=%s\ninput=%s\nchanges=%s\nclock=%s", model, input, change,
                 clock);
        tv_instrument *unbroken = instrument_with(settings), *broken = instrument_with(settings);
        for (int i = 0; i < 1500; i++) {
            const tv_tick tick = wild_tick(&feed);
            bool updated;
            assert_int_equal(offer(broken, tick), tv_instrument_push(unbroken, &tick, &updated));
            if (updated)
                estimate_of(unbroken);
            if (i % 37 == 0)
                broken = restarted(broken);
        }
        assert_true(same_snapshots(unbroken, broken));
        tv_instrument_destroy(unbroken);
        tv_instrument_destroy(broken);
    }
}

/* Published estimates are computed late, when their turn comes, and must not show it. */
static void an_estimate_is_the_same_whenever_it_is_asked_for(UNUSED_STATE) {
    market m = market_open(1);
    tv_instrument *instrument = instrument_with("");
    trade_for(instrument, &m, 60);
    tv_estimate at_update = estimate_of(instrument);
    for (int i = 0; i < 20000; i++) {
        m.time_s += i % 3000 ? 0 : 60000;
        const bool updated = take(instrument, market_trade(&m));
        const tv_estimate now = estimate_of(instrument);
        if (updated)
            at_update = now;
        assert_true(now.time_ns == at_update.time_ns && now.ticks == at_update.ticks &&
                    now.vol == at_update.vol && now.vol_hi == at_update.vol_hi &&
                    now.forecast[2].var == at_update.forecast[2].var &&
                    now.noise == at_update.noise && now.jumps == at_update.jumps);
    }
    tv_instrument_destroy(instrument);
}

/* The mean distance in log volatility between two instruments on one feed, the second rescaled. */
static double distance(const char *model, int second_seed, double scale) {
    char settings[2][64];
    snprintf(settings[0], sizeof settings[0], "model=%s", model);
    snprintf(settings[1], sizeof settings[1], "model=%s\nseed=%d", model, second_seed);
    tv_instrument *first = instrument_with(settings[0]), *second = instrument_with(settings[1]);
    market m = market_open(1);
    double sum = 0;
    for (int i = 1; i <= 60000; i++) {
        tv_tick tick = market_trade(&m);
        take(first, tick);
        tick.price *= scale;
        take(second, tick);
        if (i % 100 == 0)
            sum += fabs(log(daily_vol_of(first) / daily_vol_of(second)));
    }
    tv_instrument_destroy(first);
    tv_instrument_destroy(second);
    return sum / 600;
}

static void rescaling_prices_matters_no_more_than_the_seed(UNUSED_STATE) {
    const char *const names[] = {"auto", "baili", "logsv"};
    for (size_t i = 0; i < TV_COUNT(names); i++) {
        const double monte_carlo = distance(names[i], 2, 1);
        assert_between(monte_carlo, 1e-6, 0.1);
        assert_between(distance(names[i], 1, 1e-9), 0, 1.5 * monte_carlo);
        assert_between(distance(names[i], 1, 1e12), 0, 1.5 * monte_carlo);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(any_ticks_give_finite_estimates_and_survive_a_restart),
        cmocka_unit_test(an_estimate_is_the_same_whenever_it_is_asked_for),
        cmocka_unit_test(rescaling_prices_matters_no_more_than_the_seed),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
