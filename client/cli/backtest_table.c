#include "client/cli/backtest_table.h"

#include "proto/base/format.h"
#include "proto/base/json.h"

#include <math.h>

static void put_p_value(tv_bytes *out, int width, double value) {
    if (isnan(value))
        tv_put_format(out, " %*s", width, "-");
    else
        tv_put_format(out, " %*.3f", width, value);
}

static void put_rows(tv_bytes *out, const tv_horizon_tests *tests, size_t tail_count) {
    for (const tv_breach_tests *tail = tests->tails; tail < tests->tails + tail_count; tail++) {
        tv_put_format(out, "%-7s %6g%% %9ju %8ju %9.1f", tests->horizon.text, 100 * tail->p,
                      (uintmax_t)tests->scored, (uintmax_t)tail->breaches, tail->expected);
        put_p_value(out, 9, tail->coverage);
        put_p_value(out, 13, tail->independence);
        put_p_value(out, 6, tail->both);
        tv_put_u8(out, '\n');
    }
}

void cli_put_backtest_table(tv_bytes *out, const char *name, const tv_backtest *backtest) {
    uint64_t scored = 0;
    for (size_t i = 0; i < backtest->horizon_count; i++)
        scored += backtest->horizons[i].scored;
    if (!scored)
        return;
    tv_put_format(out, "\nValue at risk under %s:\n", name);
    TV_PUT_LITERAL(out,
                   "horizon   point forecasts breaches  expected  coverage  independence   both\n");
    for (size_t i = 0; i < backtest->horizon_count; i++)
        if (backtest->horizons[i].scored)
            put_rows(out, &backtest->horizons[i], backtest->tail_count);
    TV_PUT_LITERAL(out, "\nThe last three are p-values. Under 0.05, breaches are too many or too "
                        "few (Kupiec's coverage\ntest), or come in runs (Christoffersen's "
                        "independence test). Forecasts do not overlap.\n");
}

static void put_tail(tv_bytes *out, const tv_breach_tests *tail) {
    tv_open_object(out, NULL);
    tv_member_number(out, "p", tail->p);
    tv_member_count(out, "breaches", tail->breaches);
    tv_member_number(out, "expected", tail->expected);
    tv_member_number(out, "coverage_p", tail->coverage);
    tv_member_number(out, "independence_p", tail->independence);
    tv_member_number(out, "conditional_coverage_p", tail->both);
    tv_close_object(out);
}

void cli_put_backtest_member(tv_bytes *out, const tv_backtest *backtest) {
    if (!backtest->horizon_count)
        return;
    tv_open_array(out, "risk");
    for (size_t i = 0; i < backtest->horizon_count; i++) {
        const tv_horizon_tests *tests = &backtest->horizons[i];
        tv_open_object(out, NULL);
        tv_member_text(out, "horizon", tests->horizon.text);
        tv_member_count(out, "scored", tests->scored);
        tv_member_number(out, "loss_over_ewma", tests->loss_over_ewma);
        tv_open_array(out, "tails");
        for (size_t j = 0; j < backtest->tail_count; j++)
            put_tail(out, &tests->tails[j]);
        tv_close_array(out);
        tv_close_object(out);
    }
    tv_close_array(out);
}
