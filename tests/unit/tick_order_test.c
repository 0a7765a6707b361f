/* Which ticks an instrument takes, and what each one makes its filter see. */
#include "tests/unit/check.h"
#include "tests/unit/market.h"

#include <math.h>
#include <string.h>

#define T0 MARKET_START_S

static tv_tick numbered(tv_tick tick, int64_t seq) {
    tick.seq = seq;
    tick.has_seq = true;
    return tick;
}

static void assert_saw(const tv_instrument *instrument, double log_return, double dt_s) {
    const tv_observation *seen = tv_instrument_observation(instrument);
    assert_near(seen->log_return, log_return, 1e-12);
    assert_near(seen->dt_days * 86400, dt_s, 1e-6);
}

static void a_refused_tick_changes_nothing(UNUSED_STATE) {
    tv_instrument *pair[2];
    for (int i = 0; i < 2; i++) {
        market m = market_open(1);
        pair[i] = instrument_with("");
        trade_for(pair[i], &m, 100);
        take(pair[i], numbered(price_at(T0 + 110, 100), 7));
    }
    const struct {
        tv_tick tick;
        tv_verdict verdict;
    } cases[] = {
        {price_at(T0 + 111, NAN), TV_NOT_FINITE},
        {price_at(T0 + 111, 0), TV_NOT_POSITIVE},
        {price_at(T0 + 111, 1e200), TV_OUT_OF_RANGE},
        {quote_at(T0 + 111, -1, 100), TV_NOT_POSITIVE},
        {return_at(T0 + 111, 51), TV_OUT_OF_RANGE},
        {{.kind = TV_TICK_OPTION}, TV_NEEDS_IMPLIED},
        {price_at(T0 + 109, 100), TV_LATE},
        {numbered(price_at(T0 + 110, 100), 7), TV_DUPLICATE},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        assert_int_equal(offer(pair[0], cases[i].tick), cases[i].verdict);
        assert_true(same_snapshots(pair[0], pair[1]));
    }
    assert_non_null(strstr(tv_verdict_reason(TV_NOT_POSITIVE), "changes = absolute"));
    take(pair[0], price_at(T0 + 110, 100));
    take(pair[0], numbered(price_at(T0 + 111, 100), 0)); /* a restarted publisher */
    tv_instrument_destroy(pair[0]);
    tv_instrument_destroy(pair[1]);
}

static void a_move_at_the_same_time_joins_the_next_update(UNUSED_STATE) {
    tv_instrument *instrument = instrument_with("input=raw\nclock=calendar");
    assert_false(take(instrument, price_at(T0, 100)));
    assert_true(take(instrument, price_at(T0 + 5, 101)));
    assert_false(take(instrument, price_at(T0 + 5, 102)));
    assert_true(take(instrument, quote_at(T0 + 7, 102, 104)));
    assert_saw(instrument, log(103.0 / 101), 2);
    assert_int_equal(estimate_of(instrument).seq, 2);
    assert_int_equal(estimate_of(instrument).ticks, 4);
    tv_instrument_destroy(instrument);
}

static void a_first_return_needs_a_span(UNUSED_STATE) {
    tv_tick first = return_at(T0, 0.01);
    tv_instrument *bare = instrument_with("input=raw"), *spanned = instrument_with("input=raw");
    tv_instrument *steps = instrument_with("input=raw\nclock=steps");
    assert_false(take(bare, first));
    assert_true(take(steps, first));
    assert_saw(steps, 0.01, 86400);
    first.change.dt_s = 90;
    assert_true(take(spanned, first));
    assert_saw(spanned, 0.01, 90);
    take(bare, price_at(T0 + 10, 50)); /* a first price says nothing of the move to it */
    take(bare, price_at(T0 + 20, 51));
    assert_saw(bare, log(51.0 / 50), 10);
    tv_instrument_destroy(bare);
    tv_instrument_destroy(spanned);
    tv_instrument_destroy(steps);
}

