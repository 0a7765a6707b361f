/* A shard's side of the journal: gathers records into writes, and lets waiters go only when
 * everything before them is safe.
 *
 * When the store's queue is full, or memory is short, a tick is applied but not recorded. Its
 * symbol is then `unjournaled`: nothing more is recorded for it, and no waiter of this shard goes,
 * until a snapshot has covered the hole. */
#pragma once

#include "daemon/config/options.h"
#include "daemon/shard/symbol_table.h"
#include "daemon/store/store.h"

typedef struct {
    tv_store *store;
    size_t shard;
    const tv_options *options;
    bool journaling; /* false where something else keeps the ticks */

    tv_write *write; /* NULL until there is something to write */
    int64_t submit_ns;
    tv_chain waiters;
    size_t unjournaled, unsaved; /* symbols */
    /* When the shard came to need rows of the journal; 0 if it needs none. */
    int64_t needs_rows_since_ns;
} tv_journal_writer;

void tv_journal_writer_close(tv_journal_writer *journal_writer);

/* Each notes a change that has been made. `kind` is CREATE or CONFIGURE. */
void tv_journal_writer_tick(tv_journal_writer *journal_writer, tv_entry *entry,
                            const tv_tick *tick);
void tv_journal_writer_settings(tv_journal_writer *journal_writer, tv_entry *entry,
                                tv_record_kind kind);
/* Comes before the removal, which must not go ahead if this fails for want of memory. */
bool tv_journal_writer_removal(tv_journal_writer *journal_writer, const tv_entry *entry,
                               const tv_bytes *history);

/* For a restore: the symbol's older snapshot needs this row, and if `unsaved`, its newer too. */
void tv_journal_writer_found(tv_journal_writer *journal_writer, tv_entry *entry, uint64_t position,
                             bool unsaved);
/* Adds a snapshot to the write. False when out of memory. `scratch` is any reusable buffer. */
bool tv_journal_writer_save(tv_journal_writer *journal_writer, tv_entry *entry, tv_bytes *scratch);
/* After a change that no record describes. The write has room reserved for it. */
void tv_journal_writer_replace(tv_journal_writer *journal_writer, tv_entry *entry,
                               const tv_bytes *snapshot);
void tv_journal_writer_forget(tv_journal_writer *journal_writer,
                              tv_entry *entry); /* it is about to be freed */

/* The write being gathered, which is submitted within the commit interval. NULL without memory. */
tv_write *tv_journal_writer_write(tv_journal_writer *journal_writer);
void tv_journal_writer_submit(tv_journal_writer *journal_writer); /* now */
bool tv_journal_writer_has_room(const tv_journal_writer *journal_writer);

void tv_journal_writer_await(tv_journal_writer *journal_writer, tv_waiter *waiter);
/* Submits the write if it is awaited, full or due, and says when to come back. */
int64_t tv_journal_writer_settle(tv_journal_writer *journal_writer, int64_t now_ns);
