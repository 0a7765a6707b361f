/* The symbols that `tickvol watch` has heard of, and the live table of them. */
#pragma once

#include "client/lib/tickvol.h"
#include "proto/base/bytes.h"
#include "proto/tick.h"

enum { CLI_TRAIL_POINTS = 60 };

typedef struct {
    char symbol[TV_SYMBOL_MAX + 1];
    tv_bytes json; /* the latest estimate: decoded only if its row is on the screen */
    bool changed;  /* since it was last drawn */
    int64_t heard_ns;
    float trail[CLI_TRAIL_POINTS]; /* of volatility, oldest first */
    size_t trail_count;
} cli_watch_table_row;

/* Starts zeroed. */
typedef struct {
    cli_watch_table_row **rows; /* by symbol */
    size_t count, capacity;
    int lines_drawn;
} cli_watch_table;

void cli_watch_table_free(cli_watch_table *watch_table);

/* Keeps an estimate. `fresh` is false for one that was seen already: the daemon's replay for a new
 * subscriber reaches the old ones too. False when out of memory. */
bool cli_watch_table_note(cli_watch_table *watch_table, const tickvol_message *estimate,
                          bool *fresh);

/* Draws the table with `footer` below it: on a terminal over the last one, and cut to fit. */
void cli_watch_table_draw(cli_watch_table *watch_table, const char *footer);
