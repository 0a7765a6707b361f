/* The settings that an offline command gives each symbol: those of --set, over the daemon's own if
 * --config names its file. */
#pragma once

#include "client/cli/frame/command.h"
#include "daemon/config/config.h"

#define CLI_CONFIG_FLAG(offset)                                                                    \
    {                                                                                              \
        "config", "FILE", CLI_PATH, offset,                                                        \
            "the daemon's file, for each symbol's settings; --set overrides it", NULL              \
    }

/* One of the two is NULL. */
typedef struct {
    const tv_settings *common;
    const tv_config *config;
} cli_symbol_settings;

/* `path` may be NULL. Returns the exit status, having reported any failure. */
int cli_symbol_settings_open(cli_symbol_settings *settings, const char *path,
                             cli_words assignments);
void cli_symbol_settings_close(cli_symbol_settings *settings);

const tv_settings *cli_settings_of(const cli_symbol_settings *settings, const char *symbol);

/* Says which section a symbol got, since one that is named after its file may miss its glob. */
void cli_symbol_settings_tell(const cli_symbol_settings *settings, const char *symbol);
