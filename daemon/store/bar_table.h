/* Writes the tables of bars and states, inside the caller's transaction. Private to this folder. */
#pragma once

#include "daemon/store/database.h"
#include "daemon/store/history_change.h"

typedef struct {
    sqlite3_stmt *put_bar, *drop_bars, *put_state, *drop_states, *find_cut;
} tv_bar_table;

/* Its statements go with the connection. */
bool tv_bar_table_open(tv_bar_table *table, sqlite3 *db, tv_error *error);
/* Does what a change of any kind means for these tables. */
bool tv_bar_table_apply(const tv_bar_table *table, const tv_history_change *change, tv_cursor body,
                        tv_error *error);
