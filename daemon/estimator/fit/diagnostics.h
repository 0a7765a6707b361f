/* Tests of a filter's standardised residuals, which are independent under the true model. */
#pragma once

#include <stddef.h>

enum { TV_LJUNG_BOX_LAGS = 30 };

/* NaN where the residuals are too few or all alike. */
typedef struct {
    double skewness, kurtosis; /* 0 and 3 for a normal law */
    double ljung_box;          /* of the residuals: is there a trend left? */
    double ljung_box_squares;  /* of their squares: is there volatility left? */
} tv_diagnostics;

/* Overwrites the residuals. */
tv_diagnostics tv_diagnose(double *residuals, size_t count);
