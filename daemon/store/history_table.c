#include "daemon/store/history_table.h"

#include "daemon/store/point_columns.h"
#include "proto/times.h"

#include <stdio.h>
#include <string.h>

/* Rows from store 1 are keyed by their own time, and have no other. */
#define POINT_TIME "coalesce(time_ns, start_ns)"
#define OF_SYMBOL " FROM history WHERE symbol = ?1 "

static bool prepare_for_rows(sqlite3 *db, tv_history_table *table, tv_error *error) {
    const tv_point_sql columns = tv_point_columns();
    char put[3 * TV_POINT_SQL_SIZE], read[2 * TV_POINT_SQL_SIZE];
    snprintf(put, sizeof put,
             "INSERT OR REPLACE INTO history (symbol, stored_s, start_ns, %s) VALUES (?, ?, ?, %s)",
             columns.names, columns.placeholders);
    snprintf(read, sizeof read,
             "SELECT stored_s, start_ns, %s" OF_SYMBOL
             "AND start_ns BETWEEN ?2 AND ?3 ORDER BY start_ns",
             columns.names);
    return tv_database_prepare(db, put, &table->put, error) &&
           tv_database_prepare(db, read, &table->read_range, error);
}

bool tv_history_table_open(tv_history_table *table, sqlite3 *db, tv_error *error) {
    /* A row that begins before a time can still hold a point after it, but only the last such. */
#define REACHING(time)                                                                             \
    "start_ns >= coalesce((SELECT max(start_ns)" OF_SYMBOL "AND start_ns <= " time "), " time ")"
    const struct {
        sqlite3_stmt **statement;
        const char *sql;
    } statements[] = {
        {&table->read_before,
         "SELECT seq, jumps, breaches" OF_SYMBOL "AND start_ns < ?2 AND " POINT_TIME
         " < ?2 ORDER BY start_ns DESC LIMIT 1"},
        {&table->read_across, "SELECT realized_var, realized_total" OF_SYMBOL
                              "AND " REACHING("?2") " AND start_ns < ?2 AND time_ns >= ?2"},
        {&table->drop_range, "DELETE" OF_SYMBOL "AND start_ns BETWEEN ?2 AND ?3"},
        {&table->drop_times, "DELETE" OF_SYMBOL "AND " REACHING(
                                 "?2") " AND start_ns <= ?3 AND " POINT_TIME " BETWEEN ?2 AND ?3"},
        {&table->shift, "UPDATE history SET seq = seq + ?3, jumps = jumps + ?4, "
                        "breaches = breaches + ?5 WHERE symbol = ?1 AND " POINT_TIME " > ?2"},
        {&table->nth_newest,
         "SELECT start_ns" OF_SYMBOL "ORDER BY start_ns DESC LIMIT 1 OFFSET ?2"},
        {&table->first_finer,
         "SELECT start_ns" OF_SYMBOL "AND start_ns >= ?4 AND start_ns < ?2 AND span * 1e9 < ?3 "
         "ORDER BY start_ns LIMIT 1"},
        {&table->drop_expired, "DELETE" OF_SYMBOL "AND stored_s < ?2"},
    };
#undef REACHING
    for (size_t i = 0; i < sizeof statements / sizeof *statements; i++)
        if (!tv_database_prepare(db, statements[i].sql, statements[i].statement, error))
            return false;
    return prepare_for_rows(db, table, error) && tv_bar_table_open(&table->bars, db, error);
}

/* Binds the symbol, and then as many of the numbers as the statement takes. */
static sqlite3_stmt *bound(sqlite3_stmt *statement, const char *symbol, int64_t second,
                           int64_t third) {
    sqlite3_bind_text(statement, 1, symbol, -1, SQLITE_STATIC);
    sqlite3_bind_int64(statement, 2, second);
    if (sqlite3_bind_parameter_count(statement) > 2)
        sqlite3_bind_int64(statement, 3, third);
    return statement;
}

static bool put_row(const tv_history_table *table, const char *symbol, const tv_history_row *row,
                    int64_t stored_s, tv_error *error) {
    tv_bind_point(bound(table->put, symbol, stored_s, row->start_ns), 4, &row->point);
    return tv_database_run(table->put, NULL, error);
}

/* Merges the stored rows that begin from `from_ns` to `to_ns` into `row`, and raises `stored_s` to
 * the latest of theirs. With `*count` at 0, `row` holds nothing yet. */
static bool merge_stored(const tv_history_table *table, const char *symbol, int64_t from_ns,
                         int64_t to_ns, tv_history_row *row, size_t *count, int64_t *stored_s,
                         tv_error *error) {
    sqlite3_stmt *statement = bound(table->read_range, symbol, from_ns, to_ns);
    bool ok = true;
    while (tv_database_next_row(statement, &ok, error)) {
        tv_history_row stored = tv_column_row(statement, 1);
        if ((*count)++)
            tv_history_row_merge(&stored, row);
        *row = stored;
        if (sqlite3_column_int64(statement, 0) > *stored_s)
            *stored_s = sqlite3_column_int64(statement, 0);
    }
    sqlite3_reset(statement);
    return ok;
}

