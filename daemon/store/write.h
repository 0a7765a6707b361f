/* What a shard hands to the store at one time. It is committed whole or not at all.
 *
 * Each function that adds to a write gives false when out of memory, and leaves it as it was. */
#pragma once

#include "daemon/runtime/queue.h"
#include "daemon/store/journal.h"

/* A position numbers a row of the journal. They rise over the store's whole life. */
#define TV_NO_POSITION UINT64_MAX

/* Each symbol has two slots for snapshots, which take turns. */
enum { TV_SNAPSHOT_SLOTS = 2 };

typedef struct {
    char symbol[TV_SYMBOL_MAX + 1];
    unsigned slot;
    uint64_t position; /* it holds the symbol's records in rows up to this one */
    int64_t seen_ns;   /* the wall clock at the symbol's last tick */
} tv_snapshot_label;

/* Told on the store's thread, after this write and all before it are on the disk. If the store
 * has been abandoned, it is told that they are not. */
typedef struct tv_waiter {
    tv_link link;
    void (*notify)(struct tv_waiter *waiter, bool durable);
} tv_waiter;

typedef struct {
    tv_link link;
    size_t shard;
    int64_t started_ns; /* monotonic */
    tv_chain waiters;
    /* If not 0: after this write the shard needs no row before this one, or none at all. */
    uint64_t keep_from;
    /* If not 0: the shard's newest snapshots hold all its records in the rows before this one. */
    uint64_t saved_before;
    uint64_t row_position; /* of the open row; 0 if there is none */

    /* Private to this folder. */
    tv_bytes rows, changes, history;
    tv_row_writer row;
    size_t row_offset, snapshot_bytes;
} tv_write;

bool tv_write_open_row(tv_write *write, uint64_t position);
void tv_write_close_row(tv_write *write);                       /* if one is open */
bool tv_write_record(tv_write *write, const tv_record *record); /* into the open row */

bool tv_write_snapshot(tv_write *write, const tv_snapshot_label *label, const tv_bytes *snapshot);
bool tv_write_portfolio(tv_write *write, const char *name, const tv_bytes *record);
/* Whole changes, as history_change.h encodes them. */
bool tv_write_history(tv_write *write, const void *changes, size_t size);
/* Into the open row, and drops the symbol's snapshots. `history` is the change that drops that. */
bool tv_write_removal(tv_write *write, const char *symbol, const tv_bytes *history);
/* `kind` is any number under which the name's alerts are counted. */
bool tv_write_alert(tv_write *write, const char *name, unsigned kind, const tv_bytes *message);
bool tv_write_alerts_removal(tv_write *write, const char *name, unsigned spared_kind);
bool tv_write_alerts_copy(tv_write *write, const char *name, const char *to);
/* Makes room, so that adding both slots' snapshots and this much history cannot fail. */
bool tv_write_reserve(tv_write *write, size_t snapshot_size, size_t history_size);

size_t tv_write_size(const tv_write *write);

/* ---- For the store's thread, which takes a write apart again. */

typedef struct {
    uint64_t position, size;
} tv_row_header; /* in `rows`, before each row */

typedef struct {
    enum {
        TV_CHANGE_SNAPSHOT,
        TV_CHANGE_REMOVAL,
        TV_CHANGE_ALERT,
        TV_CHANGE_ALERTS_REMOVAL,
        TV_CHANGE_ALERTS_COPY,
        TV_CHANGE_PORTFOLIO
    } kind;
    tv_snapshot_label label; /* only its symbol, unless this is a snapshot */
    size_t size;
    unsigned alert_kind;
} tv_change_header; /* in `changes`, before the bytes of each */
