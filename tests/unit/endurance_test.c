/* The default model after months of ticks, and on a price that never moves. */
#include "tests/unit/check.h"
#include "tests/unit/market.h"

#include <math.h>

#ifdef __SANITIZE_ADDRESS__
enum { MILLIONS = 4 };
#else
enum { MILLIONS = 50 };
#endif

/* The root mean square error in log volatility over a million trades, while log variance wanders
 * with a life of an hour. The grid follows the price, so the feed is as hard at the end. */
static double error_over_a_million(tv_instrument *instrument, market *m, double *h) {
    const double keep = exp(-2.0 / 3600); /* for ten trades */
    double squares = 0, count = 0;
    m->cent = exp(m->log_price) / 1e4;
    for (int i = 0; i < 1000000; i++) {
        if (i % 10 == 0) {
            *h = keep * *h + 0.7 * sqrt(1 - keep * keep) * market_normal(m);
            m->daily_vol = 0.01 * exp(*h / 2);
        }
        take(instrument, market_trade(m));
        if (i % 500 == 499) {
            squares += pow(log(daily_vol_of(instrument) / m->daily_vol), 2);
            count++;
        }
    }
    return sqrt(squares / count);
}

static void is_as_good_after_fifty_million_ticks_as_after_one(UNUSED_STATE) {
    market m = market_open(1);
    tv_instrument *instrument = instrument_with("");
    double h = 0, errors[MILLIONS + 1];
    for (int million = 0; million <= MILLIONS; million++)
        errors[million] = error_over_a_million(instrument, &m, &h);
    print_message("error after 1 million: %.3f; after %d: %.3f\n", errors[1], MILLIONS,
                  errors[MILLIONS]);
    assert_between(errors[1], 0, 0.2); /* guessing the mean would give 0.35 */
    assert_between(errors[MILLIONS], 0, 1.1 * errors[1]);
    tv_instrument_destroy(instrument);
}

static void a_constant_price_stays_finite(UNUSED_STATE) {
    const char *const settings[] = {"", "input=raw", "model=baili", "model=logsv", "model=garch"};
    for (size_t i = 0; i < sizeof settings / sizeof *settings; i++)
        for (int moved_once = 0; moved_once <= 1; moved_once++) {
            tv_instrument *instrument = instrument_with(settings[i]);
            take(instrument, price_at(MARKET_START_S, moved_once ? 100.01 : 100));
            for (int minute = 1; minute <= 30000; minute++)
                take(instrument, price_at(MARKET_START_S + 60.0 * minute, 100));
            assert_between(daily_vol_of(instrument), 0, 0.002);
            assert_int_equal(estimate_of(instrument).live, moved_once);
            tv_instrument_destroy(restarted(instrument));
        }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(is_as_good_after_fifty_million_ticks_as_after_one),
        cmocka_unit_test(a_constant_price_stays_finite),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
