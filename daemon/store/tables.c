#include "daemon/store/tables.h"

#include "proto/times.h"

#include <string.h>

bool tv_tables_prepare(tv_tables *tables, sqlite3 *db, tv_error *error) {
    return tv_database_prepare(db, "BEGIN IMMEDIATE", &tables->begin, error) &&
           tv_database_prepare(db, "COMMIT", &tables->commit, error) &&
           tv_database_prepare(db, "INSERT OR REPLACE INTO journal VALUES (?, ?, ?, ?)",
                               &tables->put_row, error) &&
           tv_database_prepare(db,
                               "INSERT INTO snapshots VALUES (NULL, ?1, ?2, ?3, ?4, ?5, ?6) "
                               "ON CONFLICT (symbol, slot) DO UPDATE "
                               "SET position = ?3, seen_ns = ?4, checksum = ?5, state = ?6",
                               &tables->put_snapshot, error) &&
           tv_database_prepare(
               db, "UPDATE progress SET position = ?, saved_before = max(saved_before, ?)",
               &tables->put_position, error) &&
           tv_database_prepare(db, "DELETE FROM snapshots WHERE symbol = ?",
                               &tables->drop_snapshots, error) &&
           tv_alert_table_open(&tables->alerts, db, error) &&
           tv_database_prepare(db, "INSERT OR REPLACE INTO portfolios VALUES (?, ?)",
                               &tables->put_portfolio, error) &&
           tv_history_table_open(&tables->history, db, error);
}

/* Binding copies nothing here, so it cannot fail. */
static void bind_integers(sqlite3_stmt *statement, int first, const int64_t *values, int count) {
    for (int i = 0; i < count; i++)
        sqlite3_bind_int64(statement, first + i, values[i]);
}

static bool run_for(sqlite3_stmt *statement, const char *symbol, tv_error *error) {
    sqlite3_bind_text(statement, 1, symbol, -1, SQLITE_STATIC);
    return tv_database_run(statement, NULL, error);
}

static bool put_rows(sqlite3_stmt *statement, const tv_bytes *rows, int64_t now_ns,
                     tv_error *error) {
    tv_row_header header;
    for (size_t offset = 0; offset < rows->size; offset += sizeof header + header.size) {
        memcpy(&header, rows->data + offset, sizeof header);
        const uint8_t *records = rows->data + offset + sizeof header;
        const int64_t checksum = tv_row_checksum(header.position, records, header.size);
        bind_integers(statement, 1, (int64_t[]){(int64_t)header.position, now_ns, checksum}, 3);
        sqlite3_bind_blob64(statement, 4, records, header.size, SQLITE_STATIC);
        if (!tv_database_run(statement, NULL, error))
            return false;
    }
    return true;
}

static bool put_snapshot(sqlite3_stmt *statement, const tv_snapshot_label *label,
                         const uint8_t *state, size_t size, tv_error *error) {
    const int64_t values[] = {label->slot, (int64_t)label->position, label->seen_ns,
                              tv_label_checksum(label)};
    bind_integers(statement, 2, values, 4);
    sqlite3_bind_blob64(statement, 6, state, size, SQLITE_STATIC);
    return run_for(statement, label->symbol, error);
}

static bool put_change(const tv_tables *tables, const tv_change_header *header, const uint8_t *data,
                       tv_tally *tally, tv_error *error) {
    if (header->kind == TV_CHANGE_REMOVAL)
        return run_for(tables->drop_snapshots, header->label.symbol, error);
    if (header->kind == TV_CHANGE_ALERT)
        return tv_alert_table_put(&tables->alerts, header->label.symbol, header->alert_kind,
                                  (tv_cursor){data, header->size, false}, error);
    if (header->kind == TV_CHANGE_ALERTS_REMOVAL)
        return tv_alert_table_drop(&tables->alerts, header->label.symbol, header->alert_kind,
                                   error);
    if (header->kind == TV_CHANGE_ALERTS_COPY)
        return tv_alert_table_copy(&tables->alerts, header->label.symbol, (const char *)data,
                                   error);
    if (header->kind == TV_CHANGE_PORTFOLIO) {
        sqlite3_bind_blob64(tables->put_portfolio, 2, data, header->size, SQLITE_STATIC);
        return run_for(tables->put_portfolio, header->label.symbol, error);
    }
    tally->snapshots++;
    return put_snapshot(tables->put_snapshot, &header->label, data, header->size, error);
}

bool tv_tables_put(tv_tables *tables, const tv_write *write, tv_tally *tally, tv_error *error) {
    const int64_t now_ns = tv_time_now_ns();
    const tv_bytes *changes = &write->changes;
    tv_change_header header;
    for (size_t offset = 0; offset < changes->size; offset += sizeof header + header.size) {
        memcpy(&header, changes->data + offset, sizeof header);
        if (!put_change(tables, &header, changes->data + offset + sizeof header, tally, error))
            return false;
    }
    return put_rows(tables->put_row, &write->rows, now_ns, error) &&
           tv_history_table_apply(&tables->history,
                                  (tv_cursor){write->history.data, write->history.size, false},
                                  error);
}

bool tv_tables_put_position(const tv_tables *tables, uint64_t position, uint64_t saved_before,
                            tv_error *error) {
    bind_integers(tables->put_position, 1, (int64_t[]){(int64_t)position, (int64_t)saved_before},
                  2);
    return tv_database_run(tables->put_position, NULL, error);
}
