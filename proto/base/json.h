/* Writes JSON text straight into a buffer, with no tree. The caller supplies the punctuation. */
#pragma once

#include "proto/base/bytes.h"

/* Appends a string literal as it is. */
#define TV_PUT_LITERAL(out, literal) tv_put_raw(out, "" literal, sizeof(literal) - 1)

/* Quoted and escaped. A byte that is not UTF-8 becomes U+FFFD, so the result is always valid. */
void tv_put_json_string(tv_bytes *out, const char *text);
void tv_put_json_double(tv_bytes *out, double value); /* reads back exactly; null if not finite */
void tv_put_json_u64(tv_bytes *out, uint64_t value);
