/* The [portfolio NAME] sections. Here the word after the section's is a name, and not a glob. */
#pragma once

#include "daemon/config/assignments.h"
#include "daemon/config/config.h"
#include "daemon/estimator/risk.h"

#include <jansson.h>

/* The name that comes after `name` in the order of strcmp, or the first for NULL. NULL at the end.
 */
const char *tv_config_next_portfolio(const tv_config *config, const char *name);
const tv_options *tv_config_portfolio(const tv_config *config, const char *name); /* or NULL */
const tv_options *tv_config_find_portfolio(const tv_config *config, const char *name,
                                           tv_error *error); /* the same, with the error */
/* Its keys that are also members of the risk command, as a new object. NULL when out of memory. */
json_t *tv_portfolio_members(const tv_options *options);
/* Every portfolio has the horizons and levels of the plain [instrument] section. */
tv_panel_spec tv_config_portfolio_spec(const tv_config *config);

/* For loading, once the sections have been read. Checks them, and makes a relative path in the
 * file relative to that file's folder. */
bool tv_portfolios_read(tv_config *config, const tv_assignments *list, tv_error *error);
/* Whether each file of positions can be opened. What is in it may change while the daemon runs. */
bool tv_portfolios_check_files(const tv_config *config, tv_error *error);