/* Sends a numbered file with wild times in it, and counts the ticks that are taken. */
static int send_file(tv_instrument *instrument, int rows) {
    market m = market_open(1);
    int taken = 0;
    for (int row = 0; row < rows; row++) {
        tv_tick tick = market_trade(&m);
        tick.time_ns -= tick.time_ns % TV_NS_PER_S;
        if (row % 100 == 0)
            tick.time_ns += TV_NS_PER_S * 86400 * (40 + row);
        if (row == 550)
            m.time_s += 65 * 3600;
        taken += offer(instrument, numbered(tick, row)) == TV_ACCEPTED;
    }
    return taken;
}

static void sending_again_gives_the_state_of_sending_once(UNUSED_STATE) {
    tv_instrument *once = instrument_with("");
    assert_int_equal(send_file(once, 1000), 1000);
    const int cuts[] = {1, 2, 3, 101, 102, 552, 553, 1000};
    for (size_t i = 0; i < sizeof cuts / sizeof *cuts; i++) {
        tv_instrument *twice = instrument_with("");
        send_file(twice, cuts[i]);
        assert_int_equal(send_file(twice, 1000), 1000 - cuts[i]);
        assert_true(same_snapshots(once, twice));
        tv_instrument_destroy(twice);
    }
    tv_instrument_destroy(once);
}

static void so_it_does_with_more_wild_times_than_are_remembered(UNUSED_STATE) {
    tv_instrument *once = instrument_with(""), *twice = instrument_with("");
    assert_int_equal(send_file(once, 20000), 20000);
    send_file(twice, 15050);
    twice = restarted(twice);
    assert_int_equal(send_file(twice, 20000), 20000 - 15050);
    assert_int_equal(send_file(twice, 20000), 0);
    assert_true(same_snapshots(once, twice));
    tv_instrument_destroy(once);
    tv_instrument_destroy(twice);
}

/* The pace is not known yet, or is still that of the closes. */
static void an_early_wild_time_makes_no_later_tick_late(UNUSED_STATE) {
    for (int closes = 0; closes <= 100; closes += 100)
        for (int wild = closes ? 5 : 0; wild < 40; wild++) {
            market m = market_open(1);
            tv_instrument *instrument = instrument_with("");
            for (int day = -closes; day < 0; day++)
                take(instrument, price_at(T0 + 86400.0 * day, 100 + day % 2));
            for (int row = 0; row < 100; row++) {
                tv_tick tick = market_trade(&m);
                tick.time_ns += row == wild ? TV_NS_PER_S * 86400 * 5 : 0;
                take(instrument, tick);
            }
            tv_instrument_destroy(instrument);
        }
}

static void an_option_must_be_within_its_bounds(UNUSED_STATE) {
    tv_instrument *instrument = instrument_with("model=implied");
    tv_tick tick = {.time_ns = 0, .kind = TV_TICK_OPTION};
    tick.option.spot = 100;
    tick.option.strike = 110;
    tick.option.rate = 0.05;
    tick.option.expiry_ns = TV_NS_PER_S * 86400 * 1461 / 4; /* the strike is worth 104.635 */
    const struct {
        double price;
        bool is_call;
        tv_verdict verdict;
    } cases[] = {{4.6, false, TV_BELOW_BOUND}, {104.7, false, TV_ABOVE_BOUND},
                 {-0.1, true, TV_BELOW_BOUND}, {100.1, true, TV_ABOVE_BOUND},
                 {4.7, false, TV_ACCEPTED},    {6, true, TV_ACCEPTED}};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        tick.option.price = cases[i].price;
        tick.option.is_call = cases[i].is_call;
        assert_int_equal(offer(instrument, tick), cases[i].verdict);
    }
    tick.time_ns = tick.option.expiry_ns;
    assert_int_equal(offer(instrument, tick), TV_EXPIRED);
    assert_int_equal(offer(instrument, price_at(T0, 100)), TV_NEEDS_OPTION);
    tv_instrument_destroy(instrument);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_refused_tick_changes_nothing),
        cmocka_unit_test(a_move_at_the_same_time_joins_the_next_update),
        cmocka_unit_test(a_first_return_needs_a_span),
        cmocka_unit_test(sending_again_gives_the_state_of_sending_once),
        cmocka_unit_test(so_it_does_with_more_wild_times_than_are_remembered),
        cmocka_unit_test(an_early_wild_time_makes_no_later_tick_late),
        cmocka_unit_test(an_option_must_be_within_its_bounds),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
