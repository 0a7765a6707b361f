/* One choice of settings, tried on a series. */
/* An instrument runs first, for the likelihood and the forecasts that a user would get. Its
 * observations then go through a bare filter, which is timed and asked what it expects of each. */
#include "daemon/estimator/fit/backtest.h"
#include "daemon/estimator/fit/diagnostics.h"
#include "daemon/estimator/fit/sample.h"

#include "daemon/estimator/filter/model/pricing.h"
#include "proto/times.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    tv_contest *contest;
    size_t next_round, skipped;
    double forecast, loglik, skipped_loglik;
    tv_backtester backtester;
} follower;

static void answer_rounds_before(follower *f, int64_t time_ns) {
    tv_contest *contest = f->contest;
    while (f->next_round < contest->count && contest->rounds[f->next_round].time_ns < time_ns)
        contest->rounds[f->next_round++].forecast = f->forecast;
}

static void follow(void *context, size_t update, const tv_instrument *instrument,
                   const tv_estimate *estimate) {
    follower *f = context;
    tv_backtester_follow(&f->backtester, instrument);
    answer_rounds_before(f, estimate->time_ns);
    f->forecast = estimate->forecast_count ? estimate->forecast[0].var : NAN;
    f->loglik = estimate->loglik;
    if (update < f->skipped)
        f->skipped_loglik = estimate->loglik;
}

static double expected_price(const tv_filter *filter, const tv_filter_spec *spec,
                             const tv_option_quote *option, double var) {
    double price = tv_black_scholes(option, var);
    if (strcmp(spec->pricing, "heston") == 0) {
        tv_posterior p;
        tv_filter_posterior(filter, &p);
        const tv_heston_params params = {p.params[0].value, p.params[1].value, p.params[2].value,
                                         0};
        tv_heston_prices(option, &params, &var, 1, &price);
    }
    return price;
}

/* A return over its forecast standard deviation, or an option's price less its forecast. */
static double residual(const tv_filter *filter, const tv_filter_spec *spec,
                       const tv_observation *o) {
    const bool is_option = tv_filter_observes_options(filter);
    /* The mean over twice the gap stands in for the value at its end. */
    const double days = is_option ? 2 * o->dt_days : o->dt_days;
    double var;
    tv_filter_forecast(filter, &days, 1, &var);
    return is_option ? o->option.price - expected_price(filter, spec, &o->option, var)
                     : o->log_return / sqrt(var * o->effective_dt_days + o->noise_var);
}

/* A filter that has seen almost nothing has no forecast worth testing. */
enum { UNTESTED = 10, REPORT_EVERY = 256 };

static bool examine(const tv_sample *sample, const tv_filter_spec *spec, size_t skipped,
                    tv_progress progress, tv_trial *trial) {
    tv_filter *filter = tv_filter_create(spec, 1);
    double *residuals = calloc(sample->count + 1, sizeof *residuals);
    const bool has_memory = filter && residuals;
    size_t count = 0, moves = 0;
    double squares = 0, spent_ns = 0;
    for (size_t i = 0; has_memory && i < sample->count; i++) {
        const tv_observation *o = &sample->items[i];
        if (i % REPORT_EVERY == 0)
            tv_progress_report(progress, (double)i / (double)sample->count);
        if (i >= skipped && moves >= UNTESTED) {
            residuals[count] = residual(filter, spec, o);
            squares += residuals[count] * residuals[count];
            count++;
        }
        moves += o->log_return != 0 || tv_filter_observes_options(filter);
        const int64_t start_ns = tv_monotonic_now_ns();
        tv_filter_update(filter, o);
        spent_ns += (double)(tv_monotonic_now_ns() - start_ns);
    }
    if (has_memory) {
        trial->diagnostics = tv_diagnose(residuals, count);
        trial->price_error =
            tv_filter_observes_options(filter) ? sqrt(squares / (double)count) : NAN;
        trial->update_us = spent_ns / 1e3 / (double)sample->count;
    }
    free(residuals);
    tv_filter_destroy(filter);
    return has_memory;
}

static void report_first_half(void *whole, double share) {
    tv_progress_report(*(tv_progress *)whole, share / 2);
}

static void report_second_half(void *whole, double share) {
    tv_progress_report(*(tv_progress *)whole, (1 + share) / 2);
}

bool tv_trial_run(const tv_series *series, const tv_settings *settings, size_t skipped,
                  tv_contest *contest, tv_progress progress, tv_trial *trial) {
    follower f = {.contest = contest, .skipped = skipped, .forecast = NAN};
    tv_sample sample;
    if (!tv_sample_collect(series, settings, (tv_watcher){follow, &f},
                           (tv_progress){report_first_half, &progress}, &sample))
        return false;
    answer_rounds_before(&f, INT64_MAX);
    *trial = (tv_trial){.updates = sample.count > skipped ? (double)(sample.count - skipped) : 0,
                        .loglik = f.loglik - f.skipped_loglik,
                        .loss = tv_contest_loss(contest)};
    tv_backtester_report(&f.backtester, settings, &trial->backtest);
    const bool has_memory = examine(&sample, tv_settings_filter_spec(settings), skipped,
                                    (tv_progress){report_second_half, &progress}, trial);
    free(sample.items);
    return has_memory;
}
