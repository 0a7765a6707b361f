/* Wild times and revised bars. The answer to compare with is an instrument that was sent only the
 * ticks that should stand. */
#include "proto/base/array.h"
#include "proto/encode.h"
#include "tests/unit/check.h"
#include "tests/unit/market.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define T0 MARKET_START_S
#define DAY_S 86400.0

enum { ROWS_MAX = 6000, BURST_MAX = 5 };

static tv_tick bar_at(double time_s, double close) {
    tv_tick bar = tv_bar_tick(close);
    bar.time_ns = price_at(time_s, close).time_ns;
    return bar;
}

static tv_tick numbered(tv_tick tick, int64_t seq) {
    tick.seq = seq;
    tick.has_seq = true;
    return tick;
}

/* But for the two counts, in which undone ticks leave their mark. */
static void assert_same_estimate(const tv_instrument *a, const tv_instrument *b) {
    tv_bytes text[2] = {{0}, {0}};
    for (int i = 0; i < 2; i++) {
        tv_estimate estimate = estimate_of(i ? a : b);
        estimate.seq = estimate.ticks = 0;
        tv_encode_estimate(&text[i], "X", &estimate);
        tv_put_u8(&text[i], 0);
    }
    assert_string_equal((char *)text[0].data, (char *)text[1].data);
    tv_bytes_free(&text[0]);
    tv_bytes_free(&text[1]);
}

static void destroy_both(tv_instrument *a, tv_instrument *b) {
    tv_instrument_destroy(a);
    tv_instrument_destroy(b);
}

typedef struct {
    tv_tick ticks[ROWS_MAX];
    bool stands[ROWS_MAX];
    size_t count;
} file;

typedef struct {
    double gap_s;
    bool bars;
    double least_lead_s; /* that is surely a leap at this pace */
} pace;

static void add_row(file *f, tv_tick tick, bool stands) {
    f->stands[f->count] = stands;
    f->ticks[f->count] = numbered(tick, (int64_t)f->count);
    f->count++;
}

static size_t random_below(market *m, size_t limit) {
    return (size_t)nrand48(m->random) % limit;
}

/* Bursts of wild times, which may be the first rows or follow a weekend at once; weekends; and
 * among bars, unfinished versions. A weekend straight after a burst would bear it out. */
static void make_file(file *f, market *m, const pace *p, size_t rows, size_t burst_every) {
    size_t burst = 0, since_burst = random_below(m, 4) ? 0 : SIZE_MAX / 2, since_weekend = 0;
    double lead_s = 0;
    for (f->count = 0; f->count < rows || burst || !f->stands[f->count - 1];) {
        const bool weekend =
            since_weekend++ > 60 && !burst && since_burst > 0 && random_below(m, 60) == 0;
        const double gap_s = p->gap_s * (p->bars ? 1 : 0.5 + market_uniform(m));
        market_walk(m, gap_s);
        m->time_s += weekend ? 2 * DAY_S : 0;
        since_weekend *= !weekend;
        const bool is_due = f->count == 0
                                ? since_burst > 0
                                : since_burst > 2 && (weekend || !random_below(m, burst_every));
        if (!burst && is_due && f->count < rows) {
            burst = 1 + random_below(m, BURST_MAX);
            lead_s = p->least_lead_s * pow(365 * DAY_S / p->least_lead_s, market_uniform(m));
        }
        const double time_s = m->time_s + (burst ? lead_s : 0), price = exp(m->log_price);
        for (size_t i = p->bars && !random_below(m, 4) ? 1 + random_below(m, 3) : 0; i > 0; i--)
            add_row(f, bar_at(time_s, price * (1 + 1e-3 * market_normal(m))), false);
        add_row(f, p->bars ? bar_at(time_s, price) : price_at(time_s, price), !burst);
        since_burst = burst ? 0 : since_burst + 1;
        burst -= burst > 0;
    }
}

static const pace paces[] = {{1, false, 1800},
                             {20, false, 1800},
                             {60, true, 1800},
                             {3600, true, DAY_S},
                             {DAY_S, true, 30 * DAY_S}};
static const char *const models[] = {"particles=64",
                                     "particles=64",
                                     "particles=64\nmodel=logsv\nlearn=liu-west",
                                     "model=garch",
                                     "model=logsv\nfilter=grid",
                                     "particles=64\nclock=calendar"};

