#include "client/cli/symbol_settings.h"

#include "client/cli/events.h"
#include "client/cli/layers.h"
#include "daemon/config/load.h"

typedef struct {
    const tv_settings *original, *with_events;
} copy;

/* Every section of a configuration has the same events, and these are added to them. */
static int add_events(cli_symbol_settings *settings, cli_words paths) {
    const tv_events *events;
    tv_error refusal;
    int status = cli_events_load(
        paths, tv_settings_events(tv_config_settings(settings->config, "")), &events);
    if (events)
        status = cli_settings_layered(NULL, 0, events, &settings->common, &refusal);
    tv_events_release(events);
    if (status)
        cli_symbol_settings_close(settings);
    return status;
}

int cli_symbol_settings_open(cli_symbol_settings *settings, const char *path, cli_words assignments,
                             cli_words event_paths) {
    *settings = (cli_symbol_settings){0};
    if (!path)
        return cli_settings_with_events(assignments, event_paths, &settings->common);
    const tv_config_source source = {path, assignments.items, assignments.count, .offline = true};
    tv_error error;
    if (!tv_cpu_check(&error))
        return cli_misuse("%s", error.message);
    settings->config = tv_config_load(&source, &error);
    return settings->config ? add_events(settings, event_paths) : cli_fail("%s", error.message);
}

void cli_symbol_settings_close(cli_symbol_settings *settings) {
    for (size_t i = 0; i < settings->copies.size / sizeof(copy); i++)
        tv_settings_release(((const copy *)settings->copies.data)[i].with_events);
    tv_bytes_free(&settings->copies);
    tv_settings_release(settings->common);
    tv_config_release(settings->config);
}

const tv_settings *cli_settings_of(cli_symbol_settings *settings, const char *symbol) {
    if (!settings->config)
        return settings->common;
    const tv_settings *original = tv_config_settings(settings->config, symbol);
    if (!settings->common)
        return original;
    const copy *copies = (const copy *)settings->copies.data;
    for (size_t i = 0; i < settings->copies.size / sizeof(copy); i++)
        if (copies[i].original == original)
            return copies[i].with_events;
    copy *added = (copy *)tv_bytes_extend(&settings->copies, sizeof *added);
    if (!added)
        return NULL;
    tv_error error;
    *added = (copy){original,
                    tv_settings_from_saved(tv_settings_text(original), settings->common, &error)};
    return added->with_events;
}

void cli_symbol_settings_tell(const cli_symbol_settings *settings, const char *symbol) {
    if (!settings->config)
        return;
    const char *glob = tv_config_glob_for(settings->config, symbol);
    cli_remark("%s has the settings of [" TV_INSTRUMENT_SECTION "%s%s]", symbol, glob ? " " : "",
               glob ? glob : "");
}