static bool merge_row(const tv_history_table *table, const char *symbol, tv_history_row row,
                      int64_t now_s, tv_error *error) {
    return merge_stored(table, symbol, row.start_ns, row.start_ns, &row, &(size_t){1}, &now_s,
                        error) &&
           put_row(table, symbol, &row, now_s, error);
}

static bool resume_row(const tv_history_table *table, const char *symbol, tv_history_row row,
                       int64_t now_s, tv_error *error) {
    tv_history_row stored = row;
    size_t count = 0;
    if (!merge_stored(table, symbol, row.start_ns, row.start_ns, &stored, &count, &now_s, error))
        return false;
    if (count)
        tv_history_row_resume(&stored, &row);
    return put_row(table, symbol, &stored, now_s, error);
}

static bool drop_range(const tv_history_table *table, const char *symbol, int64_t from_ns,
                       int64_t to_ns, tv_error *error) {
    return tv_database_run(bound(table->drop_range, symbol, from_ns, to_ns), NULL, error);
}

/* Leaves `start_ns` at INT64_MIN if the symbol has no more than `newer` rows. */
static bool find_nth_newest(const tv_history_table *table, const char *symbol, uint64_t newer,
                            int64_t *start_ns, tv_error *error) {
    *start_ns = INT64_MIN;
    return tv_database_run(bound(table->nth_newest, symbol, (int64_t)newer, 0), start_ns, error);
}

/* One row takes the place of all in the span that holds `time_ns`. */
static bool widen_span(const tv_history_table *table, const char *symbol, int64_t time_ns,
                       int64_t width_ns, tv_error *error) {
    const int64_t from_ns = tv_span_start(time_ns, width_ns), to_ns = from_ns + (width_ns - 1);
    tv_history_row row = {0};
    int64_t stored_s = 0;
    if (!merge_stored(table, symbol, from_ns, to_ns, &row, &(size_t){0}, &stored_s, error))
        return false;
    tv_history_row_widen(&row, width_ns);
    return drop_range(table, symbol, from_ns, to_ns, error) &&
           put_row(table, symbol, &row, stored_s, error);
}

static bool apply_tier(const tv_history_table *table, const char *symbol, tv_history_tier tier,
                       tv_error *error) {
    int64_t end_ns;
    if (!find_nth_newest(table, symbol, tier.newest - 1, &end_ns, error))
        return false;
    end_ns = tv_span_start(end_ns, tier.width_ns);
    for (int64_t from_ns = INT64_MIN; from_ns < end_ns;) {
        int64_t found_ns = end_ns;
        sqlite3_bind_int64(bound(table->first_finer, symbol, end_ns, tier.width_ns), 4, from_ns);
        if (!tv_database_run(table->first_finer, &found_ns, error) ||
            (found_ns < end_ns && !widen_span(table, symbol, found_ns, tier.width_ns, error)))
            return false;
        from_ns = found_ns + (found_ns < end_ns);
    }
    return true;
}

static bool expire(tv_history_table *table, sqlite3_stmt *statement, tv_error *error) {
    if (!tv_database_run(statement, NULL, error))
        return false;
    table->expired += (uint64_t)sqlite3_changes64(sqlite3_db_handle(statement));
    return true;
}

static bool coarsen(tv_history_table *table, const char *symbol, tv_error *error) {
    for (size_t i = 0; i < TV_HISTORY_TIERS; i++)
        if (!apply_tier(table, symbol, tv_history_tier_at(i, table->points), error))
            return false;
    int64_t excess_ns;
    return find_nth_newest(table, symbol, table->points, &excess_ns, error) &&
           (excess_ns == INT64_MIN ||
            expire(table, bound(table->drop_range, symbol, INT64_MIN, excess_ns), error));
}

bool tv_history_table_sweep(tv_history_table *table, const char *symbol, tv_error *error) {
    const int64_t oldest_s = (tv_time_now_ns() - table->retention_ns) / TV_NS_PER_S;
    return (!table->retention_ns ||
            expire(table, bound(table->drop_expired, symbol, oldest_s, 0), error)) &&
           coarsen(table, symbol, error);
}

static bool read_counts_before(const tv_history_table *table, const tv_history_change *change,
                               tv_history_point *counts, tv_error *error) {
    sqlite3_stmt *statement = bound(table->read_before, change->symbol, change->from_ns, 0);
    bool ok = true;
    if (tv_database_next_row(statement, &ok, error)) {
        counts->seq = (uint64_t)sqlite3_column_int64(statement, 0);
        counts->jumps = (uint64_t)sqlite3_column_int64(statement, 1);
        counts->breaches = sqlite3_column_double(statement, 2);
    }
    sqlite3_reset(statement);
    return ok;
}

/* A replay may begin inside a merged point, and then drops it. What that point had realised before
 * the replay's start goes to its `first` row. */
