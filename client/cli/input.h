/* The FILE of every command that reads ticks: its flags, its remarks, its progress bar, and the
 * summary of the rows that were skipped. */
#pragma once

#include "client/cli/frame/command.h"
#include "client/cli/live.h"
#include "client/reader/reader.h"
#include "proto/base/bytes.h"

typedef struct {
    tv_reader_options reader;
    cli_live_options live;
    bool strict;
} cli_input_options;

extern const cli_flag cli_input_flags[];
#define CLI_INPUT_GROUP(offset)                                                                    \
    { "Input options", cli_input_flags, offset }

#define CLI_LIVE_GROUP(offset)                                                                     \
    { "Websocket options", cli_live_flags, (offset) + offsetof(cli_input_options, live) }

typedef struct cli_input cli_input;

/* Returns the exit status, having reported any failure. */
int cli_input_open(const char *path, const cli_input_options *options, cli_input **input);

/* TICK, IDLE (only if `timeout_ms` is not negative), END, or FAILED, which has been reported. */
tv_read_status cli_input_next(cli_input *input, tv_row *row, int timeout_ms);

/* For a command that prints as it reads: writes `out` to standard output, clear of the progress
 * bar, and empties it. Call it at this size, and whenever the input gives no tick. A failure is
 * reported, and ends the input. */
enum { CLI_PRINTED_SIZE = 1 << 16 };
void cli_input_print(cli_input *input, tv_bytes *out);

/* Counts a tick that an instrument or the daemon refused; `reason` is copied. False, having
 * reported it, when --strict says to stop. */
bool cli_input_refuse(cli_input *input, uint64_t line, const char *reason);

bool cli_input_is_strict(const cli_input *input);
bool cli_input_has_failed(const cli_input *input);
/* Whether it is a websocket. An interrupt is then its ordinary end: read on until it comes. */
bool cli_input_is_live(const cli_input *input);

/* Prints the summary and frees the input, which may be NULL. Returns the exit status: a failure
 * if one was reported, or if the input ended with no usable row. */
int cli_input_finish(cli_input *input);
