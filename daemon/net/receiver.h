/* A socket that ticks come in by: a SUB, or the feed socket, which also answers.
 *
 * Whatever has piled up on the socket is decoded into one batch, so batches are single ticks on
 * a quiet feed and large under load. Each receiver has its own allowance of batches under way. When
 * that is used up the socket goes unread, which slows its senders and nobody else. */
#pragma once

#include "daemon/net/socket.h"

/* Starts zeroed. Close it, after the loop, whether or not it opened. */
typedef struct {
    tv_socket socket;
    bool acknowledges, started;
    tv_chain under_way, spare; /* pending batches */
    size_t ticks_under_way;
    tv_frames message; /* between reads, one that there was no memory for */
    unsigned attempts;
    uv_timer_t retry;
    tv_tick_list decoded;
    tv_bytes reply;
} tv_receiver;

/* The caller then has the socket listen or dial. */
bool tv_receiver_open(tv_receiver *receiver, const tv_net_context *net_context, bool acknowledges,
                      tv_error *error);
void tv_receiver_close(tv_receiver *receiver);

/* Once stopped it reads no more, but still answers what it has read. */
void tv_receiver_set_started(tv_receiver *receiver, bool started);
