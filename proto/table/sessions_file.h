/* A market's file, as people and programs save it. docs/markets.md gives the rules. */
#pragma once

#include "proto/base/error.h"
#include "proto/sessions.h"

/* Reads a table of sessions, or gives the text of a description. A missing session would be taken
 * for a holiday, so a row that cannot be read fails the file; the error then begins "line N: ".
 * Free both members of `file` either way. */
bool tv_sessions_read(tv_market_file *file, const void *data, size_t size, tv_error *error);
