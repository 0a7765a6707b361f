/* Puts writes into the tables, inside the caller's transaction. Private to this folder. */
#pragma once

#include "daemon/store/alert_table.h"
#include "daemon/store/history_table.h"

typedef struct {
    sqlite3_stmt *begin, *commit;
    sqlite3_stmt *put_row, *put_snapshot, *put_position;
    sqlite3_stmt *drop_snapshots, *put_portfolio;
    tv_history_table history;
    tv_alert_table alerts;
} tv_tables;

/* What a transaction held. */
typedef struct {
    uint64_t snapshots;
} tv_tally;

bool tv_tables_prepare(tv_tables *tables, sqlite3 *db, tv_error *error);
/* A commit that failed can be tried again: in WAL mode, this connection never sees any of it. */
bool tv_tables_put(tv_tables *tables, const tv_write *write, tv_tally *tally, tv_error *error);
/* Notes the last position given out, and the first row that a sound store has to replay. */
bool tv_tables_put_position(const tv_tables *tables, uint64_t position, uint64_t saved_before,
                            tv_error *error);
