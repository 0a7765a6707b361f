#include "daemon/estimator/fit/backtest.h"

#include "daemon/estimator/instrument/settings_values.h"
#include "daemon/estimator/instrument/state.h"

#include <math.h>

void tv_backtester_follow(tv_backtester *backtester, const tv_instrument *instrument) {
    for (size_t i = 0; i < TV_RISK_HORIZONS_MAX; i++) {
        if (instrument->state.risk.records[i].scored == backtester->scored[i])
            continue;
        const tv_risk_record record = tv_track_record_report(&instrument->state.risk.records[i]);
        for (size_t j = 0; j < TV_RISK_TAILS_MAX; j++) {
            tv_breach_chain *chain = &backtester->chains[i][j];
            const bool breached = record.breaches[j] > chain->breaches;
            chain->transitions[chain->breached][breached] += backtester->scored[i] > 0;
            chain->breached = breached;
            chain->breaches = record.breaches[j];
        }
        backtester->scored[i] = record.scored;
        backtester->loss_over_ewma[i] = record.has_loss ? record.loss_over_ewma : NAN;
    }
}

/* Twice the log of the likelihood of `hits` in `count` at their own rate, over that at `p`. */
static double likelihood_ratio(double hits, double count, double p) {
    const double misses = count - hits;
    return fmax(2 * ((hits > 0 ? hits * log(hits / (count * p)) : 0) +
                     (misses > 0 ? misses * log(misses / (count * (1 - p))) : 0)),
                0);
}

/* NaN unless some forecasts, and not all, came after a breach. */
static double independence_ratio(const tv_breach_chain *chain) {
    double hits[2], counts[2];
    for (int before = 0; before < 2; before++) {
        hits[before] = (double)chain->transitions[before][true];
        counts[before] = hits[before] + (double)chain->transitions[before][false];
        if (counts[before] == 0)
            return NAN;
    }
    const double rate = (hits[0] + hits[1]) / (counts[0] + counts[1]);
    return likelihood_ratio(hits[0], counts[0], rate) + likelihood_ratio(hits[1], counts[1], rate);
}

/* Each ratio is chi-squared with one degree of freedom, and their sum with two. */
static tv_breach_tests test(const tv_breach_chain *chain, double scored, double p) {
    const double rate = fmin(p, 1 - p);
    const double coverage =
        scored > 0 ? likelihood_ratio((double)chain->breaches, scored, rate) : NAN;
    const double independence = independence_ratio(chain);
    return (tv_breach_tests){.p = p,
                             .breaches = chain->breaches,
                             .expected = scored * rate,
                             .coverage = erfc(sqrt(coverage / 2)),
                             .independence = erfc(sqrt(independence / 2)),
                             .both = exp(-(coverage + independence) / 2)};
}

void tv_backtester_report(const tv_backtester *backtester, const tv_settings *settings,
                          tv_backtest *backtest) {
    const tv_risk_settings *risk = &settings->risk;
    backtest->horizon_count = risk->horizon_count;
    backtest->tail_count = risk->points.count;
    for (size_t i = 0; i < risk->horizon_count; i++) {
        tv_horizon_tests *tests = &backtest->horizons[i];
        tests->horizon = risk->horizons[i];
        tests->scored = backtester->scored[i];
        tests->loss_over_ewma = tests->scored ? backtester->loss_over_ewma[i] : NAN;
        for (size_t j = 0; j < risk->points.count; j++)
            tests->tails[j] =
                test(&backtester->chains[i][j], (double)tests->scored, risk->points.p[j]);
    }
}
