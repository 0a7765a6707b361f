/* The SQLite file: whose it is, its schema, and connections to it. Private to this folder. */
#pragma once

#include "daemon/store/write.h"
#include "proto/base/error.h"

#include <sqlite3.h>

/* Makes the file if there is none, refuses one that is not ours without touching it, and locks it
 * against other daemons. Gives the lock's descriptor, or -1. */
int tv_database_claim(const char *path, tv_error *error);

/* The one connection that writes, with the schema brought up to date. NULL on failure. */
sqlite3 *tv_database_open_writer(const char *path, tv_error *error);
sqlite3 *tv_database_open_reader(const char *path, tv_error *error);
void tv_database_close(sqlite3 *db); /* and its statements; NULL is fine */

/* Explains the connection's last error. False. */
bool tv_database_fail(sqlite3 *db, tv_error *error);

bool tv_database_exec(sqlite3 *db, const char *sql, tv_error *error);
bool tv_database_prepare(sqlite3 *db, const char *sql, sqlite3_stmt **statement, tv_error *error);
/* Runs a statement that gives at most one number, and resets it. `number` may be NULL, and keeps
 * its value if there is no row or the row holds NULL. */
bool tv_database_run(sqlite3_stmt *statement, int64_t *number, tv_error *error);
bool tv_database_number(sqlite3 *db, const char *sql, int64_t *number, tv_error *error);
/* Steps to the next row. At the end or on a fault it is false, and `ok` says which. */
bool tv_database_next_row(sqlite3_stmt *statement, bool *ok, tv_error *error);

/* SQLite has no checksums. A snapshot carries its own, and these cover the rest. */
int64_t tv_label_checksum(const tv_snapshot_label *label);
int64_t tv_row_checksum(uint64_t position, const void *records, size_t size);

bool tv_database_blob(sqlite3_stmt *statement, int column, tv_cursor *blob, tv_error *error);
