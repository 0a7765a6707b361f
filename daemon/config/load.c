#include "daemon/config/load.h"

#include "daemon/config/alerts.h"
#include "daemon/config/assignments.h"
#include "daemon/config/exposure.h"
#include "daemon/config/portfolios.h"
#include "daemon/config/sections.h"
#include "daemon/config/shadows.h"
#include "proto/base/bytes.h"
#include "proto/base/words.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { FILE_BYTES_MAX = 4 << 20 };

static size_t index_of(const tv_option *option) {
    return (size_t)(option - tv_option_at(0));
}

static size_t option_count(void) {
    size_t count = 0;
    while (tv_option_at(count))
        count++;
    return count;
}

/* A key under the wrong section is nearer than any misspelling. */
static bool refuse_unknown(tv_config *config, const tv_assignment *assignment, tv_error *error) {
    tv_nearest nearest = {.word = assignment->name};
    const char *elsewhere = NULL;
    const size_t options = option_count();
    for (size_t i = 0; i < options || tv_setting_key_at(i - options); i++) {
        const char *name = i < options ? tv_option_at(i)->name
                                       : tv_arena_format(&config->arena, "instrument.%s",
                                                         tv_setting_key_at(i - options)->key);
        if (!name)
            return TV_FAIL_MEMORY(error);
        tv_nearest_offer(&nearest, name);
        if (!elsewhere && strcmp(strchr(name, '.') + 1, assignment->key) == 0)
            elsewhere = name;
    }
    return TV_FAIL(error, TV_ERR_INVALID, "%s: unknown key \"%.64s\"; the nearest is %s",
                   assignment->place, assignment->name,
                   elsewhere && nearest.distance > 3 ? elsewhere : nearest.best);
}

/* A later value replaces an earlier one, except that a list grows with each line of the file. */
static bool choose(tv_config *config, const tv_assignment *assignment, tv_error *error) {
    if (strcmp(assignment->section, TV_INSTRUMENT_SECTION) == 0)
        return true;
    const tv_option *option = tv_option_find(assignment->name);
    if (!option)
        return refuse_unknown(config, assignment, error);
    if (assignment->glob)
        return option->scope == TV_BY_SYMBOL ||
               TV_FAIL(error, TV_ERR_INVALID, "%s: %s is the same for all symbols; drop the glob",
                       assignment->place, option->name);
    struct tv_chosen *chosen = &config->chosen[index_of(option)];
    const char *text = assignment->value;
    if (option->type == TV_OPTION_WORDS && chosen->from_file && assignment->from_file)
        text = tv_arena_format(&config->arena, "%s %s", chosen->text, text);
    *chosen = (struct tv_chosen){text, assignment->place, assignment->from_file};
    return text || TV_FAIL_MEMORY(error);
}

static bool parse_chosen(tv_config *config, const tv_option *option, tv_error *error) {
    struct tv_chosen *chosen = &config->chosen[index_of(option)];
    if (!chosen->text)
        chosen->text = option->default_text;
    return tv_option_parse(option, chosen->text, &config->options, &config->arena, error) ||
           tv_config_blame(config, option->name, error);
}

static bool read_options(tv_config *config, const tv_assignments *list, tv_error *error) {
    config->chosen = tv_arena_zeroed(&config->arena, option_count() * sizeof *config->chosen);
    if (!config->chosen)
        return TV_FAIL_MEMORY(error);
    for (const tv_assignment *assignment = list->first; assignment; assignment = assignment->next)
        if (!choose(config, assignment, error))
            return false;
    for (size_t i = 0; tv_option_at(i); i++)
        if (!parse_chosen(config, tv_option_at(i), error))
            return false;
    return true;
}

/* Puts back the running value of each option that cannot change without a restart. */
static bool keep_fixed_options(tv_config *config, const tv_config *running, tv_error *error) {
    for (size_t i = 0; tv_option_at(i); i++) {
        const tv_option *option = tv_option_at(i);
        if (option->scope != TV_ON_RESTART ||
            strcmp(config->chosen[i].text, running->chosen[i].text) == 0)
            continue;
        const char *names = config->awaiting_restart;
        config->awaiting_restart = tv_arena_format(&config->arena, "%s%s%s", names ? names : "",
                                                   names ? ", " : "", option->name);
        config->chosen[i].text = tv_arena_format(&config->arena, "%s", running->chosen[i].text);
        if (!config->awaiting_restart || !config->chosen[i].text)
            return TV_FAIL_MEMORY(error);
        if (!parse_chosen(config, option, error))
            return false;
    }
    return true;
}

