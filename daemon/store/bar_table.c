#include "daemon/store/bar_table.h"

#define IN_SPAN " WHERE symbol = ?1 AND time_ns BETWEEN ?2 AND ?3"

bool tv_bar_table_open(tv_bar_table *table, sqlite3 *db, tv_error *error) {
    return tv_database_prepare(db, "INSERT OR REPLACE INTO bars VALUES (?, ?, ?)", &table->put_bar,
                               error) &&
           tv_database_prepare(db, "INSERT OR REPLACE INTO states VALUES (?, ?, ?)",
                               &table->put_state, error) &&
           tv_database_prepare(db, "DELETE FROM bars" IN_SPAN, &table->drop_bars, error) &&
           tv_database_prepare(db, "DELETE FROM states" IN_SPAN, &table->drop_states, error) &&
           tv_database_prepare(db,
                               "SELECT min(time_ns) FROM states WHERE symbol = ?1 AND time_ns > "
                               "(SELECT time_ns FROM bars WHERE symbol = ?1 "
                               "ORDER BY time_ns DESC LIMIT 1 OFFSET ?2)",
                               &table->find_cut, error);
}

static sqlite3_stmt *keyed(sqlite3_stmt *statement, const char *symbol, int64_t number) {
    sqlite3_bind_text(statement, 1, symbol, -1, SQLITE_STATIC);
    sqlite3_bind_int64(statement, 2, number);
    return statement;
}

static bool put(sqlite3_stmt *statement, const char *symbol, int64_t time_ns, tv_cursor value,
                tv_error *error) {
    sqlite3_bind_blob64(keyed(statement, symbol, time_ns), 3, value.next, value.left,
                        SQLITE_STATIC);
    return tv_database_run(statement, NULL, error);
}

static bool drop(sqlite3_stmt *statement, const char *symbol, int64_t from_ns, int64_t to_ns,
                 tv_error *error) {
    sqlite3_bind_int64(keyed(statement, symbol, from_ns), 3, to_ns);
    return tv_database_run(statement, NULL, error);
}

static bool drop_both(const tv_bar_table *table, const char *symbol, int64_t to_ns,
                      tv_error *error) {
    return drop(table->drop_bars, symbol, INT64_MIN, to_ns, error) &&
           drop(table->drop_states, symbol, INT64_MIN, to_ns, error);
}

static bool put_bars(const tv_bar_table *table, const char *symbol, tv_cursor body,
                     tv_error *error) {
    int64_t time_ns;
    for (tv_cursor stored; tv_next_stored_bar(&body, &time_ns, &stored);)
        if (!put(table->put_bar, symbol, time_ns, stored, error))
            return false;
    return true;
}

static bool trim(const tv_bar_table *table, const char *symbol, int64_t most, tv_error *error) {
    int64_t cut_ns = INT64_MIN;
    return tv_database_run(keyed(table->find_cut, symbol, most), &cut_ns, error) &&
           (cut_ns == INT64_MIN || drop_both(table, symbol, cut_ns - 1, error));
}

bool tv_bar_table_apply(const tv_bar_table *table, const tv_history_change *change, tv_cursor body,
                        tv_error *error) {
    const char *symbol = change->symbol;
    switch (change->kind) {
    case TV_HISTORY_CUT:
        return change->from_ns != INT64_MIN || drop_both(table, symbol, INT64_MAX, error);
    case TV_BARS_PUT:
        return put_bars(table, symbol, body, error);
    case TV_BARS_DROP:
        return drop(table->drop_bars, symbol, change->from_ns, change->to_ns, error);
    case TV_STATE_PUT:
        return put(table->put_state, symbol, change->from_ns, body, error);
    case TV_STATES_DROP:
        return drop(table->drop_states, symbol, change->from_ns, change->to_ns, error);
    case TV_BARS_TRIM:
        return trim(table, symbol, change->to_ns, error);
    default:
        return true;
    }
}
