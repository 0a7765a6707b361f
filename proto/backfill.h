/* What a sender and the daemon share about a backfill. docs/protocol.md has the exchange. */
#pragma once

#include "proto/base/bytes.h"

#include <jansson.h>

/* On the feed socket, the topic frame of a backfill's commands. Like a binary batch, it begins
 * with a byte that is never part of UTF-8, so it is no symbol. */
#define TV_BACKFILL_TOPIC "\xF7TB"

enum { TV_HOLES_MAX = 24 };

/* A silence between two ticks, whose own times are not in it. */
typedef struct {
    int64_t from_ns, to_ns;
} tv_hole;

/* The time that a symbol has ticks for. All zero if it has none. */
typedef struct {
    uint64_t ticks;
    int64_t since_ns, until_ns; /* its first tick and its last */
    int64_t firm_ns;            /* the ticks after this time may yet be undone */
    size_t hole_count;
    tv_hole holes[TV_HOLES_MAX]; /* oldest first */
} tv_coverage;

/* Where a time falls: in the hole of that index, or one of these. */
enum { TV_BEFORE_COVERAGE = TV_HOLES_MAX, TV_IN_COVERAGE, TV_AFTER_COVERAGE };
/* The last tick's own time counts as after, since more may come at it. */
size_t tv_coverage_place(const tv_coverage *coverage, int64_t time_ns);

/* As members of the JSON object that is open, and back. False if they are not there. */
void tv_put_coverage(tv_bytes *out, const tv_coverage *coverage);
bool tv_get_coverage(const json_t *object, tv_coverage *coverage);

/* A binary batch travels in a command as a string of hexadecimal digits. */
void tv_member_hex(tv_bytes *out, const char *name, const uint8_t *data, size_t size);
bool tv_parse_hex(const char *text, tv_bytes *out);
