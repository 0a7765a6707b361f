/* Writes JSON a member at a time, and puts in the commas. A NULL name makes an element of an
 * array, or the outermost value. Names are our own, and are not escaped. */
#pragma once

#include "proto/base/bytes.h"
#include "proto/estimate.h"

void tv_member_name(tv_bytes *out, const char *name); /* the caller writes the value */

void tv_member_text(tv_bytes *out, const char *name, const char *text);
void tv_member_count(tv_bytes *out, const char *name, uint64_t count);
void tv_member_number(tv_bytes *out, const char *name, double number);
void tv_member_flag(tv_bytes *out, const char *name, bool flag);
void tv_member_time(tv_bytes *out, const char *name, int64_t time_ns); /* Unix seconds */
/* `price` and `changes`, where the published estimate has them. */
void tv_members_price(tv_bytes *out, const tv_estimate *estimate);

void tv_open_object(tv_bytes *out, const char *name);
void tv_close_object(tv_bytes *out);
void tv_open_array(tv_bytes *out, const char *name);
void tv_close_array(tv_bytes *out);
