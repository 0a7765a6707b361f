/* Which ticks an instrument takes, and what each one makes its filter see. */
#include "daemon/estimator/instrument/state.h"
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
    const tv_observation *seen = &instrument->observation;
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

/* Sends these rows of a numbered file with wild times in it, and counts those that are taken. */
static int send_rows(tv_instrument *instrument, int first, int end) {
    market m = market_open(1);
    int taken = 0;
    for (int row = 0; row < end; row++) {
        tv_tick tick = market_trade(&m);
        tick.time_ns -= tick.time_ns % TV_NS_PER_S;
        if (row % 100 == 0)
            tick.time_ns += TV_NS_PER_S * 86400 * (40 + row);
        if (row == 550)
            m.time_s += 65 * 3600;
        taken += row >= first && offer(instrument, numbered(tick, row)) == TV_ACCEPTED;
    }
    return taken;
}

static int send_file(tv_instrument *instrument, int rows) {
    return send_rows(instrument, 0, rows);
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

static void so_it_does_with_hundreds_of_wild_times(UNUSED_STATE) {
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

static void and_with_a_restart_amid_those(UNUSED_STATE) {
    tv_instrument *once = instrument_with(""), *twice = instrument_with("");
    send_file(once, 20000);
    send_file(twice, 15050);
    send_file(twice, 1000);
    twice = restarted(twice);
    assert_int_equal(send_rows(twice, 1000, 20000), 20000 - 15050);
    assert_true(same_snapshots(once, twice));
    tv_instrument_destroy(once);
    tv_instrument_destroy(twice);
}

/* After so many daily closes, sends numbered trades of which one is dated ahead. Counts those that
 * are taken. */
static int send_early_wild(tv_instrument *instrument, int closes, int wild, int lead_s, int rows) {
    market m = market_open(1);
    int taken = 0;
    for (int day = -closes; day < 0; day++)
        offer(instrument, numbered(price_at(T0 + 86400.0 * day, 100 + day % 2), 0));
    for (int row = 0; row < rows; row++) {
        tv_tick tick = market_trade(&m);
        tick.time_ns += row == wild ? TV_NS_PER_S * lead_s : 0;
        taken += offer(instrument, numbered(tick, row)) == TV_ACCEPTED;
    }
    return taken;
}

/* The pace is not known yet, or is still that of the closes, for which the first two trades pass.
 */
static void an_early_wild_time_makes_no_later_tick_late(UNUSED_STATE) {
    const int leads_s[] = {2 * 3600, 86400, 5 * 86400, 365 * 86400};
    for (size_t i = 0; i < sizeof leads_s / sizeof *leads_s; i++)
        for (int closes = 0; closes <= 100; closes += 100)
            for (int wild = closes && leads_s[i] < 12 * 86400 ? 2 : 0; wild < 40; wild++) {
                tv_instrument *instrument = instrument_with("");
                assert_int_equal(send_early_wild(instrument, closes, wild, leads_s[i], 100), 100);
                tv_instrument_destroy(instrument);
            }
}

static void nor_is_it_taken_again_when_it_is_sent_again(UNUSED_STATE) {
    for (int wild = 0; wild < 3; wild++)
        for (int cut = 1; cut < 7; cut++) {
            tv_instrument *once = instrument_with(""), *twice = instrument_with("");
            send_early_wild(once, 0, wild, 86400, 100);
            send_early_wild(twice, 0, wild, 86400, cut);
            twice = restarted(twice);
            assert_int_equal(send_early_wild(twice, 0, wild, 86400, 100), 100 - cut);
            assert_true(same_snapshots(once, twice));
            tv_instrument_destroy(once);
            tv_instrument_destroy(twice);
        }
}

static void nor_does_its_false_gap_leave_a_trace(UNUSED_STATE) {
    const char *const models[] = {"model=auto", "model=baili", "model=logsv", "model=garch"};
    for (size_t i = 0; i < sizeof models / sizeof *models; i++) {
        tv_instrument *near = instrument_with(models[i]), *far = instrument_with(models[i]);
        send_early_wild(near, 0, 1, 2 * 3600, 3000);
        send_early_wild(far, 0, 1, 4 * 86400, 3000);
        assert_near(daily_vol_of(far), daily_vol_of(near), 0);
        assert_near(log(daily_vol_of(far) / 0.01), 0, 0.5);
        tv_instrument_destroy(near);
        tv_instrument_destroy(far);
    }
}

static void among_the_first_ticks_a_late_one_is_still_late(UNUSED_STATE) {
    const struct {
        double taken_s[2], late_s;
    } cases[] = {{{0, 0}, -600},        /* not far enough behind */
                 {{0, 86400}, 43200},   /* as near to the second as to the first */
                 {{0, 86400}, 0},       /* the first again */
                 {{0, 86400}, -86400}}; /* before both, by no more than their gap */
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        tv_instrument *instrument = instrument_with("");
        take(instrument, price_at(T0 + cases[i].taken_s[0], 100));
        take(instrument, price_at(T0 + cases[i].taken_s[1], 101));
        assert_int_equal(offer(instrument, price_at(T0 + cases[i].late_s, 100)), TV_LATE);
        tv_instrument_destroy(instrument);
    }
}

static void a_mistyped_date_among_closes_is_taken_when_it_comes_round(UNUSED_STATE) {
    tv_instrument *instrument = instrument_with("");
    for (int day = 0; day < 100; day++)
        take(instrument, price_at(T0 + 86400.0 * (day == 30 ? 60 : day), 100 + day % 2));
    tv_instrument_destroy(instrument);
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
        cmocka_unit_test(so_it_does_with_hundreds_of_wild_times),
        cmocka_unit_test(and_with_a_restart_amid_those),
        cmocka_unit_test(an_early_wild_time_makes_no_later_tick_late),
        cmocka_unit_test(nor_is_it_taken_again_when_it_is_sent_again),
        cmocka_unit_test(nor_does_its_false_gap_leave_a_trace),
        cmocka_unit_test(among_the_first_ticks_a_late_one_is_still_late),
        cmocka_unit_test(a_mistyped_date_among_closes_is_taken_when_it_comes_round),
        cmocka_unit_test(an_option_must_be_within_its_bounds),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
