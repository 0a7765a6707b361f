/* Reads the store while it is being written. These calls wait for the disk, so they are not for
 * the main loop. One thread uses a reader at a time, and it sees the store as it was when opened.
 */
#pragma once

#include "daemon/store/bar.h"
#include "daemon/store/history_row.h"
#include "daemon/store/write.h"
#include "proto/base/error.h"

typedef struct tv_store_reader tv_store_reader;

tv_store_reader *tv_store_reader_open(const char *path, tv_error *error); /* NULL on failure */
void tv_store_reader_close(tv_store_reader *reader);                      /* NULL is fine */

/* A visitor that returns false has filled in the error, and ends the visit. */
typedef bool tv_symbol_visitor(void *context, const char *symbol, tv_error *error);
bool tv_store_each_saved_symbol(tv_store_reader *reader, tv_symbol_visitor *visit, void *context,
                                tv_error *error);

/* Each of these two fails with TV_ERR_NOT_FOUND for an empty slot, or TV_ERR_CORRUPT. */
bool tv_store_read_label(tv_store_reader *reader, const char *symbol, unsigned slot,
                         tv_snapshot_label *label, tv_error *error);
/* `state` lasts until the next call. */
bool tv_store_read_snapshot(tv_store_reader *reader, const tv_snapshot_label *label,
                            tv_cursor *state, tv_error *error);

/* Appends a named portfolio's record, if it has one. */
bool tv_store_read_portfolio(tv_store_reader *reader, const char *name, tv_bytes *record,
                             tv_error *error);

typedef struct {
    uint64_t first;        /* the oldest row; TV_NO_POSITION if there is none */
    uint64_t saved_before; /* the newest snapshots hold every record in the rows before this */
} tv_journal_extent;

bool tv_store_read_extent(tv_store_reader *reader, tv_journal_extent *extent, tv_error *error);

typedef struct {
    uint64_t position;
    int64_t stored_ns;
    tv_cursor records; /* `failed` if the row is damaged */
} tv_journal_row;

typedef bool tv_row_visitor(void *context, const tv_journal_row *row, tv_error *error);
bool tv_store_each_row(tv_store_reader *reader, uint64_t from, tv_row_visitor *visit, void *context,
                       tv_error *error);

typedef struct {
    const char *symbol;
    int64_t from_ns, to_ns; /* both included */
    uint64_t limit;         /* the newest so many */
    int64_t interval_ns;    /* no finer than this; 0 for the finest that is kept */
} tv_history_query;

/* Oldest first. */
typedef void tv_point_visitor(void *context, const tv_history_row *row);
bool tv_store_each_point(tv_store_reader *reader, const tv_history_query *query,
                         tv_point_visitor *visit, void *context, tv_error *error);
/* Moves `symbol` on to the next that has history or bars, or to "" after the last. Begin with "".
 */
bool tv_store_next_with_history(tv_store_reader *reader, char symbol[TV_SYMBOL_MAX + 1],
                                tv_error *error);

/* The messages of a symbol's or a portfolio's kept alerts, oldest first. */
typedef void tv_alert_visitor(void *context, tv_cursor message);
bool tv_store_each_alert(tv_store_reader *reader, const char *name, tv_alert_visitor *visit,
                         void *context, tv_error *error);

/* Adds those that begin from one time to the other, both included. */
bool tv_store_read_bars(tv_store_reader *reader, const char *symbol, int64_t from_ns, int64_t to_ns,
                        tv_bar_list *bars, tv_error *error);
/* Reads the first kept state from `*time_ns` on, and moves that to its time. `state` is left empty
 * if there is none. */
bool tv_store_read_state(tv_store_reader *reader, const char *symbol, int64_t *time_ns,
                         tv_bytes *state, tv_error *error);

/* Appends the changes that give the symbol `name` the history, bars and states of `symbol`. Each
 * state first goes through `convert`, unless that is NULL. */
typedef struct tv_symbol_copy {
    const char *symbol, *name;
    bool (*convert)(const struct tv_symbol_copy *copy, tv_bytes *state, tv_error *error);
    const void *context;
} tv_symbol_copy;
bool tv_store_copy_symbol(tv_store_reader *reader, const tv_symbol_copy *copy, tv_bytes *out,
                          tv_error *error);
