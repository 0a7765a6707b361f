/* A market's sessions, as it was told them: a built-in market, or a file. */
#pragma once

#include "proto/base/error.h"
#include "proto/sessions.h"
#include "proto/text/zone.h"

#include <stdint.h>

/* Immutable and counted, so settings and threads share it. */
typedef struct tv_market tv_market;

/* By a built-in name in any case, or else by reading that file anew. NULL on failure. */
const tv_market *tv_market_open(const char *name, tv_error *error);
bool tv_market_is_built_in(const char *name);
/* From the contents of such a file. `name` stands for its path. */
const tv_market *tv_market_from_bytes(const char *name, const void *data, size_t size,
                                      tv_error *error);
const tv_market *tv_market_retain(const tv_market *market); /* NULL is fine, here and next */
void tv_market_release(const tv_market *market);

/* The estimator itself reads only a description in UTF-8. A program that links proto/table/ gives
 * it tv_sessions_read as it starts, for tables and other encodings. */
typedef bool tv_market_reader(tv_market_file *file, const void *data, size_t size, tv_error *error);
void tv_market_set_reader(tv_market_reader *reader);

typedef struct {
    const char *name;      /* XNYS for any of its spellings, or the file's absolute path */
    const char *zone_name; /* NULL if a table of sessions does not tell */
    const tv_zone *zone;
    int32_t offset_s;            /* without a zone: added to UTC, it puts sessions on their dates */
    double day_open_s;           /* of its commonest session */
    double days_per_year;        /* its mean count of sessions */
    double open_s_per_year;      /* and of open seconds */
    int64_t first_day, last_day; /* beyond these dates it only repeats its week */
    uint64_t checksum;           /* equal for equal sessions */
} tv_market_facts;

const tv_market_facts *tv_market_describe(const tv_market *market);

/* Sessions are numbered in order, without end either way. These take logarithmic time at most, for
 * any time that a tick can have. */
tv_session tv_market_session(const tv_market *market, int64_t index);
int64_t tv_market_index_at(const tv_market *market, int64_t time_s); /* first to close after it */
int64_t tv_market_index_on(const tv_market *market, int64_t day);    /* first on or after it */
