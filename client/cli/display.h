/* The daemon's answers, for people and for programs. */
#pragma once

#include "client/cli/frame/command.h"

#include <jansson.h>

enum { CLI_FORMAT_AUTO, CLI_FORMAT_TABLE, CLI_FORMAT_JSON };

/* A row for a flag table. `offset` is that of an int member. */
#define CLI_FORMAT_FLAG(offset)                                                                    \
    {                                                                                              \
        "format", "auto|table|json", CLI_CHOICE, offset,                                           \
            "auto is a table on a terminal, and JSON in a pipe", "auto"                            \
    }
bool cli_wants_table(int format);

/* One line of JSON. Unlike jansson's, its numbers are as short as the daemon's. These return the
 * exit status. */
int cli_print_json(json_t *value);
int cli_print_json_lines(json_t *array);

/* An object's members, one a line, whatever they are; "ok" is left out. */
void cli_print_members(json_t *object);

/* Text that lives to the end of the expression that made it. */
typedef struct {
    char text[48];
} cli_cell;

/* 16.6%, or 24.5 in units of price if `absolute`; - for NaN. */
cli_cell cli_vol(double vol, bool absolute);
cli_cell cli_percentile(double percentile); /* 97, or - for NaN */
cli_cell cli_change(double share);          /* +12.5%, or - for NaN */
cli_cell cli_span(double seconds);          /* 45s, 12m, 3h, 20d */
cli_cell cli_price(double price);           /* in at most 12 columns, or - for NaN */
cli_cell cli_money(double sum);             /* 1,234,568 or 12.35, or - for NaN */
cli_cell cli_moment(double unix_s);         /* 2023-11-14 22:13:20, in UTC */
