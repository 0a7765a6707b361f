/* A history point as SQL columns, following tv_history_columns. */
#pragma once

#include "daemon/store/history_row.h"

#include <sqlite3.h>

enum { TV_POINT_SQL_SIZE = 1024 };

typedef struct {
    char names[TV_POINT_SQL_SIZE];        /* "time_ns, seq, ..." */
    char placeholders[TV_POINT_SQL_SIZE]; /* "?, ?, ..." */
} tv_point_sql;
tv_point_sql tv_point_columns(void);

/* From the parameter, or the result's column, numbered `first`. A NaN is stored as NULL. */
void tv_bind_point(sqlite3_stmt *statement, int first, const tv_history_point *point);
/* start_ns, and then the point. */
tv_history_row tv_column_row(sqlite3_stmt *statement, int first);
