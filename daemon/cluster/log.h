/* A partition's log: the messages in its stream, and what each does to its symbols. */
#pragma once

#include "daemon/cluster/blocking_call.h"
#include "daemon/cluster/partition.h"

/* The last token of a message's subject, and so what its payload is. */
#define TV_ENTRY_TICKS "ticks"   /* a binary batch frame */
#define TV_ENTRY_RESET "reset"   /* a symbol */
#define TV_ENTRY_REMOVE "remove" /* a symbol */
#define TV_ENTRY_IMPORT "import" /* records, as partition_symbols.h describes */

/* Appends one message, exactly once, and tells the owner. Keeps trying until `*deadline_ns`, which
 * another thread may bring forward. */
bool tv_log_append(tv_partition *partition, const char *kind, const void *payload, size_t size,
                   const _Atomic int64_t *deadline_ns, tv_error *error);

/* Starts zeroed, and keeps its memory from one message to the next. */
typedef struct {
    tv_blocking_call call;
    tv_tick_list ticks;
    tv_tick_batch batch;
} tv_log_applier;

/* `quietly` publishes nothing. After a failure, the symbols may have had a part of the message. */
bool tv_log_apply(tv_log_applier *applier, tv_partition *partition, natsMsg *message, bool quietly,
                  tv_error *error);
void tv_log_applier_free(tv_log_applier *applier);
