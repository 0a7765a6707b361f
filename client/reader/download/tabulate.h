/* A whole JSON download, rewritten for a parser that takes a line at a time. */
#pragma once

#include "client/reader/download/survey.h"
#include "client/reader/record/context.h"

/* Writes the context's `rewritten` as a table, and sets its choices to match. The rows are the
 * elements of every list like `chosen`, in each value of the spool; if that is NULL, the values
 * themselves, each on its own line's row. */
bool tv_tabulate(tv_context *context, const tv_spool *json, const tv_list *chosen, tv_error *error);

/* Writes the context's `rewritten` with one element of the spool's array on each line. */
bool tv_split_array(tv_context *context, const tv_spool *json, tv_error *error);

/* For a walk whose state is not GOOD. Always false. */
bool tv_fail_walk(const tv_walk *walk, tv_error *error);
