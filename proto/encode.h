/* What we write as JSON. Each function appends one object, or a part of one, with no newline, and
 * allocates only to grow the buffer. Every number reads back exactly. */
#pragma once

#include "proto/base/bytes.h"
#include "proto/estimate.h"
#include "proto/tick.h"

void tv_encode_tick(tv_bytes *out, const char *symbol, const tv_tick *tick);
void tv_encode_estimate(tv_bytes *out, const char *symbol, const tv_estimate *estimate);

/* The feed socket's answer: begin, then each refused tick in order of index, then end.
 * A NULL `reason` means the verdict's own. */
void tv_encode_ack_begin(tv_bytes *out, uint64_t accepted);
void tv_encode_ack_refusal(tv_bytes *out, uint64_t index, tv_verdict verdict, const char *reason);
/* After the refusals. */
void tv_encode_ack_warning(tv_bytes *out, bool is_first, const char *symbol, const char *text);
void tv_encode_ack_end(tv_bytes *out);

/* {"ok":false,"error":...}, for the feed and control sockets. */
void tv_encode_failure(tv_bytes *out, const char *message);
