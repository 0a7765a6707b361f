/* A socket that ticks come in by: a SUB, or the feed socket, which also answers.
 *
 * Whatever has piled up on the socket is decoded into one batch, so batches are single ticks on
 * a quiet feed and large under load. Each inlet has its own allowance of batches under way. When
 * that is used up the socket goes unread, which slows its senders and nobody else. */
#pragma once

#include "daemon/net/socket.h"

/* Starts zeroed. Close it, after the loop, whether or not it opened. */
typedef struct {
    tv_socket socket;
    bool acknowledges, started;
    tv_chain under_way, spare; /* deliveries */
    size_t ticks_under_way;
    tv_frames message; /* between reads, one that there was no memory for */
    unsigned attempts;
    uv_timer_t retry;
    tv_tick_list decoded;
    tv_bytes reply;
} tv_inlet;

/* The caller then has the socket listen or dial. */
bool tv_inlet_open(tv_inlet *inlet, const tv_wiring *wiring, bool acknowledges, tv_error *error);
void tv_inlet_close(tv_inlet *inlet);

/* Once stopped it reads no more, but still answers what it has read. */
void tv_inlet_set_started(tv_inlet *inlet, bool started);
