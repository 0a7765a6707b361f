#include "daemon/config/config.h"

#include "daemon/config/input_file.h"

#include <fnmatch.h>
#include <stdlib.h>
#include <string.h>

const char *tv_config_path(const tv_config *config) {
    return config->source.path;
}

const tv_config *tv_config_retain(const tv_config *config) {
    ((tv_config *)config)->references++;
    return config;
}

/* Gives the one that it held a reference to, if it is freed. */
static const tv_config *release(const tv_config *shared) {
    tv_config *config = (tv_config *)shared;
    if (!config || --config->references > 0)
        return NULL;
    tv_settings_release(config->settings);
    for (const struct tv_override *each = config->overrides; each; each = each->next)
        tv_settings_release(each->settings);
    tv_events_release(config->events);
    for (const tv_input_file *each = config->inputs; each; each = each->next)
        tv_market_release(each->market);
    const tv_config *origin = config->origin;
    if (!origin)
        tv_mapping_destroy((tv_mapping *)config->mapping);
    tv_arena_free(&config->arena);
    free(config);
    return origin;
}

void tv_config_release(const tv_config *shared) {
    release(release(shared));
}

bool tv_config_allows(const tv_config *config, const char *symbol) {
    const tv_words *globs = &config->options.limits.allow;
    for (size_t i = 0; i < globs->count; i++)
        if (fnmatch(globs->items[i], symbol, 0) == 0)
            return true;
    return globs->count == 0;
}

static const struct tv_override *match(const tv_config *config, const char *section,
                                       const char *symbol) {
    for (const struct tv_override *each = config->overrides; each; each = each->next)
        if (strcmp(each->section, section) == 0 && fnmatch(each->glob, symbol, 0) == 0)
            return each;
    return NULL;
}

const tv_settings *tv_config_settings(const tv_config *config, const char *symbol) {
    const struct tv_override *override = match(config, TV_INSTRUMENT_SECTION, symbol);
    return override ? override->settings : config->settings;
}

const char *tv_config_glob_for(const tv_config *config, const char *symbol) {
    const struct tv_override *override = match(config, TV_INSTRUMENT_SECTION, symbol);
    return override ? override->glob : NULL;
}

const tv_options *tv_config_options_for(const tv_config *config, const char *section,
                                        const char *symbol) {
    const struct tv_override *override = match(config, section, symbol);
    return override ? &override->options : &config->options;
}

bool tv_config_blame(const tv_config *config, const char *option_name, tv_error *error) {
    const char *place = config->chosen[tv_option_find(option_name) - tv_option_at(0)].place;
    return TV_FAIL(error, error->code, "%s: %s", place ? place : option_name, error->message);
}
