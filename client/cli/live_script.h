/* What a live feed says to its exchange on each connection, and how it reads the answers. */
#pragma once

#include "client/cli/live_options.h"
#include "client/reader/exchange/login.h"
#include "client/reader/exchange/recogniser.h"
#include "client/websocket/options.h"

/* Starts zeroed. */
typedef struct {
    const tv_exchange_spec *exchange; /* or NULL; it outlives this */
    tv_recogniser *recogniser;
    tv_login login;
    tv_bytes subscriptions, singly;
} cli_script;

/* Fills link->script, which points into `script`. That must be freed even on failure. */
bool cli_script_make(cli_script *script, const tv_exchange_spec *exchange,
                     const cli_live_options *options, tv_websocket_options *link, tv_error *error);
void cli_script_free(cli_script *script);
