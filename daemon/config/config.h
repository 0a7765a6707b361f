/* The whole configuration: options, instrument settings and keys, checked together.
 *
 * A configuration is immutable and counted, so threads share it freely. A reload makes another. */
#pragma once

#include "daemon/config/assignments.h"
#include "daemon/config/keys.h"
#include "daemon/config/options.h"
#include "daemon/estimator/settings.h"
#include "proto/mapping.h"

#include <stdatomic.h>

/* The strings outlive every configuration that is made from them. */
typedef struct {
    const char *path;             /* NULL for no file */
    const char *const *arguments; /* of --set, which override the file */
    size_t argument_count;
    /* For a command that wants only the instruments' settings. No key is read, and each argument
     * is an instrument's KEY=VALUE, which overrides the sections with globs too. */
    bool offline;
    /* A copy of each good file of events or sessions is kept beside the store, and stands in for it
     * while it is bad. Otherwise that is a failure. */
    bool keeps_inputs;
} tv_config_source;

#define TV_INSTRUMENT_SECTION "instrument"
enum { TV_CONFIG_WARNINGS_MAX = 8 };

/* The text that an option ended up with, and where it was given. */
struct tv_chosen {
    const char *text, *place;
    bool from_file;
};

/* All the sections of one name and glob. The list runs from the last to appear to the first. */
struct tv_override {
    struct tv_override *next;
    const char *section, *glob;
    const char *place;           /* of its first key */
    const tv_settings *settings; /* for [instrument GLOB] */
    tv_options options;          /* for any other */
};

typedef struct tv_config {
    tv_options options;
    const tv_mapping *mapping; /* NULL without ingest.mapping */
    tv_keys keys;
    /* After a reload, the names of changed options that keep their old value until a restart. */
    const char *awaiting_restart;
    /* What is valid, but probably not what was meant. */
    const char *warnings[TV_CONFIG_WARNINGS_MAX];
    size_t warning_count;

    const tv_events *events;      /* NULL without events.files */
    struct tv_input_file *inputs; /* see input_file.h */

    /* Private to this folder. */
    const struct tv_config *origin; /* if only its inputs are new: the one whose memory it shares */
    tv_assignments assignments;
    tv_config_source source;
    tv_arena arena;
    struct tv_chosen *chosen;
    const tv_settings *settings;
    struct tv_override *overrides;
    atomic_size_t references;
} tv_config;

const char *tv_config_path(const tv_config *config); /* NULL if it has no file */

const tv_config *tv_config_retain(const tv_config *config);
void tv_config_release(const tv_config *shared); /* NULL is fine */

/* A symbol gets the plain section, changed by the last section whose glob matches it. */
const tv_settings *tv_config_settings(const tv_config *config, const char *symbol);
const char *tv_config_glob_for(const tv_config *config, const char *symbol); /* that one, or NULL */
const tv_options *tv_config_options_for(const tv_config *config, const char *section,
                                        const char *symbol);
bool tv_config_allows(const tv_config *config, const char *symbol); /* by limits.allow */

/* For checks beyond one value: puts where the option was set in front of the error. False. */
bool tv_config_blame(const tv_config *config, const char *option_name, tv_error *error);
