/* Tests of a filter's standardised residuals, which are independent under the true model. */
#pragma once

#include "daemon/estimator/fit.h"

/* Overwrites the residuals. */
tv_diagnostics tv_diagnose(double *residuals, size_t count);
