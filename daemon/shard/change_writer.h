/* Where a shard's changes of history and bars go: into the write that holds their ticks. A feed
 * that waits for acknowledgements therefore goes no faster than they are stored, and loses none. */
#pragma once

#include "daemon/shard/history_mirror.h"
#include "daemon/shard/journal_writer.h"

/* Starts zeroed but for the journal writer. */
typedef struct {
    tv_journal_writer *journal_writer;
    tv_history_mirror *mirror; /* or NULL */
    bool may_skip;             /* the ticks come from a publisher, which cannot be slowed */
    tv_bytes scratch;
} tv_change_writer;

/* Whether changes are to be left out, since store.queue_bytes of them wait for the disk. */
bool tv_change_writer_must_skip(const tv_change_writer *writer);
tv_bytes *tv_change_writer_begin(tv_change_writer *writer); /* its scratch, emptied */
/* Whole changes of one symbol. False when out of memory, now or as they were made. */
bool tv_change_writer_write(tv_change_writer *writer, const char *symbol, const tv_bytes *changes);
