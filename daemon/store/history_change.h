/* The changes that make up a symbol's history, as bytes. They go from a shard to the store, and
 * through a cluster's streams to the next owner, so the form is fixed for ever. Only the rows may
 * grow longer. */
#pragma once

#include "daemon/store/history_row.h"
#include "proto/tick.h"

/* The values are stored: never renumber them. */
typedef enum {
    /* A live symbol's newest row. It replaces all that begin from `from_ns` to its own start. */
    TV_HISTORY_REPLACE = 1,
    TV_HISTORY_MERGE = 2,   /* its newest row, of a span that may have been begun before */
    TV_HISTORY_CUT = 3,     /* the points from `from_ns` on go */
    TV_HISTORY_COARSEN = 4, /* it has gained enough points for that */
    /* The rows replace the points from `from_ns` to `to_ns`, and later points count `updates` and
     * `jumps` more. Under FILL, the rows' own counts go on from those of the point before. */
    TV_HISTORY_PREPEND = 5,
    TV_HISTORY_FILL = 6,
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
/* Moves past one change, whose rows are then read from `rows`. False at the end, and with `in`
 * failed if the change is cut short or unknown. */
bool tv_get_history_change(tv_cursor *in, tv_history_change *change, tv_cursor *rows);
/* A column that was added after the row was written is absent. */
tv_history_row tv_get_history_row(const tv_history_change *change, tv_cursor *rows);
