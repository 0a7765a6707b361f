/* What one daemon asks of another, on N.peer.ask.MEMBER. Both sides wait, so neither is for the
 * main thread.
 *
 * An RPC is u8 format, u8 kind, u16 partition, then a control command's JSON. Its answer is
 * u8 tv_code, u32 count, then the reply's JSON or the error's text, in as many messages as that
 * needs, and then an empty one. */
#pragma once

#include "daemon/cluster/partition.h"

typedef enum {
    TV_ASK_PARTITION = 1,  /* run the command once the partition has all that its log now holds */
    TV_ASK_DAEMON = 2,     /* run it on whatever you own; `count` is how many partitions that is */
    TV_ASK_CHECKPOINT = 3, /* checkpoint the partition; `count` is its symbols */
    TV_ASK_HISTORY = 4,    /* as for the partition, once the owner's store has its history too */
    TV_ASK_DURABLY = 5,    /* run a command that the log does not hold, and checkpoint */
} tv_rpc_kind;

typedef struct {
    tv_rpc_kind kind;
    tv_partition *partition; /* its present owner is asked */
    const char *json;
    size_t size;
} tv_rpc;

/* Sets `reply`, which keeps its memory. TV_ERR_BUSY means that it is worth asking again. */
bool tv_ask(const tv_rpc *rpc, int64_t deadline_ns, tv_bytes *reply, uint32_t *count,
            tv_error *error);

void tv_answer(tv_partition *partitions, natsMsg *rpc);
