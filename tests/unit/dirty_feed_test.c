/* With the defaults, volatility settles within 20% of the truth on a bouncing feed, whatever else
 * is wrong with it. */
#include "tests/unit/check.h"
#include "tests/unit/market.h"

#include <math.h>

enum { SEEDS = 5, STREAMS = 3 };
enum { TICKS = 72000, HALF_WAY = TICKS / 2, JUDGED_FROM = TICKS * 3 / 4 }; /* 4 hours */

/* Feeds trade number `index` to the instrument, spoiled in its own way. */
typedef void spoiler(tv_instrument *instrument, market *m, tv_tick tick, int index);

typedef struct {
    double forecast; /* as a daily volatility */
    double near;     /* the share of estimates within 20% */
    tv_estimate last;
} outcome;

/* Judges the mean of the last hour. */
static outcome settle(const char *settings, int seed, spoiler *spoil) {
    market m = market_open(seed);
    tv_instrument *instrument = instrument_with(settings);
    double sum = 0, forecasts = 0, near = 0, count = 0;
    for (int i = 0; i < TICKS; i++) {
        spoil(instrument, &m, market_trade(&m), i);
        if (i < JUDGED_FROM || i % 100)
            continue;
        const tv_estimate e = estimate_of(instrument);
        assert_true(e.forecast[1].horizon_s == 300);
        sum += sqrt(e.var);
        forecasts += sqrt(e.forecast[1].var * 288);
        near += fabs(sqrt(e.var) / 0.01 - 1) < 0.2;
        count++;
    }
    assert_near(sum / count, 0.01, 0.002);
    const outcome result = {forecasts / count, near / count, estimate_of(instrument)};
    assert_true(result.last.live);
    tv_instrument_destroy(instrument);
    return result;
}

/* Nine estimates in ten must be near in every market. That share varies with the particles' own
 * random numbers, and so with the CPU's rounding, so it is the mean over several streams of them.
 * A forecast leans on an hour's few dozen long returns, so it is judged over all the markets. */
static void settle_each_seed(spoiler *spoil, uint64_t jumps) {
    static const char *const streams[STREAMS] = {"", "seed=2", "seed=3"};
    double forecasts = 0;
    for (int seed = 1; seed <= SEEDS; seed++) {
        double near = 0;
        for (int stream = 0; stream < STREAMS; stream++) {
            const outcome result = settle(streams[stream], seed, spoil);
            assert_int_equal(result.last.jumps, jumps);
            forecasts += result.forecast / STREAMS;
            near += result.near / STREAMS;
        }
        assert_between(near, 0.9, 1);
    }
    assert_near(forecasts / SEEDS, 0.01, 0.001);
}

#define SPOILER(name)                                                                              \
    static void name(tv_instrument *instrument, __attribute__((unused)) market *m, tv_tick tick,   \
                     __attribute__((unused)) int index)

SPOILER(as_it_is) {
    take(instrument, tick);
}

SPOILER(whole_seconds) {
    tick.time_ns -= tick.time_ns % TV_NS_PER_S;
    take(instrument, tick);
}

SPOILER(tiny_prices) {
    tick.price *= 1e-9;
    take(instrument, tick);
}

SPOILER(stray_prints) {
    const bool in_a_pair = index % 5000 > 4997, alone = index % 10 == 3;
    if (in_a_pair || (alone && (index == 3 || market_uniform(m) < 0.02)))
        tick.price *= 100;
    take(instrument, tick);
}

SPOILER(zero_prices) {
    if (index % 300 == 0)
        assert_int_equal(offer(instrument, price_at(m->time_s, 0)), TV_NOT_POSITIVE);
    take(instrument, tick);
}

SPOILER(split) {
    if (index == JUDGED_FROM)
        m->log_price += log(2.0 / 3);
    take(instrument, tick);
}

SPOILER(late_ticks) {
    take(instrument, tick);
    if (index > 0 && index % 200 == 0)
        assert_int_equal(offer(instrument, price_at(m->time_s - 30, 99)), TV_LATE);
}

SPOILER(closure) {
    take(instrument, tick);
    if (index == JUDGED_FROM) {
        m->time_s += 65 * 3600;
        m->log_price += 0.02;
    }
}

SPOILER(a_year_ahead) {
    if (index == HALF_WAY)
        tick.time_ns += TV_NS_PER_S * 365 * 86400;
    take(instrument, tick);
}

