/* What a user knows of symbols beyond their prices: splits, dividends, rolls and scheduled news.
 *
 * A table is immutable once sealed, and counted, so any number of symbols and threads share it. */
#pragma once

#include "proto/base/error.h"

#include <stddef.h>
#include <stdint.h>

enum {
    TV_EVENT_NAME_SIZE = 40,
    TV_EVENT_ROWS_MAX = 1000000,
    TV_EVENT_GLOBS_MAX = 64, /* different ones */
};

typedef enum { TV_NEWS, TV_SPLIT, TV_DIVIDEND, TV_ROLL, TV_REAL_MOVE } tv_event_type;

typedef enum {
    TV_WHEN_UNKNOWN, /* a date alone */
    TV_WHEN_BEFORE,  /* that date's session */
    TV_WHEN_AFTER,
    TV_WHEN_EXACT, /* an instant */
} tv_event_when;

const char *tv_event_when_name(tv_event_when when); /* "unknown", "before", "after" or "" */

typedef struct {
    int64_t time_ns; /* the instant, or for a date its midnight in UTC */
    /* New shares for one old, cash a share, or the standard deviation of news as a share of the
     * price. 0 for news whose size is to be learned, and for the other types. */
    double value;
    tv_event_type type;
    tv_event_when when;
    char name[TV_EVENT_NAME_SIZE]; /* of the kind of news; kinds that differ only in case are one */
} tv_event_row;

typedef struct tv_events tv_events;

tv_events *tv_events_create(void); /* NULL when out of memory */
/* `pattern` is a symbol or a glob, or NULL for every symbol. It is copied, and so is the row. */
bool tv_events_add(tv_events *events, const char *pattern, const tv_event_row *row,
                   tv_error *error);
/* Sorts the rows, and keeps one of any that are given twice. */
bool tv_events_seal(tv_events *events, tv_error *error);
const tv_events *tv_events_retain(const tv_events *events); /* NULL is fine, here and next */
void tv_events_release(const tv_events *events);

/* The rest is for a sealed table. NULL is an empty one. */

/* The rows of one pattern, in order of time. */
typedef struct {
    const char *pattern;
    bool is_glob;
    const tv_event_row *rows;
    size_t count;
} tv_event_list;

size_t tv_events_list_count(const tv_events *events);
const tv_event_list *tv_events_list_at(const tv_events *events, size_t index);
/* Equal for equal tables, in whatever order their rows were added. */
uint64_t tv_events_checksum(const tv_events *events);

/* Which lists apply to one symbol. All zeros is none. */
typedef struct {
    uint64_t globs; /* a bit for each of the first lists */
    size_t own;     /* the index of the list under its very name, plus one */
} tv_event_match;

tv_event_match tv_events_match(const tv_events *events, const char *symbol);
/* Takes one list out of `match`. NULL when none is left. */
const tv_event_list *tv_events_next_list(const tv_events *events, tv_event_match *match);

/* The index of the list's first row that is after `time_ns`, or its count. */
size_t tv_event_list_after(const tv_event_list *list, int64_t time_ns);

/* A checksum of the rows after `from_ns` and up to `to_ns`. Those of adjacent spans add up. */
uint64_t tv_events_digest(const tv_events *events, tv_event_match match, int64_t from_ns,
                          int64_t to_ns);

/* Whether news of this name is a company's report, unlike hourly earnings or election results. */
bool tv_event_is_report(const char *name);

/* The same for every spelling of one kind of news, and never 0. */
uint64_t tv_event_name_hash(const char *name);
