/* A publisher that the daemon dials. Each has a socket of its own, so that one's troubles and one's
 * floods leave the others alone. */
#pragma once

#include "daemon/net/inlet.h"

/* Starts zeroed. Close it, after the loop, whether or not it opened. */
typedef struct {
    tv_inlet inlet;
    size_t index; /* in ingest.connect */
    tv_socket monitor;
    uv_timer_t redial;
} tv_upstream;

bool tv_upstream_open(tv_upstream *upstream, const tv_wiring *wiring, size_t index,
                      tv_error *error);
void tv_upstream_close(tv_upstream *upstream);
