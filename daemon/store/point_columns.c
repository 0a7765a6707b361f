#include "daemon/store/point_columns.h"

#include <assert.h>
#include <stdio.h>
#include <string.h>

static void append(char list[TV_POINT_SQL_SIZE], const char *item, const char *suffix) {
    const size_t used = strlen(list);
    assert(used + strlen(", ") + strlen(item) + strlen(suffix) < TV_POINT_SQL_SIZE);
    snprintf(list + used, TV_POINT_SQL_SIZE - used, "%s%s%s", used ? ", " : "", item, suffix);
}

tv_point_sql tv_point_columns(void) {
    tv_point_sql sql = {0};
    for (const tv_column *column = tv_history_columns; column->name; column++) {
        append(sql.names, column->name, column->type == TV_COLUMN_TIME ? "_ns" : "");
        append(sql.placeholders, "?", "");
    }
    return sql;
}

void tv_bind_point(sqlite3_stmt *statement, int first, const tv_history_point *point) {
    for (const tv_column *column = tv_history_columns; column->name; column++, first++) {
        if (column->type == TV_COLUMN_NUMBER)
            sqlite3_bind_double(statement, first, TV_COLUMN_VALUE(double, column, point));
        else
            sqlite3_bind_int64(statement, first, TV_COLUMN_VALUE(int64_t, column, point));
    }
}

static tv_history_point column_point(sqlite3_stmt *statement, int first) {
    tv_history_point point = {0};
    for (const tv_column *column = tv_history_columns; column->name; column++, first++) {
        void *place = tv_column_place(column, &point);
        if (column->type != TV_COLUMN_NUMBER)
            *(int64_t *)place = sqlite3_column_int64(statement, first);
        else if (sqlite3_column_type(statement, first) == SQLITE_NULL)
            *(double *)place = NAN;
        else
            *(double *)place = sqlite3_column_double(statement, first);
    }
    return point;
}

tv_history_row tv_column_row(sqlite3_stmt *statement, int first) {
    tv_history_row row = {sqlite3_column_int64(statement, first),
                          column_point(statement, first + 1)};
    if (sqlite3_column_type(statement, first + 1) ==
        SQLITE_NULL) { /* a single update, from store 1 */
        row.point.time_ns = row.start_ns;
        row.point.vol_min = row.point.vol_max = row.point.vol;
    }
    return row;
}
