/* What the commands that talk to a daemon share: their flags, and asking it a question. */
#pragma once

#include "client/cli/frame/command.h"
#include "client/lib/tickvol.h"
#include "proto/places.h"

#include <jansson.h>

typedef struct {
    const char *control, *server_key, *key;
    double timeout_s; /* 0 when not given */
} cli_connection;

extern const cli_flag cli_connection_flags[];
#define CLI_CONNECTION_GROUP(offset)                                                               \
    { "Connection options", cli_connection_flags, offset }

/* Each of these returns the exit status, having reported any failure. */

int cli_client_failure(tickvol_status status); /* of the library's latest call */

/* `keys` becomes NULL if none were given. */
int cli_load_keys(const cli_connection *connection, tickvol_keys **keys);

/* Takes the reference to `request`, which is NULL if it could not be built. */
int cli_ask(const cli_connection *connection, json_t *request, json_t **reply);

/* Where the daemon's "feed" or "publish" socket is: at `given` if that is not NULL, else wherever
 * the daemon at --control says, else at `usual`. */
int cli_locate(const cli_connection *connection, const char *role, const char *given,
               const char *usual, char endpoint[TV_PLACE_SIZE]);

/* Refuses an operand that cannot be a symbol. */
int cli_check_symbol(const char *symbol);