static void no_good_tick_is_lost_through_restarts_and_resends(UNUSED_STATE) {
    static file f;
    for (int seed = 1; seed <= 90; seed++) {
        market m = market_open(seed);
        const char *settings = models[(size_t)seed % TV_COUNT(models)];
        make_file(&f, &m, &paces[(size_t)seed % TV_COUNT(paces)], 400, 25);
        tv_instrument *clean = instrument_with(settings), *once = instrument_with(settings);
        tv_instrument *troubled = instrument_with(settings);
        for (size_t row = 0; row < f.count; row++) {
            const uint64_t seq = tv_instrument_describe(once).updates;
            bool updated;
            if (tv_instrument_push(once, &f.ticks[row], &updated) != TV_ACCEPTED)
                fail_msg("seed %d: row %zu was refused", seed, row);
            assert_int_equal(tv_instrument_describe(once).updates, seq + updated);
            take(troubled, f.ticks[row]);
            if (row % 7)
                tv_instrument_compact(troubled);
            assert_true(same_snapshots(once, troubled));
            if (f.stands[row])
                take(clean, f.ticks[row]);
            if (f.stands[row] && updated)
                assert_same_estimate(once, clean);
            const size_t from = random_below(&m, 8) ? row + 1 : random_below(&m, row + 1);
            for (size_t again = from; again <= row; again++)
                if (offer(troubled, f.ticks[again]) == TV_ACCEPTED)
                    fail_msg("seed %d: row %zu was taken again after row %zu", seed, again, row);
            if (random_below(&m, 10) == 0)
                troubled = restarted(troubled);
        }
        assert_same_estimate(once, clean);
        assert_same_estimate(once, troubled);
        assert_int_equal(tv_instrument_describe(once).since_ns,
                         tv_instrument_describe(clean).since_ns);
        destroy_both(once, troubled);
        tv_instrument_destroy(clean);
    }
}

static void hundreds_of_bursts_are_known_when_sent_again(UNUSED_STATE) {
    static file f;
    market m = market_open(1);
    make_file(&f, &m, &paces[0], ROWS_MAX - 100, 10);
    tv_instrument *instrument = instrument_with("");
    for (size_t row = 0; row < f.count; row++)
        take(instrument, f.ticks[row]);
    instrument = restarted(instrument);
    for (size_t row = 0; row < f.count; row++)
        assert_int_not_equal(offer(instrument, f.ticks[row]), TV_ACCEPTED);
    tv_instrument_destroy(instrument);
}

static void an_endless_run_of_wild_times_takes_bounded_room(UNUSED_STATE) {
    tv_instrument *instrument = instrument_with("model=ewma");
    for (int i = 0; i < 40000; i++) {
        take(instrument, price_at(T0 + i, 100 + i % 2));
        take(instrument, price_at(T0 + i + 365 * DAY_S, 100));
    }
    tv_bytes saved = {0};
    tv_instrument_save(instrument, &saved);
    assert_in_range(saved.size, 500000, 850000);
    tv_bytes_free(&saved);
    tv_instrument_destroy(restarted(instrument));
}

static tv_instrument *after_seconds(int count) {
    tv_instrument *instrument = instrument_with("");
    for (int i = 1 - count; i <= 0; i++)
        take(instrument, price_at(T0 + i, 100 + 0.01 * (i % 3)));
    return instrument;
}

static void a_weekend_stands_once_trading_has_gone_on(UNUSED_STATE) {
    const double monday_s = T0 + 2 * DAY_S;
    tv_instrument *instrument = after_seconds(100);
    for (int i = 0; i < 8; i++)
        take(instrument, price_at(monday_s + i, 101));
    assert_int_equal(tv_instrument_describe(instrument).time_ns, price_at(monday_s + 7, 1).time_ns);
    assert_int_equal(tv_instrument_describe(instrument).firm_ns, price_at(T0, 1).time_ns);
    assert_int_equal(offer(instrument, price_at(T0 - 1, 100)), TV_LATE);
    assert_int_equal(offer(instrument, price_at(monday_s - 2, 100)), TV_LATE);
    assert_int_equal(offer(instrument, price_at(monday_s + 2.5, 100)), TV_LATE);
    take(instrument, price_at(monday_s + 8, 101));
    assert_int_equal(offer(instrument, price_at(T0 + 1, 100)), TV_LATE);
    tv_instrument_destroy(instrument);
}

static void undoing_says_how_far_back_it_went(UNUSED_STATE) {
    tv_instrument *instrument = after_seconds(100);
    int64_t after_ns;
    for (int i = 0; i < 3; i++)
        take(instrument, price_at(T0 + DAY_S + 10 * i, 100 + i));
    assert_int_equal(tv_instrument_undone(instrument, &after_ns), 0);
    take(instrument, price_at(T0 + 1, 100));
    assert_int_equal(tv_instrument_undone(instrument, &after_ns), 3);
    assert_int_equal(after_ns, price_at(T0 + DAY_S, 1).time_ns - 1);
    assert_int_equal(tv_instrument_describe(instrument).ticks, 104);
    take(instrument, price_at(T0 + 2, 100));
    assert_int_equal(tv_instrument_undone(instrument, &after_ns), 0);
    tv_instrument_destroy(instrument);
}

static void ticks_that_come_newest_first_are_soon_late(UNUSED_STATE) {
    tv_instrument *instrument = instrument_with("");
    for (int day = 0; day < 20; day++)
        assert_int_equal(offer(instrument, price_at(T0 - DAY_S * day, 100)),
                         day <= 8 ? TV_ACCEPTED : TV_LATE);
    tv_instrument_destroy(instrument);
}

static tv_instrument *after_closes(const char *settings, int count) {
    tv_instrument *instrument = instrument_with(settings);
    market m = market_open(3);
    for (int day = -count; day < 0; day++) {
        market_walk(&m, DAY_S);
        take(instrument, numbered(bar_at(T0 + DAY_S * day, exp(m.log_price)), 0));
    }
    return instrument;
}

