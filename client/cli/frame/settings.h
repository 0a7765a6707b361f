/* The --set flag of the offline commands. */
#pragma once

#include "client/cli/frame/command.h"
#include "daemon/estimator/settings.h"

/* A row for a flag table. `offset` is that of a cli_words member. */
#define CLI_SET_FLAG(offset)                                                                       \
    { "set", "KEY=VALUE", CLI_LIST, offset, "an instrument setting; may be repeated", NULL }

/* Applies KEY=VALUE words to settings that are not yet sealed. As for tickvold, a key may begin
 * with "instrument.". Returns the exit status, having reported any failure. */
int cli_settings_apply(tv_settings *settings, cli_words assignments);

/* The defaults with those words applied, sealed, for the caller to release. Returns likewise. */
int cli_settings_make(cli_words assignments, const tv_settings **settings);
