/* The numerics of value at risk and the usual level, and joining two runs of a symbol. */
#include "daemon/estimator/instrument/state.h"
#include "daemon/estimator/risk.h"
#include "tests/unit/check.h"
#include "tests/unit/market.h"

#include <math.h>

enum { DAY_S = 86400 };

static double normal_cdf(double u) {
    return erfc(-u * M_SQRT1_2) / 2;
}

static void normal_quantiles_invert_the_distribution(UNUSED_STATE) {
    for (int i = -37; i <= 37; i++)
        assert_near(tv_normal_quantile(normal_cdf(i / 10.0)), i / 10.0, 1e-11);
}

static void shortfall_is_the_mean_of_the_quantiles_beyond(UNUSED_STATE) {
    const tv_tails shape = tv_tails_common(&(tv_risk_horizon){.days = 10}, true);
    const double points[] = {0.001, 0.05, 0.9, 0.99};
    for (size_t i = 0; i < TV_COUNT(points); i++) {
        const double p = points[i], step = p < 0.5 ? -1e-3 : 1e-3;
        double sum = 0;
        for (int j = 0; j < 10000; j++) {
            const double u = tv_normal_quantile(p) + (j + 0.5) * step;
            sum += tv_tails_quantile(&shape, u) * exp(-u * u / 2) / sqrt(2 * M_PI) * fabs(step);
        }
        assert_near(tv_tails_point(&shape, p, 2).shortfall, 2 * sum / fmin(p, 1 - p), 1e-5);
    }
}

/* Laplace returns are not of the family, and have the quantiles log(2p) / sqrt(2). */
static void tails_are_learned_from_returns_of_another_law(UNUSED_STATE) {
    market m = market_open(1);
    const tv_tails common = tv_tails_common(&(tv_risk_horizon){.days = 1}, true);
    tv_tails learned = {0};
    double rare = 0, usual = 0;
    enum { COUNT = 100000 };
    for (int i = 0; i < 2 * COUNT; i++) {
        tv_tails_learn(&learned, &common, log(market_uniform(&m) / market_uniform(&m)) / M_SQRT2);
        const tv_tails shape = tv_tails_shrunk(&learned, &common);
        rare += (i >= COUNT) * tv_tails_quantile(&shape, 2.32635) / COUNT;
        usual += (i >= COUNT) * tv_tails_quantile(&shape, -1.64485) / COUNT;
    }
    assert_near(rare, -log(0.02) / M_SQRT2, 0.15);
    assert_near(usual, log(0.1) / M_SQRT2, 0.03);
}

static void a_sketch_knows_its_quantiles_at_any_scale_and_in_any_order(UNUSED_STATE) {
    enum { COUNT = 5000 };
    market m = market_open(2);
    tv_sketch shuffled = {0}, rising = {0};
    for (int i = 0; i < COUNT; i++) {
        tv_sketch_add(&shuffled, 1e-3 * market_normal(&m), 1);
        tv_sketch_add(&rising, 50 * tv_normal_quantile((i + 0.5) / COUNT), 1);
    }
    for (int i = -25; i <= 25; i++) {
        const double u = i / 10.0;
        assert_near(tv_sketch_weight_below(&shuffled, 1e-3 * u) / COUNT, normal_cdf(u), 0.025);
        assert_near(tv_sketch_weight_below(&rising, 50 * u) / COUNT, normal_cdf(u), 0.025);
    }
}

static void add_closes(tv_instrument *instrument, market *m, int count) {
    for (int i = 0; i < count; i++) {
        market_walk(m, DAY_S);
        take(instrument, price_at(m->time_s, exp(m->log_price)));
    }
}

static tv_risk risk_of(const tv_instrument *instrument) {
    tv_risk risk;
    assert_true(tv_instrument_risk(instrument, &risk));
    return risk;
}

static void a_merged_past_adds_its_record_and_its_year(UNUSED_STATE) {
    market m = market_open(3);
    tv_instrument *past = instrument_with(""), *live = instrument_with("");
    add_closes(past, &m, 500);
    m.daily_vol *= 3;
    add_closes(live, &m, 60);
    const tv_risk_record own = risk_of(live).forecasts[0].record;
    const tv_risk_record older = risk_of(past).forecasts[0].record;
    assert_near(estimate_of(live).usual_vol, 0.03 * sqrt(365), 0.15);

    tv_risk_merge(&live->state.risk, &past->state.risk);
    tv_usual_merge(&live->state.usual, &past->state.usual, true);
    live = restarted(live);
    const tv_risk_record merged = risk_of(live).forecasts[0].record;
    assert_int_equal(merged.scored, own.scored + older.scored);
    assert_int_equal(merged.breaches[1], own.breaches[1] + older.breaches[1]);
    assert_near(estimate_of(live).usual_vol, 0.01 * sqrt(365), 0.03);
    assert_between(estimate_of(live).percentile, 90, 100);
    tv_instrument_destroy(past);
    tv_instrument_destroy(live);
}

static void every_clock_and_input_gives_a_days_risk(UNUSED_STATE) {
    static const char *const settings[] = {
        "",          "clock=calendar", "clock=steps",      "hours=09:00-17:00",
        "input=raw", "model=garch",    "annual_factor=100"};
    for (size_t i = 0; i < TV_COUNT(settings); i++) {
        market m = market_open(4);
        tv_instrument *instrument = instrument_with(settings[i]);
        add_closes(instrument, &m, 400);
        const tv_risk risk = risk_of(instrument);
        assert_true(risk.live);
        assert_between(sqrt(risk.forecasts[0].var), 0.007, 0.013);
        assert_between(risk.forecasts[0].vol / estimate_of(instrument).vol, 0.85, 1.15);
        assert_between((double)risk.forecasts[0].record.scored, 365, 370);
        tv_instrument_destroy(instrument);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(normal_quantiles_invert_the_distribution),
        cmocka_unit_test(shortfall_is_the_mean_of_the_quantiles_beyond),
        cmocka_unit_test(tails_are_learned_from_returns_of_another_law),
        cmocka_unit_test(a_sketch_knows_its_quantiles_at_any_scale_and_in_any_order),
        cmocka_unit_test(a_merged_past_adds_its_record_and_its_year),
        cmocka_unit_test(every_clock_and_input_gives_a_days_risk),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
