/* What decoding a message of ticks takes, and what it gives. */
#pragma once

#include "proto/base/error.h"
#include "proto/tick.h"
#include "proto/times.h"

/* Views into frames that someone else owns. For [topic][payload], fill it in directly. */
typedef struct {
    const char *topic, *payload;
    size_t topic_size, payload_size;
} tv_message;

/* One tick of a message. Only its form has been checked: that its symbol is valid, and that its
 * numbers are there and finite. Whether they make sense is for its instrument to say. */
typedef struct {
    tv_tick tick;
    tv_verdict verdict; /* TV_ACCEPTED, TV_MALFORMED or TV_NOT_FINITE */
    const char *reason; /* static; NULL if accepted */
    uint64_t id;        /* a hash of what a mapping's `id` found; 0 if nothing */
    uint8_t symbol_length;
    char symbol[TV_SYMBOL_MAX + 1]; /* empty if the tick had no valid one */
} tv_decoded_tick;

enum { TV_DEFAULT_MAX_BATCH = 100000, TV_DEFAULT_MAX_DEPTH = 32 };

/* All zero gives the defaults. */
typedef struct {
    size_t max_batch; /* ticks in a message: limits.batch */
    size_t max_depth; /* nesting of JSON: limits.depth */
    tv_time_unit time_unit;
    const struct tv_mapping *mapping; /* for JSON that is not in our form; must outlive its use */
    const char *default_symbol;       /* for ticks that name none; if NULL, they are refused */
    const struct tv_node *indexed;    /* the payload's root, if the caller has already indexed it */
    bool no_fast_path;                /* everything through jansson: for the differential test */
} tv_decode_options;

/* Starts zeroed. Decoding into it again reuses its memory, so binary batches and most JSON
 * allocate nothing in the steady state. */
typedef struct {
    tv_decoded_tick *ticks;
    size_t count, capacity;
    size_t time_ignored; /* ticks with no time, in a message that has a member such as timestamp */
    size_t off_market;   /* ticks that a mapping's `skip` left out */
} tv_tick_list;

void tv_tick_list_free(tv_tick_list *list);
/* Room for one more tick, not initialised. NULL when out of memory. */
tv_decoded_tick *tv_tick_list_add(tv_tick_list *list);
