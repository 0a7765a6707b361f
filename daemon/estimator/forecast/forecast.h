/* The variance over a horizon of open market. */
#pragma once

#include "daemon/estimator/calendar/seasonality.h"
#include "daemon/estimator/filter/filter.h"
#include "daemon/estimator/forecast/variance_ratio.h"

/* Starts zeroed. */
typedef struct {
    tv_variance_ratio variance_ratio;
} tv_forecaster;

extern const tv_section tv_forecaster_section;

/* What the earlier stages knew at the last update. */
typedef struct {
    const tv_filter *filter;
    const tv_seasonality *seasonality;
    double time_of_day_s;
    double window_s; /* the usual time between updates; 0 for raw input */
} tv_forecast_basis;

/* What the filter's variance now is multiplied by: time of day, and the variance ratio. */
double tv_forecast_spot_scale(const tv_forecaster *forecaster, const tv_forecast_basis *basis);

/* The variance of the return over the next `horizon_s` of open market, without the feed's noise. */
double tv_forecast_variance(const tv_forecaster *forecaster, const tv_forecast_basis *basis,
                            double horizon_s);
