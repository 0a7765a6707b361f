/* The flags of a FILE that is a websocket's URL. */
#pragma once

#include "client/cli/frame/command.h"

typedef struct {
    cli_words subscriptions;
    const char *symbols, *ping, *ca_file;
    double silence_s;
    bool quotes, once;
} cli_live_options;
