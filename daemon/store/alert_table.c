#include "daemon/store/alert_table.h"

#include "daemon/store/reader.h"
#include "daemon/store/reader_connection.h"

/* A line that overrules a split begins with the symbol, as tv_event_line writes it. */
static const char copy_sql[] =
    "INSERT INTO alerts SELECT NULL, ?2, kind, CAST(json_replace(json, '$.symbol', ?2, "
    "'$.overrule', replace(replace(?2, ',', '?'), '\"', '?') || "
    "substr(json_extract(json, '$.overrule'), length(?1) + 1)) AS BLOB) "
    "FROM (SELECT id, kind, CAST(message AS TEXT) AS json FROM alerts WHERE name = ?1) "
    "WHERE CASE WHEN json_valid(json) THEN json_type(json, '$.portfolio') IS NULL END ORDER BY id";

bool tv_alert_table_open(tv_alert_table *table, sqlite3 *db, tv_error *error) {
    return tv_database_prepare(db, "INSERT INTO alerts VALUES (NULL, ?, ?, ?)", &table->put,
                               error) &&
           tv_database_prepare(db,
                               "DELETE FROM alerts WHERE id IN (SELECT id FROM alerts "
                               "WHERE name = ? AND kind = ? ORDER BY id DESC LIMIT -1 OFFSET ?)",
                               &table->trim, error) &&
           tv_database_prepare(db, copy_sql, &table->copy, error) &&
           tv_database_prepare(db, "DELETE FROM alerts WHERE name = ? AND kind != ?", &table->drop,
                               error);
}

static bool run_for(sqlite3_stmt *statement, const char *name, unsigned kind, tv_error *error) {
    sqlite3_bind_text(statement, 1, name, -1, SQLITE_STATIC);
    sqlite3_bind_int64(statement, 2, kind);
    return tv_database_run(statement, NULL, error);
}

bool tv_alert_table_put(const tv_alert_table *table, const char *name, unsigned kind,
                        tv_cursor message, tv_error *error) {
    sqlite3_bind_blob64(table->put, 3, message.next, message.left, SQLITE_STATIC);
    sqlite3_bind_int(table->trim, 3, TV_ALERTS_STORED);
    return run_for(table->put, name, kind, error) && run_for(table->trim, name, kind, error);
}

bool tv_alert_table_drop(const tv_alert_table *table, const char *name, unsigned spared_kind,
                         tv_error *error) {
    return run_for(table->drop, name, spared_kind, error);
}

bool tv_alert_table_copy(const tv_alert_table *table, const char *name, const char *to,
                         tv_error *error) {
    sqlite3_bind_text(table->copy, 1, name, -1, SQLITE_STATIC);
    sqlite3_bind_text(table->copy, 2, to, -1, SQLITE_STATIC);
    return tv_database_run(table->copy, NULL, error);
}

/* A message is passed on as it is, so a damaged one is left out. */
bool tv_store_each_alert(tv_store_reader *reader, const char *name, tv_alert_visitor *visit,
                         void *context, tv_error *error) {
    sqlite3_stmt *statement = NULL;
    bool ok = tv_database_prepare(reader->db,
                                  "SELECT message FROM alerts WHERE name = ? "
                                  "AND json_valid(CAST(message AS TEXT)) ORDER BY id",
                                  &statement, error);
    if (ok)
        sqlite3_bind_text(statement, 1, name, -1, SQLITE_STATIC);
    for (tv_cursor message; tv_database_next_row(statement, &ok, error) &&
                            (ok = tv_database_blob(statement, 0, &message, error));)
        visit(context, message);
    sqlite3_finalize(statement);
    return ok;
}
