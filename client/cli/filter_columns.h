/* The fields that `tickvol filter` prints: its usual ones, or those of --columns. */
#pragma once

#include "client/cli/frame/command.h"
#include "proto/estimate_fields.h"

enum { CLI_COLUMNS_MAX = 64 };

/* Fills in a view. Each of `names` may hold several, with commas. Returns the exit status. */
int cli_choose_columns(cli_words names, bool is_table, const tv_column *view[CLI_COLUMNS_MAX]);
