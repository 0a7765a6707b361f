#include "client/cli/symbol_settings.h"

#include "client/cli/frame/settings.h"
#include "daemon/config/load.h"

int cli_symbol_settings_open(cli_symbol_settings *settings, const char *path,
                             cli_words assignments) {
    *settings = (cli_symbol_settings){0};
    if (!path)
        return cli_settings_make(assignments, &settings->common);
    const tv_config_source source = {path, assignments.items, assignments.count, .offline = true};
    tv_error error;
    if (!tv_cpu_check(&error))
        return cli_misuse("%s", error.message);
    settings->config = tv_config_load(&source, &error);
    return settings->config ? CLI_SUCCESS : cli_fail("%s", error.message);
}

void cli_symbol_settings_close(cli_symbol_settings *settings) {
    tv_settings_release(settings->common);
    tv_config_release(settings->config);
}

const tv_settings *cli_settings_of(const cli_symbol_settings *settings, const char *symbol) {
    return settings->config ? tv_config_settings(settings->config, symbol) : settings->common;
}

void cli_symbol_settings_tell(const cli_symbol_settings *settings, const char *symbol) {
    if (!settings->config)
        return;
    const char *glob = tv_config_glob_for(settings->config, symbol);
    cli_remark("%s has the settings of [" TV_INSTRUMENT_SECTION "%s%s]", symbol, glob ? " " : "",
               glob ? glob : "");
}
