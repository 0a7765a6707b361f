/* What the feed socket owes: for each message in a batch, who sent it and which ticks are its. */
#pragma once

#include "daemon/net/socket.h"

/* Starts zeroed. */
typedef struct {
    tv_bytes records;
    size_t answered_bytes, answered_ticks;
} tv_pending_acks;

void tv_pending_acks_clear(tv_pending_acks *pending_acks);

/* For a message whose ticks come next in the batch, or that was refused whole for `refusal`.
 * False when out of memory, with nothing added. */
bool tv_pending_acks_add(tv_pending_acks *pending_acks, tv_frames *request, size_t envelope_frames,
                         size_t ticks, const char *refusal);

/* Answers each in turn. False if it ran out of memory, and must be called again for the rest. */
bool tv_pending_acks_answer(tv_pending_acks *pending_acks, const tv_tick_batch *batch,
                            tv_socket *socket, tv_bytes *scratch);
