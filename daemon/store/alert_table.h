/* The alerts that are kept: the newest few of each kind for each name, so that a run of jumps never
 * pushes out the alert that stands. */
#pragma once

#include "daemon/store/database.h"

enum { TV_ALERTS_STORED = 20 }; /* of one kind and name */

typedef struct {
    sqlite3_stmt *put, *trim, *drop, *copy;
} tv_alert_table;

/* These are for the store's thread, inside its transaction. */
bool tv_alert_table_open(tv_alert_table *table, sqlite3 *db, tv_error *error);
bool tv_alert_table_put(const tv_alert_table *table, const char *name, unsigned kind,
                        tv_cursor message, tv_error *error);
/* Drops the name's alerts of every kind but one. */
bool tv_alert_table_drop(const tv_alert_table *table, const char *name, unsigned spared_kind,
                         tv_error *error);
/* Gives the symbol `to` the alerts of the symbol `name`, but not those of a portfolio so named. */
bool tv_alert_table_copy(const tv_alert_table *table, const char *name, const char *to,
                         tv_error *error);
