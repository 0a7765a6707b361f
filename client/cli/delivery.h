/* The daemon's end of `tickvol feed`: how long to wait for it, and what to tell the user.
 *
 * A function that gives false has reported why. */
#pragma once

#include "client/cli/connection.h"
#include "client/cli/input.h"

typedef struct cli_delivery cli_delivery;

/* Ticks that the daemon refuses are counted by `input`. Returns the exit status. */
int cli_delivery_open(const cli_connection *connection, const char *endpoint, cli_input *input,
                      cli_delivery **delivery);
void cli_delivery_close(cli_delivery *delivery); /* NULL is fine */

bool cli_delivery_add(cli_delivery *delivery, const tv_row *row);
bool cli_delivery_send(cli_delivery *delivery);  /* what was added, without waiting */
bool cli_delivery_flush(cli_delivery *delivery); /* waits for every answer */
/* Before the first tick. Without it, the daemon is not asked what it has. */
bool cli_delivery_set_backfill(cli_delivery *delivery, tickvol_backfill_mode mode, bool replaces);
bool cli_delivery_has_past(const cli_delivery *delivery);
bool cli_delivery_backfill(cli_delivery *delivery); /* flushes, and sends all that was put by */
bool cli_delivery_is_pending(const cli_delivery *delivery);

/* Sums up: with `quiet`, only what went wrong. False if a sound tick did not get through, or if
 * nothing was taken of a file that the daemon lacks. */
bool cli_delivery_report(const cli_delivery *delivery, bool quiet);
