/* Makes the deviations of nearly dependent symbols agree with one another.
 *
 * Each symbol's forecast has an error of its own. Among currency crosses, those errors alone would
 * give a perfect hedge some risk, and hide which combinations have none. */
#pragma once

#include "daemon/estimator/covariance/panel.h"

/* What each member's deviation at horizon `h` is multiplied by: exactly 1, unless the others
 * explain nearly all of its variance. The panel is factorised for that horizon. */
void tv_panel_reconcile(const tv_panel *panel, size_t h, double *scales);
