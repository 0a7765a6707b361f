#include "daemon/config/sections.h"

#include "daemon/config/inputs.h"

#include <inttypes.h>
#include <string.h>

static bool is_in(const tv_assignment *assignment, const char *section, const char *glob) {
    if (strcmp(assignment->section, section) != 0)
        return false;
    return glob && assignment->glob ? strcmp(glob, assignment->glob) == 0
                                    : !glob && !assignment->glob;
}

static bool blame(const char *place, tv_error *error) {
    return TV_FAIL(error, error->code, "%s: %s", place, error->message);
}

/* `place` becomes that of the last assignment, which a faulty combination is blamed on. */
static bool assign_settings(tv_settings *settings, const tv_assignments *list, const char *glob,
                            const char **place, tv_error *error) {
    for (const tv_assignment *each = list->first; each; each = each->next) {
        if (!is_in(each, TV_INSTRUMENT_SECTION, glob))
            continue;
        *place = each->place;
        if (!tv_settings_set(settings, each->key, each->value, error))
            return false;
    }
    return true;
}

static bool assign_arguments(tv_settings *settings, const tv_assignments *list, tv_error *error) {
    for (const tv_assignment *each = list->first; each; each = each->next)
        if (!each->from_file && !tv_settings_set(settings, each->key, each->value, error))
            return false;
    return true;
}

static bool check_particles(const tv_settings *settings, uint64_t limit, tv_error *error) {
    const uint64_t particles = tv_settings_filter_spec(settings)->particles;
    return particles <= limit ||
           TV_FAIL(error, TV_ERR_LIMIT,
                   "%" PRIu64 " particles are more than limits.particles, which is %" PRIu64,
                   particles, limit);
}

/* The assignment of `market` that holds in the end, or NULL. `hours` replaces one. */
static const tv_assignment *find_market(const tv_config *config, const tv_assignments *list,
                                        const char *glob) {
    const tv_assignment *found = NULL;
    for (int layer = 0; layer < 3; layer++)
        for (const tv_assignment *each = list->first; each; each = each->next) {
            const bool counts = layer == 2
                                    ? config->source.offline && !each->from_file
                                    : is_in(each, TV_INSTRUMENT_SECTION, layer ? glob : NULL);
            if (counts && strcmp(each->key, "market") == 0)
                found = each;
            else if (counts && strcmp(each->key, "hours") == 0)
                found = NULL;
        }
    return found;
}

static bool give_inputs(tv_config *config, tv_settings *settings, const tv_assignment *assignment,
                        tv_error *error) {
    const tv_market *market = NULL;
    if (assignment && !tv_inputs_read_market(config, assignment, &market, error))
        return false;
    if (market)
        tv_settings_set_market(settings, market);
    tv_settings_set_events(settings, config->events);
    return true;
}

static bool make_settings(tv_config *config, const tv_assignments *list, const char *glob,
                          const tv_settings **made, tv_error *error) {
    tv_settings *settings = tv_settings_create();
    if (!settings)
        return TV_FAIL_MEMORY(error);
    *made = settings;
    const char *place = "[" TV_INSTRUMENT_SECTION "]";
    return (assign_settings(settings, list, NULL, &place, error) &&
            (!glob || assign_settings(settings, list, glob, &place, error)) &&
            (!config->source.offline || assign_arguments(settings, list, error)) &&
            give_inputs(config, settings, find_market(config, list, glob), error) &&
            tv_settings_seal(settings, error) &&
            check_particles(settings, config->options.limits.particles, error)) ||
           blame(place, error);
}

static struct tv_override *override_for(tv_config *config, const tv_assignment *assignment) {
    struct tv_override *override = config->overrides;
    while (override && !is_in(assignment, override->section, override->glob))
        override = override->next;
    if (override || !(override = tv_arena_zeroed(&config->arena, sizeof *override)))
        return override;
    *override = (struct tv_override){
        config->overrides, assignment->section, assignment->glob, assignment->place, NULL,
        config->options};
    return config->overrides = override;
}

static bool read_override(tv_config *config, const tv_assignments *list,
                          const tv_assignment *assignment, tv_error *error) {
    struct tv_override *override = override_for(config, assignment);
    if (!override)
        return TV_FAIL_MEMORY(error);
    if (strcmp(assignment->section, TV_INSTRUMENT_SECTION) == 0)
        return override->settings ||
               make_settings(config, list, assignment->glob, &override->settings, error);
    return tv_option_parse(tv_option_find(assignment->name), assignment->value, &override->options,
                           &config->arena, error) ||
           blame(assignment->place, error);
}

bool tv_sections_read(tv_config *config, const tv_assignments *list, tv_error *error) {
    if (!tv_inputs_read_events(config, error) ||
        !make_settings(config, list, NULL, &config->settings, error))
        return false;
    for (const tv_assignment *each = list->first; each; each = each->next)
        if (each->glob && !read_override(config, list, each, error))
            return false;
    return true;
}

bool tv_sections_read_again(tv_config *config, const struct tv_override *overrides,
                            tv_error *error) {
    const tv_assignments *list = &config->assignments;
    if (!tv_inputs_read_events(config, error) ||
        !make_settings(config, list, NULL, &config->settings, error))
        return false;
    for (struct tv_override **last = &config->overrides; overrides; overrides = overrides->next) {
        struct tv_override *copy = *last = tv_arena_zeroed(&config->arena, sizeof *copy);
        if (!copy)
            return TV_FAIL_MEMORY(error);
        *copy = *overrides;
        copy->next = NULL;
        copy->settings = NULL;
        last = &copy->next;
        if (overrides->settings && !make_settings(config, list, copy->glob, &copy->settings, error))
            return false;
    }
    return true;
}
