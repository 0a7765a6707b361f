/* The risk of exposures that are linear, from their symbols' own risk and their correlation. */
#pragma once

#include "daemon/estimator/covariance/panel.h"

/* Its arrays are by member, and last until the panel's next forecast. */
typedef struct {
    tv_risk_forecast forecast; /* all zeros where nothing is at risk */
    const double *scales;      /* as tv_panel_reconcile gives them */
    const double *sd;          /* of each exposure's gain, with its sign */
    const double *shares;      /* of the variance, for each unit of exposure */
    double uncredited;         /* the variance that hedges would take off, had they been measured */
} tv_linear_risk;

bool tv_linear_forecast(tv_panel *panel, size_t h, const double *exposure, tv_linear_risk *risk,
                        tv_error *error);