SPOILER(first_a_year_ahead) {
    a_year_ahead(instrument, m, tick, HALF_WAY + index);
}

SPOILER(equal_start) {
    if (index < 5000) {
        m->log_price = log(100);
        tick.price = 100;
    }
    take(instrument, tick);
}

SPOILER(frozen_for_an_hour) {
    if (index >= 18000 && index < HALF_WAY) {
        m->log_price = log(100);
        tick.price = 100;
    }
    take(instrument, tick);
}

SPOILER(bad_quotes) {
    const double chance = market_uniform(m), bid = tick.price - 0.005, ask = tick.price + 0.005;
    take(instrument, chance < 0.002   ? quote_at(m->time_s, 0.01, 5 * ask)
                     : chance < 0.004 ? quote_at(m->time_s, ask + 3, bid)
                     : chance < 0.01  ? quote_at(m->time_s, ask, bid)
                                      : quote_at(m->time_s, bid, ask));
}

SPOILER(after_daily_history) {
    market past = market_open(99);
    past.time_s -= 500 * 86400.0;
    market end = past; /* the closes lead up to the first tick, with no crash between */
    for (int day = 0; index == 0 && day < 499; day++)
        market_walk(&end, 86400);
    for (int day = 0; index == 0 && day < 499; day++) {
        market_walk(&past, 86400);
        take(instrument, price_at(past.time_s, tick.price * exp(past.log_price - end.log_price)));
    }
    take(instrument, tick);
}

#define SETTLES(spoil, jumps)                                                                      \
    static void settles_with_##spoil(UNUSED_STATE) {                                               \
        settle_each_seed(spoil, jumps);                                                            \
    }
SETTLES(as_it_is, 0)
SETTLES(whole_seconds, 0)
SETTLES(tiny_prices, 0)
SETTLES(stray_prints, 0)
SETTLES(zero_prices, 0)
SETTLES(split, 1)
SETTLES(late_ticks, 0)
SETTLES(closure, 1)
SETTLES(a_year_ahead, 0)
SETTLES(first_a_year_ahead, 0)
SETTLES(equal_start, 0)
SETTLES(bad_quotes, 0)

static void recovers_from_a_frozen_feed(UNUSED_STATE) {
    for (int seed = 1; seed <= SEEDS; seed++)
        settle("seed=1", seed, frozen_for_an_hour);
}

static void follows_daily_history_with_ticks(UNUSED_STATE) {
    for (int seed = 1; seed <= SEEDS; seed++)
        settle("", seed, after_daily_history);
}

/* A trade is half a cent from the mid, itself rounded to a cent: sqrt(1/4 + 1/12) cents in all. */
static void measures_the_noise(UNUSED_STATE) {
    const tv_estimate e = settle("", 1, as_it_is).last;
    assert_near(e.noise * e.price / 0.01, sqrt(1.0 / 3), 0.06);
}

static void gives_a_split_its_size(UNUSED_STATE) {
    assert_near(settle("", 1, split).last.jump_size, log(2.0 / 3), 0.001);
}

static void other_models_get_the_robust_input(UNUSED_STATE) {
    const char *const models[] = {"model=baili", "model=logsv", "model=ewma", "model=garch"};
    for (size_t i = 0; i < 4; i++)
        settle(models[i], 1, stray_prints);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(settles_with_as_it_is),
        cmocka_unit_test(settles_with_whole_seconds),
        cmocka_unit_test(settles_with_tiny_prices),
        cmocka_unit_test(settles_with_stray_prints),
        cmocka_unit_test(settles_with_zero_prices),
        cmocka_unit_test(settles_with_split),
        cmocka_unit_test(settles_with_late_ticks),
        cmocka_unit_test(settles_with_closure),
        cmocka_unit_test(settles_with_a_year_ahead),
        cmocka_unit_test(settles_with_first_a_year_ahead),
        cmocka_unit_test(settles_with_equal_start),
        cmocka_unit_test(settles_with_bad_quotes),
        cmocka_unit_test(recovers_from_a_frozen_feed),
        cmocka_unit_test(follows_daily_history_with_ticks),
        cmocka_unit_test(measures_the_noise),
        cmocka_unit_test(gives_a_split_its_size),
        cmocka_unit_test(other_models_get_the_robust_input),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