static bool keep_realized(const tv_history_table *table, const tv_history_change *change,
                          tv_history_point *first, tv_error *error) {
    sqlite3_stmt *statement = bound(table->read_across, change->symbol, change->from_ns, 0);
    bool ok = true;
    if (tv_database_next_row(statement, &ok, error)) {
        const double replayed =
            sqlite3_column_double(statement, 1) - (first->realized_total - first->realized_var);
        if (replayed >= 0)
            first->realized_var += fmax(sqlite3_column_double(statement, 0) - replayed, 0);
    }
    sqlite3_reset(statement);
    return ok;
}

/* The rows count their breaches from their own start. */
static double breaches_in(const tv_history_change *change, tv_cursor rows) {
    double breaches = 0;
    while (change->updates && rows.left)
        breaches = fmax(breaches, tv_get_history_row(change, &rows).point.breaches);
    return breaches;
}

static bool drop_times(const tv_history_table *table, const tv_history_change *change,
                       tv_error *error) {
    return tv_database_run(bound(table->drop_times, change->symbol, change->from_ns, change->to_ns),
                           NULL, error);
}

static bool shift_later(const tv_history_table *table, const tv_history_change *change,
                        double breaches, tv_error *error) {
    sqlite3_bind_double(table->shift, 5, breaches);
    sqlite3_bind_int64(bound(table->shift, change->symbol, change->to_ns, (int64_t)change->updates),
                       4, (int64_t)change->jumps);
    return (!change->updates && !change->jumps) || tv_database_run(table->shift, NULL, error);
}

static bool backfill(tv_history_table *table, const tv_history_change *change, tv_cursor rows,
                     int64_t now_s, tv_error *error) {
    tv_history_point before = {0};
    tv_cursor peek = rows;
    tv_history_point first = rows.left ? tv_get_history_row(change, &peek).point : before;
    const bool is_replay = change->to_ns == INT64_MAX;
    if ((change->kind == TV_HISTORY_FILL && !read_counts_before(table, change, &before, error)) ||
        (is_replay && !keep_realized(table, change, &first, error)) ||
        !drop_times(table, change, error) ||
        !shift_later(table, change, breaches_in(change, rows), error))
        return false;
    for (bool is_first = true; rows.left; is_first = false) {
        tv_history_row row = tv_get_history_row(change, &rows);
        if (is_first)
            row.point = first;
        row.point.breaches += before.breaches;
        row.point.seq += before.seq;
        row.point.jumps += before.jumps;
        if (!merge_row(table, change->symbol, row, now_s, error))
            return false;
    }
    return true;
}

static bool apply(tv_history_table *table, const tv_history_change *change, tv_cursor rows,
                  int64_t now_s, tv_error *error) {
    const char *symbol = change->symbol;
    switch (change->kind) {
    case TV_HISTORY_REPLACE: {
        const tv_history_row row = tv_get_history_row(change, &rows);
        return (change->from_ns >= row.start_ns ||
                drop_range(table, symbol, change->from_ns, row.start_ns, error)) &&
               put_row(table, symbol, &row, now_s, error);
    }
    case TV_HISTORY_MERGE:
        return resume_row(table, symbol, tv_get_history_row(change, &rows), now_s, error);
    case TV_HISTORY_CUT:
        return drop_times(table, change, error);
    case TV_HISTORY_COARSEN:
        return coarsen(table, symbol, error);
    case TV_HISTORY_PREPEND:
    case TV_HISTORY_FILL:
        return backfill(table, change, rows, now_s, error);
    default:
        return true;
    }
}

bool tv_history_table_apply(tv_history_table *table, tv_cursor changes, tv_error *error) {
    const int64_t now_s = tv_time_now_ns() / TV_NS_PER_S;
    tv_history_change change;
    for (tv_cursor rows; tv_get_history_change(&changes, &change, &rows);)
        if (!apply(table, &change, rows, now_s, error) ||
            !tv_bar_table_apply(&table->bars, &change, rows, error))
            return false;
    return true;
}

bool tv_history_prepare_next_symbol(sqlite3 *db, sqlite3_stmt **statement, tv_error *error) {
    return tv_database_prepare(
        db,
        "SELECT min(next) FROM (SELECT min(symbol) AS next FROM history WHERE symbol > ?1 "
        "UNION ALL SELECT min(symbol) FROM bars WHERE symbol > ?1 "
        "UNION ALL SELECT min(symbol) FROM states WHERE symbol > ?1)",
        statement, error);
}

bool tv_history_next_symbol(sqlite3_stmt *statement, char symbol[TV_SYMBOL_MAX + 1],
                            tv_error *error) {
    char next[TV_SYMBOL_MAX + 1] = "";
    bool ok = true;
    sqlite3_bind_text(statement, 1, symbol, -1, SQLITE_STATIC);
    if (tv_database_next_row(statement, &ok, error) && sqlite3_column_text(statement, 0))
        snprintf(next, sizeof next, "%s", sqlite3_column_text(statement, 0));
    sqlite3_reset(statement);
    if (strcmp(next, symbol) <= 0) /* a damaged name, cut short, must not come round again */
        next[0] = '\0';
    memcpy(symbol, next, sizeof next);
    return ok;
}
