/* A whole file in memory, for the commands that go over its ticks many times. */
#pragma once

#include "client/cli/input.h"
#include "daemon/estimator/fit.h"

typedef struct {
    tv_series *series; /* one a symbol, in order of appearance, and holding only accepted ticks */
    size_t count;
} cli_recording;

/* Gives the settings under which ticks are accepted or refused, once it is known whether the first
 * is an option. They must outlive the load. Returns the exit status, having reported any failure.
 */
typedef int cli_settings_chooser(void *context, bool has_options, const tv_settings **settings);

/* Returns the exit status, having reported any failure and summed up the rows that were skipped.
 * The recording is to be freed either way. */
int cli_recording_load(const char *path, const cli_input_options *options,
                       cli_settings_chooser *choose, void *context, cli_recording *recording);
void cli_recording_free(cli_recording *recording);
