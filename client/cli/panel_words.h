/* Answers about several symbols, for people and for programs, from a daemon or from a file. */
#pragma once

#include "proto/base/bytes.h"
#include "proto/base/error.h"

#include <jansson.h>

typedef void cli_words_fn(tv_bytes *out, json_t *answer);
cli_words_fn cli_put_covariance_table;

/* A sentence for each of the answer's lists of symbols, such as those that are stale. */
void cli_put_conditions(tv_bytes *out, const json_t *answer);
/* "WORDS: A, B.", unless there are no names. */
void cli_put_names_after(tv_bytes *out, const char *words, const json_t *names);

/* `json` is an open object. Closes and empties it, and appends it to `out` as a line, or in words
 * if `words` is not NULL. */
bool cli_put_panel_answer(tv_bytes *out, tv_bytes *json, cli_words_fn *words, tv_error *error);

/* Prints a daemon's reply likewise, and takes the reference. Returns the exit status. */
int cli_print_panel_reply(json_t *reply, cli_words_fn *words);
