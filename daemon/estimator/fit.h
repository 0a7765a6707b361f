/* Offline work on a whole series: fitting a model, comparing forecasts, and simulation. */
#pragma once

#include "daemon/estimator/settings.h"
#include "proto/estimate.h"
#include "proto/risk.h"
#include "proto/tick.h"

typedef struct {
    const char *symbol;
    const tv_tick *ticks;
    size_t count;
} tv_series;

/* Told, now and then, what share of some work is done. */
typedef struct {
    void (*report)(void *context, double share);
    void *context;
} tv_progress;

/* Fitting. */

typedef enum { TV_FIT_MLE, TV_FIT_MOMENTS, TV_FIT_GIBBS } tv_fit_method;
enum { TV_FIT_NOTES = 4, TV_BAILI_LAGS_MAX = 1000 };

typedef struct {
    tv_fit_method method;
    size_t lags;   /* for Baili's identification: from 2 to TV_BAILI_LAGS_MAX */
    size_t sweeps; /* for the Gibbs sampler, as is the seed */
    uint64_t seed;
    tv_progress filtering, fitting;
} tv_fit_options;

/* A figure that a method yields beside the parameters. The name is static, or NULL past the last.
 */
typedef struct {
    const char *name;
    double value;
} tv_fit_note;

typedef struct {
    size_t observations;
    double loglik;
    bool ran_out; /* of steps before it had settled */
    size_t param_count;
    tv_estimate_param params[TV_ESTIMATE_PARAMS_MAX];
    tv_fit_note notes[TV_FIT_NOTES];
} tv_fit;

/* The settings' model is not `auto`, and for TV_FIT_GIBBS is logsv without leverage. Parameters
 * that they give are held. Fails if the series is too short or never moves. */
bool tv_fit_series(const tv_series *series, const tv_settings *settings,
                   const tv_fit_options *options, tv_fit *fit, tv_error *error);

/* A contest of variance forecasts on one series, against baselines that see only its prices.
 *
 * Intraday, a forecast is made each minute of an active market for the next five; where ticks are
 * rarer than one a minute, the minute grows to match. Otherwise it is made at each tick for the
 * next return. The loss is QLIKE, the mean of log f + r^2 / f, after the first 15%. */

typedef struct {
    int64_t time_ns;
    double target; /* the squared return that followed; negative if this round is not scored */
    double
        last_square; /* that since the round before, for the baselines; negative across a closure */
    double last_return; /* the same return, with its sign; 0 across a closure */
    double forecast;    /* of whoever is being scored */
    double best;        /* the hindsight GARCH's */
} tv_round;

typedef struct {
    tv_round *rounds;
    size_t count, scored; /* `scored` is 0 if the series is too short or still to judge by */
    bool is_intraday;
    double step_s, horizon_s;
} tv_contest;

/* Under `by_steps` each tick is one day. False when out of memory. */
bool tv_contest_create(const tv_series *series, bool absolute, bool by_steps, tv_contest *contest);
void tv_contest_free(tv_contest *contest);

typedef struct {
    double excess; /* the loss less that of the hindsight GARCH; NaN if it cannot be scored */
    double error;  /* its standard error, from twenty blocks */
} tv_loss;

/* Of the rounds' `forecast`s. */
tv_loss tv_contest_loss(const tv_contest *contest);
/* Of RiskMetrics' moving average, with a decay of 0.94 a round. Overwrites the `forecast`s. */
tv_loss tv_contest_riskmetrics(tv_contest *contest);
/* Of a log-HAR with leverage and time of day. Each fifth of the rounds is forecast with weights
 * fitted to the other four. Overwrites the `forecast`s. NaN when out of memory. */
tv_loss tv_contest_har(tv_contest *contest);

/* Tests of standardised residuals. */

enum { TV_LJUNG_BOX_LAGS = 30 }; /* as Nikolaev and Smirnov use */

/* NaN where the residuals are too few or all alike. */
typedef struct {
    double skewness, kurtosis; /* 0 and 3 for a normal law */
    double ljung_box;          /* of the residuals: is there a trend left? */
    double ljung_box_squares;  /* of their squares: is there volatility left? */
} tv_diagnostics;

/* Tests of value at risk, on the forecasts of a symbol's record. */

/* The p-values are NaN where there is too little to test. */
typedef struct {
    double p;
    uint64_t breaches;
    double expected;
    double coverage;     /* Kupiec's: are there as many breaches as expected? */
    double independence; /* Christoffersen's: does one make the next no more likely? */
    double both;         /* his conditional coverage */
} tv_breach_tests;

typedef struct {
    tv_risk_horizon horizon;
    uint64_t scored;
    double loss_over_ewma;
    tv_breach_tests tails[TV_RISK_TAILS_MAX];
} tv_horizon_tests;

typedef struct {
    size_t horizon_count, tail_count;
    tv_horizon_tests horizons[TV_RISK_HORIZONS_MAX];
} tv_backtest;

/* One choice of settings, tried on a series. */

/* NaN stands for what does not apply or cannot be measured. */
typedef struct {
    double updates, loglik;
    tv_loss loss;
    double price_error; /* for options: the root mean square error of each quote's forecast */
    tv_diagnostics diagnostics;
    double update_us; /* in the filter alone */
    tv_backtest backtest;
} tv_trial;

/* The settings' first horizon is the contest's. The first `skipped` updates count toward nothing
 * but the loss, which has a warm-up of its own. False when out of memory. */
bool tv_trial_run(const tv_series *series, const tv_settings *settings, size_t skipped,
                  tv_contest *contest, tv_progress progress, tv_trial *trial);

/* Simulation: independent paths of one model. The same stream gives the same path on every CPU. */

typedef struct tv_simulation tv_simulation;

/* `spec` is resolved, and `auto` stands for logsv. The parameters that it leaves out get usual
 * values, around a mean variance of `level` a day and an option noise of `noise`. Each path must be
 * started before use. NULL when out of memory. */
tv_simulation *tv_simulation_create(const tv_filter_spec *spec, double level, double gap_days,
                                    double noise, size_t paths);
void tv_simulation_destroy(tv_simulation *simulation);
bool tv_simulation_quotes_options(const tv_simulation *simulation);

void tv_simulation_start(tv_simulation *simulation, size_t path, uint64_t stream);
/* Moves on by `dt_days` and returns the log return, whose variance is `boost` times the model's. */
double tv_simulation_advance(tv_simulation *simulation, size_t path, double dt_days, double boost);
double tv_simulation_variance(const tv_simulation *simulation, size_t path); /* per day */
/* The option's price with noise, when the variance is `var`. */
double tv_simulation_quote(tv_simulation *simulation, size_t path, const tv_option_quote *option,
                           double var);
/* Draws from the path's own stream. */
double tv_simulation_uniform(tv_simulation *simulation, size_t path);
bool tv_simulation_coin(tv_simulation *simulation, size_t path);
