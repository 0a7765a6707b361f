/* Answers a query of history. It reads from the newest row back, so a limit costs only its own. */
#include "daemon/store/history_table.h"
#include "daemon/store/point_columns.h"
#include "daemon/store/reader.h"
#include "daemon/store/reader_connection.h"

#include <stdio.h>

static tv_history_row *oldest_of(const tv_bytes *rows) {
    return rows->size ? (tv_history_row *)(void *)(rows->data + rows->size) - 1 : NULL;
}

/* Rows of two widths overlap after a backfill, or a change of history.interval, until they age. */
static bool takes_in(const tv_history_row *row, const tv_history_row *next) {
    return next && (row->start_ns == next->start_ns || row->point.time_ns >= next->point.time_ns);
}

static bool gather(sqlite3_stmt *statement, const tv_history_query *query, tv_bytes *rows,
                   tv_error *error) {
    bool ok = true;
    while (tv_database_next_row(statement, &ok, error)) {
        tv_history_row row = tv_column_row(statement, 0);
        if (row.point.time_ns < query->from_ns)
            break;
        if (row.point.time_ns > query->to_ns)
            continue;
        if (query->interval_ns)
            tv_history_row_widen(&row, query->interval_ns);
        for (; takes_in(&row, oldest_of(rows)); rows->size -= sizeof row)
            tv_history_row_merge(&row, oldest_of(rows));
        if (rows->size / sizeof row == query->limit)
            break;
        tv_put_raw(rows, &row, sizeof row);
    }
    return ok && (!rows->failed || TV_FAIL_MEMORY(error));
}

bool tv_store_each_point(tv_store_reader *reader, const tv_history_query *query,
                         tv_point_visitor *visit, void *context, tv_error *error) {
    char sql[2 * TV_POINT_SQL_SIZE];
    snprintf(sql, sizeof sql,
             "SELECT start_ns, %s FROM history WHERE symbol = ? AND start_ns <= ? "
             "ORDER BY start_ns DESC",
             tv_point_columns().names);
    sqlite3_stmt *statement = NULL;
    if (!tv_database_prepare(reader->db, sql, &statement, error))
        return false;
    sqlite3_bind_text(statement, 1, query->symbol, -1, SQLITE_STATIC);
    sqlite3_bind_int64(statement, 2, query->to_ns);
    tv_bytes rows = {0};
    const bool ok = gather(statement, query, &rows, error);
    sqlite3_finalize(statement);
    for (; ok && rows.size; rows.size -= sizeof(tv_history_row))
        visit(context, oldest_of(&rows));
    tv_bytes_free(&rows);
    return ok;
}

bool tv_store_next_with_history(tv_store_reader *reader, char symbol[TV_SYMBOL_MAX + 1],
                                tv_error *error) {
    return (reader->next_symbol ||
            tv_history_prepare_next_symbol(reader->db, &reader->next_symbol, error)) &&
           tv_history_next_symbol(reader->next_symbol, symbol, error);
}
