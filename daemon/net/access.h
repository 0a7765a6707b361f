/* Listening and dialling, and who is let in. */
#pragma once

#include "daemon/net/socket.h"

/* Answers libzmq's question about each CURVE peer from the allow-lists. Without it, CURVE admits
 * anyone who knows the daemon's public key. It must be open before any socket listens. */
bool tv_authenticator_open(tv_socket *socket, const tv_net_context *net_context, tv_error *error);

/* Binds each endpoint, under CURVE if the role has an allow-list, and notes it as of `kind`. */
bool tv_socket_listen(tv_socket *socket, const char *kind, const tv_words *endpoints, tv_role role,
                      tv_error *error);
/* Connects to a publisher, under CURVE if ingest.server_key is set. */
bool tv_socket_dial(tv_socket *socket, const char *endpoint, tv_error *error);
