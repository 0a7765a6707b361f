/* What the covariance over the first horizon implies for some symbols, given others. A pair that
 * earns no credit as a hedge implies nothing. Arrays are by member. */
#pragma once

#include "daemon/estimator/covariance/panel.h"

/* Replaces each NaN in `changes` by that member's mean, given the rest. */
bool tv_complete_changes(tv_panel *panel, double *changes, tv_error *error);
/* The exposure to one member that these come to, by least squares. */
bool tv_regress_exposures(tv_panel *panel, const double *exposure, size_t on, double *slope,
                          tv_error *error);
