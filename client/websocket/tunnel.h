/* One connection through the proxy that the environment names.
 *
 * libwebsockets knows neither no_proxy nor a long or encoded password, and goes round a proxy that
 * it cannot read. So libcurl makes the connection, by the rules of the daemon's webhooks, and a
 * thread passes its bytes to and from a port on loopback. TLS runs through it from end to end. */
#pragma once

#include "client/websocket/address.h"

typedef struct tv_tunnel tv_tunnel;

/* The variable that names the proxy for this address; NULL if there is none. */
const char *tv_proxy_variable(const tv_address *address);

tv_tunnel *tv_tunnel_open(const tv_address *address, const char *variable); /* NULL on failure */
void tv_tunnel_close(tv_tunnel *tunnel);                                    /* NULL is fine */

int tv_tunnel_port(const tv_tunnel *tunnel); /* at 127.0.0.1 */
/* Serves `client`, a socket that is connecting to that port, and no one else. */
bool tv_tunnel_start(tv_tunnel *tunnel, int client);

/* Why the server was not reached, or NULL. `lasting`: trying again is unlikely to help. */
const char *tv_tunnel_failure(const tv_tunnel *tunnel, bool *lasting);
