#include "daemon/store/reader.h"

#include "daemon/store/reader_connection.h"
#include "proto/symbol.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

tv_store_reader *tv_store_reader_open(const char *path, tv_error *error) {
    tv_store_reader *reader = calloc(1, sizeof *reader);
    if (!reader) {
        (void)TV_FAIL_MEMORY(error);
        return NULL;
    }
    reader->db = tv_database_open_reader(path, error);
    if (reader->db && tv_database_exec(reader->db, "PRAGMA temp_store = MEMORY; BEGIN", error) &&
        tv_database_prepare(reader->db,
                            "SELECT position, seen_ns, checksum FROM snapshots "
                            "WHERE symbol = ? AND slot = ?",
                            &reader->label, error) &&
        tv_database_prepare(reader->db, "SELECT state FROM snapshots WHERE symbol = ? AND slot = ?",
                            &reader->state, error))
        return reader;
    tv_store_reader_close(reader);
    return NULL;
}

void tv_store_reader_close(tv_store_reader *reader) {
    if (reader)
        tv_database_close(reader->db);
    free(reader);
}

bool tv_store_each_saved_symbol(tv_store_reader *reader, tv_symbol_visitor *visit, void *context,
                                tv_error *error) {
    sqlite3_stmt *statement = NULL;
    bool ok =
        tv_database_prepare(reader->db, "SELECT DISTINCT symbol FROM snapshots", &statement, error);
    tv_cursor text;
    while (tv_database_next_row(statement, &ok, error) &&
           (ok = tv_database_blob(statement, 0, &text, error))) {
        if (!text.next || tv_symbol_fault((const char *)text.next, text.left))
            continue;
        char symbol[TV_SYMBOL_MAX + 1] = "";
        memcpy(symbol, text.next, text.left);
        ok = visit(context, symbol, error);
    }
    sqlite3_finalize(statement);
    return ok;
}

static bool find_slot(sqlite3_stmt *statement, const tv_snapshot_label *label, tv_error *error) {
    sqlite3_reset(statement);
    sqlite3_bind_text(statement, 1, label->symbol, -1, SQLITE_STATIC);
    sqlite3_bind_int64(statement, 2, label->slot);
    bool ok = true;
    return tv_database_next_row(statement, &ok, error) ||
           (ok && TV_FAIL(error, TV_ERR_NOT_FOUND, "none"));
}

bool tv_store_read_label(tv_store_reader *reader, const char *symbol, unsigned slot,
                         tv_snapshot_label *label, tv_error *error) {
    *label = (tv_snapshot_label){.slot = slot};
    snprintf(label->symbol, sizeof label->symbol, "%s", symbol);
    if (!find_slot(reader->label, label, error))
        return false;
    label->position = (uint64_t)sqlite3_column_int64(reader->label, 0);
    label->seen_ns = sqlite3_column_int64(reader->label, 1);
    return sqlite3_column_int64(reader->label, 2) == tv_label_checksum(label) ||
           TV_FAIL(error, TV_ERR_CORRUPT, "its place in the journal fails its checksum");
}

bool tv_store_read_snapshot(tv_store_reader *reader, const tv_snapshot_label *label,
                            tv_cursor *state, tv_error *error) {
    return find_slot(reader->state, label, error) &&
           tv_database_blob(reader->state, 0, state, error);
}

bool tv_store_read_portfolio(tv_store_reader *reader, const char *name, tv_bytes *record,
                             tv_error *error) {
    sqlite3_stmt *statement = NULL;
    bool ok = tv_database_prepare(reader->db, "SELECT record FROM portfolios WHERE name = ?",
                                  &statement, error);
    if (ok)
        sqlite3_bind_text(statement, 1, name, -1, SQLITE_STATIC);
    tv_cursor stored;
    if (tv_database_next_row(statement, &ok, error) &&
        (ok = tv_database_blob(statement, 0, &stored, error)) && stored.left)
        tv_put_raw(record, stored.next, stored.left);
    sqlite3_finalize(statement);
    return ok;
}

bool tv_store_read_extent(tv_store_reader *reader, tv_journal_extent *extent, tv_error *error) {
    int64_t first = 0, saved_before = 0;
    const bool ok =
        tv_database_number(reader->db, "SELECT min(position) FROM journal", &first, error) &&
        tv_database_number(reader->db, "SELECT saved_before FROM progress", &saved_before, error);
    *extent = (tv_journal_extent){first ? (uint64_t)first : TV_NO_POSITION, (uint64_t)saved_before};
    return ok;
}

bool tv_store_each_row(tv_store_reader *reader, uint64_t from, tv_row_visitor *visit, void *context,
                       tv_error *error) {
    sqlite3_stmt *statement = NULL;
    bool ok = tv_database_prepare(reader->db,
                                  "SELECT position, stored_ns, checksum, records FROM journal "
                                  "WHERE position >= ? ORDER BY position",
                                  &statement, error);
    if (ok)
        sqlite3_bind_int64(statement, 1, (int64_t)from);
    tv_journal_row row;
    while (tv_database_next_row(statement, &ok, error) &&
           (ok = tv_database_blob(statement, 3, &row.records, error))) {
        row.position = (uint64_t)sqlite3_column_int64(statement, 0);
        row.stored_ns = sqlite3_column_int64(statement, 1);
        row.records.failed = sqlite3_column_int64(statement, 2) !=
                             tv_row_checksum(row.position, row.records.next, row.records.left);
        ok = visit(context, &row, error);
    }
    sqlite3_finalize(statement);
    return ok;
}
