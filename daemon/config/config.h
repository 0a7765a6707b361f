/* The whole configuration: options, instrument settings and keys, checked together.
 *
 * A configuration is immutable and counted, so threads share it freely. A reload makes another. */
#pragma once

#include "daemon/config/keys.h"
#include "daemon/config/options.h"
#include "daemon/estimator/settings.h"
#include "proto/mapping.h"

#include <stdatomic.h>

/* The strings outlive every configuration that is made from them. */
typedef struct {
    const char *path;       /* NULL for no file */
    char *const *arguments; /* of --set, which override the file */
    size_t argument_count;
} tv_config_source;

typedef struct {
    tv_options options;
    const tv_mapping *mapping; /* NULL without ingest.mapping */
    tv_keys keys;
    /* After a reload, the names of changed options that keep their old value until a restart. */
    const char *awaiting_restart;

    /* Private. */
    tv_config_source source;
    tv_arena arena;
    struct tv_chosen *chosen;
    const tv_settings *settings;
    struct tv_override *overrides;
    atomic_size_t references;
} tv_config;

/* Each gives NULL on failure, with the place of the fault in the error. One thread at a time. */
const tv_config *tv_config_load(const tv_config_source *source, tv_error *error);
const tv_config *tv_config_reload(const tv_config *running, tv_error *error);
/* From the text of a file. Reads no key files. */
const tv_config *tv_config_parse_text(const char *text, size_t size, tv_error *error);

const tv_config *tv_config_retain(const tv_config *config);
void tv_config_release(const tv_config *shared); /* NULL is fine */

/* A symbol gets the plain section, changed by the last section whose glob matches it. */
const tv_settings *tv_config_settings(const tv_config *config, const char *symbol);
const tv_options *tv_config_options_for(const tv_config *config, const char *section,
                                        const char *symbol);
bool tv_config_allows(const tv_config *config, const char *symbol); /* by limits.allow */

/* For checks beyond one value: puts where the option was set in front of the error. False. */
bool tv_config_blame(const tv_config *config, const char *option_name, tv_error *error);
