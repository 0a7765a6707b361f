/* Writes the cells of a tab-separated table, for data that was not text. */
#pragma once

#include "proto/base/bytes.h"

/* Tabs and line breaks become spaces, and quotation marks apostrophes unless `keep_quotes`. */
void tv_put_tabbed_text(tv_bytes *out, const char *text, size_t size, bool keep_quotes);
/* A number with a decimal point. 1.234 gains a zero, so that it cannot pass for 1,234. */
void tv_put_tabbed_number(tv_bytes *out, const char *text, size_t size);
