/* Subscriptions, from a template and a list of symbols.
 *
 * In a template, {symbol} stands for a symbol, and {lower} for it in lower case. A part between
 * < and > that holds one of them is repeated for each symbol, with commas between. Without such a
 * part, the whole message is sent once for each symbol. */
#pragma once

#include "proto/base/bytes.h"
#include "proto/base/error.h"
#include "proto/text/span.h"

bool tv_template_needs_symbols(const char *template);

/* Takes the next from a list as --symbols gives it. Empty after the last. */
tv_span tv_next_listed_symbol(const char **list);

/* Appends terminated messages to `out`. Commas or spaces separate the symbols, and a message takes
 * at most `per_message` of them, or the usual number if that is 0. */
bool tv_subscription_make(const char *template, const char *symbols, size_t per_message,
                          tv_bytes *out, tv_error *error);
