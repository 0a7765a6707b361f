/* A FILE that is a websocket's URL: its flags, and the link that stands behind the reader. */
#pragma once

#include "client/cli/live_options.h"
#include "client/reader/record/options.h"

extern const cli_flag cli_live_flags[];

typedef struct cli_live cli_live;

/* If `operand` is a URL, begins to connect, and from then on an interrupt ends the input. Otherwise
 * `*live` is NULL. Returns the exit status, having reported any failure. */
int cli_live_open(const char *operand, const cli_live_options *options,
                  const tv_reader_options *reader, cli_live **live);
void cli_live_close(cli_live *live); /* NULL is fine */

const char *cli_live_name(const cli_live *live); /* the URL, without a query that may be secret */
int cli_live_fd(const cli_live *live);           /* where its messages are read */

void cli_live_note_tick(cli_live *live, const char *symbol);

/* Shows what has happened to the link, and closes it after an interrupt. */
void cli_live_attend(cli_live *live);
/* At the end of its messages. False, having reported it, if the link failed. */
bool cli_live_finish(cli_live *live);
