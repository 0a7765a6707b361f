#include "daemon/estimator/forecast/forecast.h"

#include "daemon/estimator/base/units.h"

/* The variance of the moment is the one that adds up to returns over this span. */
#define CALIBRATION_SPAN_S 300.0

static double scale_over(const tv_forecaster *forecaster, const tv_forecast_basis *basis,
                         double horizon_s) {
    if (basis->window_s == 0)
        return 1;
    const double span_s = horizon_s > 0 ? horizon_s : CALIBRATION_SPAN_S;
    const double ratio =
        tv_variance_ratio_over(&forecaster->variance_ratio, span_s / basis->window_s);
    if (basis->window_s >= TV_SEASONAL_SPAN_MAX_S)
        return ratio;
    return ratio * tv_seasonality_mean(basis->seasonality, basis->time_of_day_s, horizon_s);
}

double tv_forecast_spot_scale(const tv_forecaster *forecaster, const tv_forecast_basis *basis) {
    return scale_over(forecaster, basis, 0);
}

double tv_forecast_variance(const tv_forecaster *forecaster, const tv_forecast_basis *basis,
                            double horizon_s) {
    const double days = horizon_s / TV_DAY_S;
    double per_day;
    tv_filter_forecast(basis->filter, &days, 1, &per_day);
    return per_day * days * scale_over(forecaster, basis, horizon_s);
}

#define TV_SAVED tv_forecaster
static const tv_field fields[] = {
    TV_WITHIN(variance_ratio.past, 1e3),
    TV_WITHIN(variance_ratio.correlation, 1e3),
    TV_UP_TO(variance_ratio.count, TV_COUNT_MAX),
};

const tv_section tv_forecaster_section = {"FCST", 1, fields, TV_COUNT(fields), NULL};
