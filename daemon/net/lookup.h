/* Looks up a host's addresses on a thread of its own. libzmq would do it on the thread that serves
 * every socket, and libuv on a pool that commands share and that a stop has to wait for. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

enum { TV_HOST_SIZE = 256, TV_ADDRESSES_MAX = 8, TV_ADDRESS_SIZE = 80 };

typedef struct {
    size_t count;
    char text[TV_ADDRESSES_MAX][TV_ADDRESS_SIZE]; /* IPv4 first; IPv6 in brackets */
    const char *fault;                            /* static: why there are none */
} tv_addresses;

typedef struct tv_lookup tv_lookup;

tv_lookup *tv_lookup_start(const char *host);                  /* NULL if it cannot be started */
const tv_addresses *tv_lookup_result(const tv_lookup *lookup); /* NULL until it has finished */
void tv_lookup_release(tv_lookup *lookup); /* finished or not; never waits; NULL is fine */
