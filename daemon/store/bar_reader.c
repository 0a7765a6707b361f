/* Reads a symbol's kept bars and states, and copies all that the store has of its past. */
#include "daemon/store/history_change.h"
#include "daemon/store/reader.h"
#include "daemon/store/reader_connection.h"

static bool select_from(const tv_store_reader *reader, const char *sql, const char *symbol,
                        int64_t from_ns, sqlite3_stmt **statement, tv_error *error) {
    if (!tv_database_prepare(reader->db, sql, statement, error))
        return false;
    sqlite3_bind_text(*statement, 1, symbol, -1, SQLITE_STATIC);
    sqlite3_bind_int64(*statement, 2, from_ns);
    return true;
}

bool tv_store_read_bars(tv_store_reader *reader, const char *symbol, int64_t from_ns, int64_t to_ns,
                        tv_bar_list *bars, tv_error *error) {
    sqlite3_stmt *statement = NULL;
    bool ok = select_from(
        reader, "SELECT time_ns, bar FROM bars WHERE symbol = ? AND time_ns >= ? ORDER BY time_ns",
        symbol, from_ns, &statement, error);
    tv_cursor stored;
    while (tv_database_next_row(statement, &ok, error) &&
           sqlite3_column_int64(statement, 0) <= to_ns &&
           (ok = tv_database_blob(statement, 1, &stored, error))) {
        tv_kept_bar bar;
        ok =
            tv_get_kept_bar(stored, sqlite3_column_int64(statement, 0), &bar) ||
            TV_FAIL(error, TV_ERR_CORRUPT,
                    "a kept bar of \"%s\" is damaged: reset the symbol, and feed it again", symbol);
        if (ok)
            tv_bar_list_add(bars, &bar);
    }
    sqlite3_finalize(statement);
    return ok && (!bars->bytes.failed || TV_FAIL_MEMORY(error));
}

bool tv_store_read_state(tv_store_reader *reader, const char *symbol, int64_t *time_ns,
                         tv_bytes *state, tv_error *error) {
    sqlite3_stmt *statement = NULL;
    bool ok = select_from(reader,
                          "SELECT time_ns, state FROM states WHERE symbol = ? AND time_ns >= ? "
                          "ORDER BY time_ns LIMIT 1",
                          symbol, *time_ns, &statement, error);
    tv_bytes_clear(state);
    tv_cursor stored;
    if (tv_database_next_row(statement, &ok, error) &&
        (ok = tv_database_blob(statement, 1, &stored, error))) {
        *time_ns = sqlite3_column_int64(statement, 0);
        tv_put_raw(state, stored.next, stored.left);
    }
    sqlite3_finalize(statement);
    return ok && (!state->failed || TV_FAIL_MEMORY(error));
}

static void keep_row(void *context, const tv_history_row *row) {
    tv_put_raw(context, row, sizeof *row);
}

static bool copy_points(tv_store_reader *reader, const tv_symbol_copy *copy, tv_bytes *out,
                        tv_error *error) {
    tv_bytes rows = {0};
    const tv_history_query all = {copy->symbol, INT64_MIN, INT64_MAX, INT64_MAX, 0};
    const bool ok = tv_store_each_point(reader, &all, keep_row, &rows, error);
    tv_history_change change = tv_history_change_of(TV_HISTORY_PREPEND, copy->name, INT64_MIN);
    change.row_count = rows.size / sizeof(tv_history_row);
    tv_put_history_change(out, &change, (const tv_history_row *)(void *)rows.data);
    out->failed |= rows.failed;
    tv_bytes_free(&rows);
    return ok;
}

static bool copy_states(tv_store_reader *reader, const tv_symbol_copy *copy, tv_bytes *out,
                        tv_error *error) {
    tv_bytes state = {0};
    bool ok;
    for (int64_t time_ns = INT64_MIN;
         (ok = tv_store_read_state(reader, copy->symbol, &time_ns, &state, error)) && state.size &&
         time_ns < INT64_MAX && (ok = !copy->convert || copy->convert(copy, &state, error));
         time_ns++)
        tv_put_state_change(out, copy->name, time_ns, &state);
    tv_bytes_free(&state);
    return ok;
}

bool tv_store_copy_symbol(tv_store_reader *reader, const tv_symbol_copy *copy, tv_bytes *out,
                          tv_error *error) {
    const tv_history_change clear = tv_history_change_of(TV_HISTORY_CUT, copy->name, INT64_MIN);
    tv_put_history_change(out, &clear, NULL);
    tv_bar_list bars = {0};
    const bool ok = copy_points(reader, copy, out, error) &&
                    copy_states(reader, copy, out, error) &&
                    tv_store_read_bars(reader, copy->symbol, INT64_MIN, INT64_MAX, &bars, error);
    if (ok && bars.bytes.size)
        tv_put_bars_change(out, copy->name, tv_bar_at(&bars, 0), tv_bar_count(&bars));
    tv_bytes_free(&bars.bytes);
    return ok && (!out->failed || TV_FAIL_MEMORY(error));
}
