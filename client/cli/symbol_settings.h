/* The settings that an offline command gives each symbol: those of --set, over the daemon's own if
 * --config names its file. */
#pragma once

#include "client/cli/frame/command.h"
#include "daemon/config/config.h"
#include "proto/base/bytes.h"

#define CLI_CONFIG_FLAG(offset)                                                                    \
    {                                                                                              \
        "config", "FILE", CLI_PATH, offset,                                                        \
            "the daemon's file, for each symbol's settings; --set overrides it", NULL              \
    }

typedef struct {
    const tv_settings *common; /* under --config, these only carry the events of --events, if any */
    const tv_config *config;   /* or NULL */
    tv_bytes copies;           /* of the config's settings, with those events */
} cli_symbol_settings;

/* `path` may be NULL. Returns the exit status, having reported any failure. */
int cli_symbol_settings_open(cli_symbol_settings *settings, const char *path, cli_words assignments,
                             cli_words event_paths);
void cli_symbol_settings_close(cli_symbol_settings *settings);

/* NULL when out of memory. */
const tv_settings *cli_settings_of(cli_symbol_settings *settings, const char *symbol);

/* Says which section a symbol got, since one that is named after its file may miss its glob. */
void cli_symbol_settings_tell(const cli_symbol_settings *settings, const char *symbol);
