/* Checks of the alerts' keys beyond their ranges. */
#pragma once

#include "daemon/config/assignments.h"
#include "daemon/config/config.h"

/* Refuses a webhook that is no URL, and adds warnings for numbers that seem to be in wrong units.
 */
bool tv_check_alerts(tv_config *config, const tv_assignments *list, tv_error *error);
