#include "daemon/estimator/fit/diagnostics.h"

#include <math.h>

/* Returns the sum of the squares that are left. */
static double centre(double *x, size_t count) {
    double mean = 0, squares = 0;
    for (size_t i = 0; i < count; i++)
        mean += x[i] / (double)count;
    for (size_t i = 0; i < count; i++) {
        x[i] -= mean;
        squares += x[i] * x[i];
    }
    return squares;
}

static double ljung_box(const double *centred, size_t count, double squares) {
    if (count <= TV_LJUNG_BOX_LAGS)
        return NAN;
    double sum = 0;
    for (size_t lag = 1; lag <= TV_LJUNG_BOX_LAGS; lag++) {
        double product = 0;
        for (size_t i = lag; i < count; i++)
            product += centred[i] * centred[i - lag];
        sum += (product / squares) * (product / squares) / (double)(count - lag);
    }
    return (double)count * (double)(count + 2) * sum;
}

tv_diagnostics tv_diagnose(double *residuals, size_t count) {
    const double squares = centre(residuals, count), sd = sqrt(squares / (double)count);
    if (!(sd > 0))
        return (tv_diagnostics){NAN, NAN, NAN, NAN};
    tv_diagnostics found = {.ljung_box = ljung_box(residuals, count, squares)};
    for (size_t i = 0; i < count; i++) {
        const double z = residuals[i] / sd;
        residuals[i] = z * z;
        found.skewness += z * z * z / (double)count;
        found.kurtosis += z * z * z * z / (double)count;
    }
    found.ljung_box_squares = ljung_box(residuals, count, centre(residuals, count));
    return found;
}
