/* The variance over a horizon of open market. docs/methods.md gives the equations.
 *
 * The default model's forecast is learned. A paper's model gives its own. */
#pragma once

#include "daemon/estimator/calendar/seasonality.h"
#include "daemon/estimator/filter/filter.h"
#include "daemon/estimator/forecast/regression.h"
#include "daemon/estimator/forecast/variance_ratio.h"
#include "proto/base/average.h"

/* Starts zeroed. */
typedef struct {
    tv_variance_ratio variance_ratio;
    bool is_sparse;   /* which scale the ladder has */
    tv_average gap_s; /* between steps */
    tv_steps steps;
    tv_realised
        realised; /* in the last step; only pooling reads it afterwards, so it is not saved */
    tv_averages averages;
    tv_regression regression;
} tv_forecaster;

extern const tv_section tv_forecaster_section;

/* Takes an update that `filter` has just had. `is_averaged` says that it was of pre-averaged
 * prices. */
void tv_forecaster_add(tv_forecaster *forecaster, const tv_interval *update, bool is_averaged,
                       const tv_filter *filter);

/* For a model that does not feed it, whose forecasts would otherwise rest on old returns for ever.
 * Keeps the variance ratio, which every model has. */
void tv_forecaster_forget(tv_forecaster *forecaster);

/* For a symbol that was saved without a forecaster: starts from what its filter believes. */
void tv_forecaster_presume(tv_forecaster *forecaster, const tv_filter *filter, tv_average gap_s,
                           double age_s);

/* For a backfill at a like pace. */
void tv_forecaster_merge(tv_forecaster *forecaster, const tv_forecaster *past);

/* For pooling: the terms as they stand, and the seconds in the unit that anchors count in. */
tv_terms tv_forecaster_terms(const tv_forecaster *forecaster, const tv_filter *filter);
double tv_forecaster_unit_s(const tv_forecaster *forecaster);

/* What the earlier stages knew at the last update. */
typedef struct {
    const tv_filter *filter;
    const tv_seasonality *seasonality;
    double week_s;   /* the time, from local Monday 00:00 */
    double window_s; /* the usual time between updates; 0 for raw input, which has no seasonality */
} tv_forecast_basis;

/* What the filter's variance now is multiplied by: time of day, and the variance ratio. */
double tv_forecast_spot_scale(const tv_forecaster *forecaster, const tv_forecast_basis *basis);

/* The variance of the return over each horizon of open market, without the feed's noise. */
void tv_forecast_variances(const tv_forecaster *forecaster, const tv_forecast_basis *basis,
                           const double *horizons_s, size_t count, double *var);