static void the_last_bar_is_replaced_by_any_that_differs(UNUSED_STATE) {
    const char *const settings[] = {"", "input=raw", "clock=steps\nmodel=baili"};
    for (size_t i = 0; i < TV_COUNT(settings); i++)
        for (int count = 2; count < 40; count++) {
            tv_instrument *revised = after_closes(settings[i], count),
                          *direct = after_closes(settings[i], count);
            tv_tick final = numbered(bar_at(T0, 97), 0);
            take(revised, numbered(bar_at(T0, 97), 0));
            take(revised, numbered(bar_at(T0, 101), 0));
            assert_int_equal(offer(revised, numbered(bar_at(T0, 101), 5)), TV_DUPLICATE);
            revised = restarted(revised);
            take(revised, final);
            final.bar.volume = 1000;
            take(revised, final);
            take(direct, final);
            assert_same_estimate(revised, direct);
            assert_int_equal(estimate_of(revised).ticks, count + 1);
            assert_true(estimate_of(revised).seq > estimate_of(direct).seq);
            assert_int_equal(offer(revised, bar_at(T0 - DAY_S, 99)), TV_LATE);
            assert_int_equal(offer(revised, numbered(price_at(T0, 99), 0)), TV_DUPLICATE);
            destroy_both(revised, direct);
        }
}

static void a_numbered_candle_may_return_to_an_earlier_value(UNUSED_STATE) {
    tv_instrument *instrument = after_closes("", 50);
    const double closes[] = {100, 100, 101, 100, 102, 101};
    for (int pass = 0; pass < 2; pass++)
        for (int seq = 0; seq < (int)TV_COUNT(closes); seq++)
            assert_int_equal(offer(instrument, numbered(bar_at(T0, closes[seq]), seq)),
                             pass || seq == 1 ? TV_DUPLICATE : TV_ACCEPTED);
    assert_near(estimate_of(instrument).price, 101, 0);
    take(instrument, numbered(bar_at(T0, 103), 0)); /* a download, which numbers afresh */
    assert_near(estimate_of(instrument).price, 103, 0);
    tv_instrument_destroy(instrument);
}

static void move_to(tv_instrument *instrument, const char *settings) {
    tv_instrument *other = instrument_with(settings);
    const char *lost;
    assert_true(tv_instrument_reconfigure(instrument, tv_instrument_settings(other), &lost));
    tv_instrument_destroy(other);
}

static void a_bar_can_be_revised_after_a_change_of_settings(UNUSED_STATE) {
    const char *const settings[] = {"horizons=1d", "particles=128", "model=garch",
                                    "clock=calendar"};
    for (size_t i = 0; i < TV_COUNT(settings); i++) {
        tv_instrument *revised = after_closes("", 60), *direct = after_closes("", 60);
        take(revised, bar_at(T0, 101));
        tv_instrument_compact(revised);
        move_to(revised, settings[i]);
        revised = restarted(revised);
        take(revised, bar_at(T0, 97));
        take(direct, bar_at(T0, 97));
        move_to(direct, settings[i]);
        assert_same_estimate(revised, direct);
        destroy_both(revised, direct);
    }
}

/* A replay adds to the counts while its last bar can still be revised. */
static void added_counts_outlast_a_revision(UNUSED_STATE) {
    for (int bars = 1; bars <= 20; bars++) {
        tv_instrument *whole = instrument_with(""), *compact = instrument_with("");
        tv_instrument *live = after_closes("", 60);
        for (int i = 0; i < 2; i++) {
            tv_instrument *one = i ? compact : whole;
            for (int bar = 0; bar < bars; bar++) {
                take(one, bar_at(T0 + 60 * bar, 100 + bar % 3));
                if (one == compact)
                    tv_instrument_compact(one);
                tv_instrument_count_ticks(one, 9);
            }
            tv_instrument_succeed(one, live);
            take(one, bar_at(T0 + 60 * (bars - 1), 100.5));
            assert_int_equal(tv_instrument_describe(one).ticks, 10 * bars);
            assert_true(tv_instrument_describe(one).updates > tv_instrument_describe(live).updates);
        }
        assert_true(same_snapshots(whole, compact));
        destroy_both(whole, compact);
        tv_instrument_destroy(live);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(no_good_tick_is_lost_through_restarts_and_resends),
        cmocka_unit_test(hundreds_of_bursts_are_known_when_sent_again),
        cmocka_unit_test(an_endless_run_of_wild_times_takes_bounded_room),
        cmocka_unit_test(a_weekend_stands_once_trading_has_gone_on),
        cmocka_unit_test(undoing_says_how_far_back_it_went),
        cmocka_unit_test(ticks_that_come_newest_first_are_soon_late),
        cmocka_unit_test(the_last_bar_is_replaced_by_any_that_differs),
        cmocka_unit_test(a_numbered_candle_may_return_to_an_earlier_value),
        cmocka_unit_test(a_bar_can_be_revised_after_a_change_of_settings),
        cmocka_unit_test(added_counts_outlast_a_revision),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