static bool read_mapping(tv_config *config, tv_error *error) {
    if (!config->options.ingest.mapping)
        return true;
    config->mapping = tv_mapping_parse(config->options.ingest.mapping, error);
    return config->mapping || tv_config_blame(config, "ingest.mapping", error);
}

static bool add_argument(tv_config *config, tv_assignments *list, const char *argument,
                         tv_error *error) {
    static const char section[] = TV_INSTRUMENT_SECTION ".";
    if (config->source.offline && strncmp(argument, section, strlen(section)) != 0)
        argument = tv_arena_format(&config->arena, "%s%s", section, argument);
    return argument ? tv_assignments_add_argument(list, argument, error) : TV_FAIL_MEMORY(error);
}

static bool fill(tv_config *config, const char *text, size_t size, const tv_config *running,
                 tv_error *error) {
    const tv_config_source *source = &config->source;
    tv_assignments list = {.arena = &config->arena};
    if (size && !tv_assignments_add_ini(&list, text, size, source->path, error))
        return false;
    for (size_t i = 0; i < source->argument_count; i++)
        if (!add_argument(config, &list, source->arguments[i], error))
            return false;
    config->assignments = list;
    return read_options(config, &list, error) &&
           (source->offline || tv_check_exposure(config, error)) &&
           (!running || keep_fixed_options(config, running, error)) &&
           read_mapping(config, error) && tv_sections_read(config, &list, error) &&
           tv_portfolios_read(config, &list, error) && tv_check_alerts(config, &list, error) &&
           tv_find_shadows(config, &list, error);
}

static tv_config *build(const tv_config_source *source, const char *text, size_t size,
                        const tv_config *running, tv_error *error) {
    tv_config *config = calloc(1, sizeof *config);
    if (!config) {
        (void)TV_FAIL_MEMORY(error);
        return NULL;
    }
    config->source = *source;
    config->references = 1;
    if (fill(config, text, size, running, error))
        return config;
    tv_config_release(config);
    return NULL;
}

static bool read_file(const char *path, tv_bytes *text, tv_error *error) {
    FILE *file = fopen(path, "re");
    char chunk[4096];
    for (size_t size; file && text->size <= FILE_BYTES_MAX && !text->failed &&
                      (size = fread(chunk, 1, sizeof chunk, file));)
        tv_put_raw(text, chunk, size);
    const int code = !file || ferror(file) ? errno : 0;
    if (file)
        fclose(file);
    if (code || text->size > FILE_BYTES_MAX)
        return TV_FAIL(error, TV_ERR_IO, "cannot read the configuration %s: %s", path,
                       strerror(code ? code : EFBIG));
    return !text->failed || TV_FAIL_MEMORY(error);
}

static const tv_config *load(const tv_config_source *source, const tv_config *running,
                             tv_error *error) {
    tv_bytes text = {0};
    tv_config *config = NULL;
    if (!source->path || read_file(source->path, &text, error))
        config = build(source, (const char *)text.data, text.size, running, error);
    tv_bytes_free(&text);
    if (config && !source->offline &&
        !(tv_keys_load(&config->keys, &config->options, &config->arena, error) &&
          tv_portfolios_check_files(config, error))) {
        tv_config_release(config);
        return NULL;
    }
    return config;
}

const tv_config *tv_config_load(const tv_config_source *source, tv_error *error) {
    return load(source, NULL, error);
}

const tv_config *tv_config_reload(const tv_config *running, tv_error *error) {
    return load(&running->source, running, error);
}

const tv_config *tv_config_refresh(const tv_config *running, tv_error *error) {
    tv_config *config = calloc(1, sizeof *config);
    if (!config) {
        (void)TV_FAIL_MEMORY(error);
        return NULL;
    }
    const tv_config *origin = running->origin ? running->origin : running;
    *config = (tv_config){.options = origin->options,
                          .mapping = origin->mapping,
                          .keys = origin->keys,
                          .awaiting_restart = origin->awaiting_restart,
                          .origin = tv_config_retain(origin),
                          .assignments = origin->assignments,
                          .source = origin->source,
                          .chosen = origin->chosen,
                          .references = 1};
    if (tv_sections_read_again(config, origin->overrides, error))
        return config;
    tv_config_release(config);
    return NULL;
}

const tv_config *tv_config_parse_text(const char *text, size_t size, tv_error *error) {
    return build(&(tv_config_source){.path = "text"}, text, size, NULL, error);
}
