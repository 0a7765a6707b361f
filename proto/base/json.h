/* Writes JSON text straight into a buffer, with no tree. */
#pragma once

#include "proto/base/bytes.h"

/* Appends a string literal as it is. */
#define TV_PUT_LITERAL(out, literal) tv_put_raw(out, "" literal, sizeof(literal) - 1)

/* Quoted and escaped. A byte that is not UTF-8 becomes U+FFFD, so the result is always valid. */
void tv_put_json_string(tv_bytes *out, const char *text);
void tv_put_json_double(tv_bytes *out, double value); /* reads back exactly; null if not finite */
void tv_put_json_u64(tv_bytes *out, uint64_t value);

/* A member at a time, with its comma. A NULL name makes an element of an array, or the outermost
 * value of a line. Names are our own, and are not escaped. */
void tv_member_name(tv_bytes *out, const char *name); /* the caller writes the value */

void tv_member_text(tv_bytes *out, const char *name, const char *text);
void tv_member_count(tv_bytes *out, const char *name, uint64_t count);
void tv_member_number(tv_bytes *out, const char *name, double number);
void tv_member_flag(tv_bytes *out, const char *name, bool flag);
void tv_member_time(tv_bytes *out, const char *name, int64_t time_ns); /* Unix seconds */

void tv_open_object(tv_bytes *out, const char *name);
void tv_close_object(tv_bytes *out);
void tv_open_array(tv_bytes *out, const char *name);
void tv_close_array(tv_bytes *out);
