/* Everything that goes to standard error: remarks, failures and the progress bar.
 *
 * A message is one line, with no newline of its own. It is made safe for a terminal here, so it
 * may quote anything. */
#pragma once

#include "proto/base/bytes.h"

enum { CLI_SUCCESS = 0, CLI_FAILURE = 1, CLI_MISUSE = 2 }; /* exit statuses */

#define CLI_PRINTF __attribute__((format(printf, 1, 2)))

void cli_remark(const char *format, ...) CLI_PRINTF;
/* A remark that a host must not let pass unseen. So is any remark that says "warning: ". */
void cli_warn(const char *format, ...) CLI_PRINTF;
int cli_fail(const char *format, ...) CLI_PRINTF;   /* returns CLI_FAILURE */
int cli_misuse(const char *format, ...) CLI_PRINTF; /* points to --help; returns CLI_MISUSE */

void cli_report_for(const char *command_name); /* whose --help cli_misuse points to */

/* Writes the buffer to standard output and empties it. False, after saying why, on failure. */
bool cli_flush_bytes(tv_bytes *bytes);

/* Shows a bar, only on a terminal and only once the work has lasted a moment. It reads the clock
 * and redraws at most ten times a second. `share` runs from 0 to 1; if negative, only the label is
 * shown. A remark clears the bar first. */
void cli_progress(const char *label, double share);
void cli_progress_end(void); /* clears it; call before printing results */
