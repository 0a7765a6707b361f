/* A market's sessions, and what a market's file holds. */
#pragma once

#include "proto/base/bytes.h"

/* The years that a market can list, which are the whole years that a tick's time can be in. */
enum { TV_MARKET_FIRST_YEAR = 1678, TV_MARKET_LAST_YEAR = 2261 };
enum { TV_SESSIONS_MAX = 100000, TV_MARKET_BYTES_MAX = 32 << 20 };

/* Unix seconds. It has no break if `break_start_s` equals `break_end_s`. */
typedef struct {
    int64_t day; /* the date that it counts for, in days since 1970 */
    int64_t open_s, close_s, break_start_s, break_end_s;
    double open_before_s; /* the open time of all sessions before it, from any fixed origin */
} tv_session;

static inline int64_t tv_session_open_s(const tv_session *session) {
    return session->close_s - session->open_s - (session->break_end_s - session->break_start_s);
}

static inline bool tv_session_same_times(const tv_session *a, const tv_session *b) {
    return a->open_s == b->open_s && a->close_s == b->close_s &&
           a->break_start_s == b->break_start_s && a->break_end_s == b->break_end_s;
}

/* Starts zeroed, and is given one or the other. */
typedef struct {
    tv_bytes sessions;    /* of tv_session: in order, one a date at most, and not overlapping */
    tv_bytes description; /* UTF-8, with its lines numbered as in the file */
} tv_market_file;
