#include "daemon/config/inputs.h"

#include "daemon/config/input_file.h"
#include "proto/places.h"
#include "proto/table/events_file.h"

#include <glib.h>
#include <string.h>

typedef struct {
    tv_config *config;
    tv_input_file *input;
    tv_events *events; /* to add to; NULL for a file of sessions */
} reading;

static const char *absolute(tv_config *config, const char *path, bool from_file) {
    char *folder = g_path_get_dirname(from_file ? config->source.path : "");
    char *start = g_canonicalize_filename(folder, NULL);
    char *full = g_canonicalize_filename(path, start);
    const char *copy = tv_arena_format(&config->arena, "%s", full);
    g_free(full);
    g_free(start);
    g_free(folder);
    return copy;
}

/* NULL if none is kept. */
static const char *path_of_copy(const reading *r) {
    char usual[TV_PLACE_SIZE];
    const char *store = r->config->options.store.path, *path = r->input->path;
    if (!r->config->source.keeps_inputs || (!store && !tv_default_store_path(usual, NULL)))
        return NULL;
    return tv_arena_format(&r->config->arena, "%s.good-%08x", store ? store : usual,
                           tv_crc32(path, strlen(path)));
}

static bool parse_events(const reading *r, tv_events *events, const tv_bytes *contents,
                         tv_error *error) {
    tv_bytes remarks = {0};
    const bool ok = tv_events_read_bytes(events, contents->data, contents->size, r->input->path,
                                         &remarks, error);
    r->input->remark = ok && remarks.size && !remarks.failed
                           ? tv_arena_format(&r->config->arena, "%s", (const char *)remarks.data)
                           : NULL;
    tv_bytes_free(&remarks);
    return ok;
}

static bool take(const reading *r, const tv_bytes *contents, tv_error *error) {
    if (r->events)
        return parse_events(r, r->events, contents, error);
    tv_market_release(r->input->market);
    r->input->market = tv_market_from_bytes(r->input->path, contents->data, contents->size, error);
    return r->input->market;
}

/* A failure would spoil the table that all the files share, so each is first tried alone. */
static bool is_good(const reading *r, const tv_bytes *contents, tv_error *error) {
    if (!r->events)
        return take(r, contents, error);
    tv_events *trial = tv_events_create();
    const bool ok = trial ? parse_events(r, trial, contents, error) : TV_FAIL_MEMORY(error);
    tv_events_release(trial);
    return ok;
}

static bool keep_copy(const char *path, const tv_bytes *contents, tv_error *error) {
    char *folder = g_path_get_dirname(path);
    g_mkdir_with_parents(folder, 0700);
    g_free(folder);
    GError *failure = NULL;
    if (g_file_set_contents_full(path, (const char *)contents->data, (gssize)contents->size,
                                 G_FILE_SET_CONTENTS_CONSISTENT, 0600, &failure))
        return true;
    tv_error_set(error, TV_ERR_IO, "%s", failure->message);
    g_error_free(failure);
    return false;
}

static bool read_input(const reading *r, tv_error *error) {
    tv_input_file *input = r->input;
    tv_arena *arena = &r->config->arena;
    const char *copy_path = path_of_copy(r);
    tv_bytes contents = {0}, copy = {0};
    const bool has_copy = copy_path && tv_input_file_read(copy_path, false, &copy, NULL);
    input->stamp = tv_input_file_stamp(input->path);
    tv_error fault = {0};
    bool ok = tv_input_file_read(input->path, has_copy, &contents, &fault);
    const bool is_known = ok && has_copy && contents.size == copy.size &&
                          memcmp(contents.data, copy.data, copy.size) == 0;
    ok = ok && (!has_copy || is_known || is_good(r, &contents, &fault));
    if (!ok && has_copy && fault.code != TV_ERR_MEMORY) {
        input->fault = tv_arena_format(arena, "%s; the last good one is in use", fault.message);
        ok = input->fault && take(r, &copy, &(tv_error){0});
    } else if ((ok = ok && take(r, &contents, &fault)) && copy_path && !is_known &&
               !keep_copy(copy_path, &contents, &fault)) {
        input->fault = tv_arena_format(arena, "%s is in use, but no copy of it can be kept: %s",
                                       input->path, fault.message);
    }
    if (!ok)
        *error = fault;
    tv_bytes_free(&contents);
    tv_bytes_free(&copy);
    return ok;
}

static tv_input_file *add_input(tv_config *config, const char *path) {
    tv_input_file *input = path ? tv_arena_zeroed(&config->arena, sizeof *input) : NULL;
    if (input) {
        *input = (tv_input_file){.next = config->inputs, .path = path};
        config->inputs = input;
    }
    return input;
}

bool tv_inputs_read_events(tv_config *config, tv_error *error) {
    const tv_words *files = &config->options.events.files;
    if (!files->count)
        return true;
    const bool from_file =
        config->chosen[tv_option_find("events.files") - tv_option_at(0)].from_file;
    tv_events *events = tv_events_create();
    config->events = events;
    for (size_t i = 0; i < files->count; i++) {
        const reading r = {config, add_input(config, absolute(config, files->items[i], from_file)),
                           events};
        if (!events || !r.input)
            return TV_FAIL_MEMORY(error);
        if (read_input(&r, error))
            continue;
        if (error->code == TV_ERR_IO && files->count > 1)
            tv_error_set(error, TV_ERR_IO, "%s; if its path has a space, give a link to it instead",
                         error->message);
        return tv_config_blame(config, "events.files", error);
    }
    return tv_events_seal(events, error);
}

bool tv_inputs_read_market(tv_config *config, const tv_assignment *assignment,
                           const tv_market **market, tv_error *error) {
    *market = NULL;
    if (strcmp(assignment->value, "none") == 0 || tv_market_is_built_in(assignment->value))
        return true;
    const char *path = absolute(config, assignment->value, assignment->from_file);
    for (const tv_input_file *each = config->inputs; path && each; each = each->next)
        if (each->market && strcmp(each->path, path) == 0)
            return (*market = each->market) != NULL;
    const reading r = {config, add_input(config, path), NULL};
    if (!r.input)
        return TV_FAIL_MEMORY(error);
    if (!read_input(&r, error))
        return error->code == TV_ERR_IO &&
               TV_FAIL(error, TV_ERR_IO,
                       "market is XNYS, XLON, XETR, XTKS or a file of sessions: %s",
                       error->message);
    *market = r.input->market;
    return true;
}
