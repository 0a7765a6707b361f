/* Writes the history table, inside the caller's transaction. Private to this folder. */
#pragma once

#include "daemon/store/bar_table.h"

typedef struct {
    sqlite3_stmt *put, *read_range, *read_before, *read_across, *drop_range, *drop_times, *shift;
    sqlite3_stmt *nth_newest, *first_finer, *drop_expired;
    tv_bar_table bars;
    uint64_t points;      /* history.points */
    int64_t retention_ns; /* 0: for ever */
    uint64_t expired;     /* points that those two have removed; the caller takes and clears it */
} tv_history_table;

/* `table` starts zeroed. Its statements go with the connection. */
bool tv_history_table_open(tv_history_table *table, sqlite3 *db, tv_error *error);

/* Applies a run of changes. */
bool tv_history_table_apply(tv_history_table *table, tv_cursor changes, tv_error *error);
/* Coarsens what has aged, and removes what is past history.points or history.retention. */
bool tv_history_table_sweep(tv_history_table *table, const char *symbol, tv_error *error);

/* For any connection. Moves `symbol` on to the next that has history or bars, or to "" after the
 * last. */
bool tv_history_prepare_next_symbol(sqlite3 *db, sqlite3_stmt **statement, tv_error *error);
bool tv_history_next_symbol(sqlite3_stmt *statement, char symbol[TV_SYMBOL_MAX + 1],
                            tv_error *error);
