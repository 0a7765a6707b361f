/* The changes that make up a symbol's history and its kept bars, as bytes. They go from a shard to
 * the store, and through a cluster's streams to the next owner, so the form is fixed for ever. Only
 * the rows may grow longer. */
#pragma once

#include "daemon/store/bar.h"
#include "daemon/store/history_row.h"
#include "proto/tick.h"

/* The values are stored: never renumber them. */
typedef enum {
    /* A live symbol's newest row. It replaces all that begin from `from_ns` to its own start. */
    TV_HISTORY_REPLACE = 1,
    TV_HISTORY_MERGE = 2,   /* its newest row, of a span that may have been begun before */
    TV_HISTORY_CUT = 3,     /* the points from `from_ns` on go; from INT64_MIN, all else too */
    TV_HISTORY_COARSEN = 4, /* it has gained enough points for that */
    /* The rows replace the points from `from_ns` to `to_ns`, and later points count `updates` and
     * `jumps` more. Under FILL, the rows' own counts go on from those of the point before. */
    TV_HISTORY_PREPEND = 5,
    TV_HISTORY_FILL = 6,
    /* The rest have a body in place of rows. A state is a snapshot of the instrument, as it stood
     * after the bars up to its time. */
    TV_BARS_PUT = 7,
    TV_BARS_DROP = 8,    /* those that begin from `from_ns` to `to_ns` */
    TV_STATE_PUT = 9,    /* of the time `from_ns` */
    TV_STATES_DROP = 10, /* from `from_ns` to `to_ns` */
    /* Cuts at the first state that leaves at most `to_ns` bars after it. */
    TV_BARS_TRIM = 11,
} tv_history_change_kind;

typedef struct {
    tv_history_change_kind kind;
    char symbol[TV_SYMBOL_MAX + 1];
    int64_t from_ns, to_ns;
    uint64_t updates, jumps;
    size_t row_count;
    size_t stored_columns; /* in each row of a change that has been read */
} tv_history_change;

tv_history_change tv_history_change_of(tv_history_change_kind kind, const char *symbol,
                                       int64_t from_ns);

void tv_put_history_change(tv_bytes *out, const tv_history_change *change,
                           const tv_history_row *rows);
/* Those that have a body. The last is for the kinds whose body is empty. */
void tv_put_bars_change(tv_bytes *out, const char *symbol, const tv_kept_bar *bars, size_t count);
void tv_put_state_change(tv_bytes *out, const char *symbol, int64_t time_ns, const tv_bytes *state);
void tv_put_span_change(tv_bytes *out, tv_history_change_kind kind, const char *symbol,
                        int64_t from_ns, int64_t to_ns);

/* Moves past one change, whose rows or body are then read from `rows`. False at the end, and with
 * `in` failed if the change is cut short or unknown. */
bool tv_get_history_change(tv_cursor *in, tv_history_change *change, tv_cursor *rows);
/* A column that was added after the row was written is absent. */
tv_history_row tv_get_history_row(const tv_history_change *change, tv_cursor *rows);
/* Moves past one bar in a body, and gives its stored form. False at the end. */
bool tv_next_stored_bar(tv_cursor *body, int64_t *first_ns, tv_cursor *stored);
