/* Users' text, kept as text on a terminal and in a spreadsheet. */
#pragma once

#include "proto/base/bytes.h"

#include <stdio.h>

/* Control characters, direction overrides and bytes that are not UTF-8 come out as '?'. */
void cli_put_safe(FILE *out, const char *text);
void cli_put_safe_bytes(tv_bytes *out, const char *text);
/* The same, in exactly `columns` columns: padded on the right, or cut and marked. */
void cli_put_padded(FILE *out, const char *text, int columns);
int cli_text_width(const char *text); /* in columns, as the above would show it */

/* One CSV cell, quoted if need be. One that a spreadsheet would run as a formula gets a leading
 * apostrophe. For text only: it would spoil a negative number. */
void cli_put_csv_text(tv_bytes *out, const char *text);

typedef struct {
    int columns, rows;
} cli_size;

bool cli_is_terminal(int descriptor);       /* one that can move its cursor */
cli_size cli_terminal_size(int descriptor); /* else $COLUMNS and $LINES, else 80 by 24 */
bool cli_has_color(int descriptor);         /* a terminal, and $NO_COLOR is unset or empty */
bool cli_has_unicode(void);                 /* the locale names UTF-8 */
