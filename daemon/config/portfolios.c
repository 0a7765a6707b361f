#include "daemon/config/portfolios.h"

#include "proto/book_request.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

#define SECTION "portfolio"
enum { PORTFOLIOS_MAX = 100 }; /* each has its file read, and may be worked out, every interval */

static struct tv_override *from(struct tv_override *each) {
    while (each && strcmp(each->section, SECTION) != 0)
        each = each->next;
    return each;
}

static struct tv_override *find(const tv_config *config, const char *name) {
    struct tv_override *each = from(config->overrides);
    while (each && strcmp(each->glob, name) != 0)
        each = from(each->next);
    return each;
}

const char *tv_config_next_portfolio(const tv_config *config, const char *name) {
    const char *next = NULL;
    for (const struct tv_override *each = from(config->overrides); each; each = from(each->next))
        if ((!name || strcmp(each->glob, name) > 0) && (!next || strcmp(each->glob, next) < 0))
            next = each->glob;
    return next;
}

const tv_options *tv_config_portfolio(const tv_config *config, const char *name) {
    const struct tv_override *found = find(config, name);
    return found ? &found->options : NULL;
}

const tv_options *tv_config_find_portfolio(const tv_config *config, const char *name,
                                           tv_error *error) {
    const tv_options *options = tv_config_portfolio(config, name);
    if (!options)
        tv_error_set(error, TV_ERR_NOT_FOUND,
                     "unknown portfolio \"%.64s\": each has a [portfolio NAME] section in the "
                     "configuration",
                     name);
    return options;
}

json_t *tv_portfolio_members(const tv_options *options) {
    return json_pack("{ss? ss? ss? ss? ss? ss?}", "currency", options->portfolio.currency, "rate",
                     options->portfolio.rate, "shock", options->portfolio.shock, "replay",
                     options->portfolio.replay, "benchmark", options->portfolio.benchmark,
                     "vol_response", options->portfolio.vol_response);
}

static bool check_members(const struct tv_override *section, tv_error *error) {
    json_t *members = tv_portfolio_members(&section->options);
    tv_book_request request = {0};
    tv_error why = {TV_ERR_INVALID, "a key is not in UTF-8"};
    const bool ok = members && tv_book_request_read(&request, members, &why);
    tv_book_request_free(&request);
    json_decref(members);
    return ok || TV_FAIL(error, why.code, "[portfolio %s]: %s", section->glob, why.message);
}

tv_panel_spec tv_config_portfolio_spec(const tv_config *config) {
    return tv_panel_spec_of(config->settings);
}

static bool read_one(tv_config *config, const tv_assignment *assignment, tv_error *error) {
    const bool is_path = strcmp(assignment->key, "positions") == 0;
    if (!assignment->glob)
        return !is_path || !config->options.portfolio.positions ||
               TV_FAIL(error, TV_ERR_INVALID, "%s: give the portfolio a name: [portfolio NAME]",
                       assignment->place);
    if (tv_symbol_fault(assignment->glob, strlen(assignment->glob)))
        return TV_FAIL(error, TV_ERR_INVALID,
                       "%s: a portfolio's name has at most %d bytes, and no | or control character",
                       assignment->place, TV_SYMBOL_MAX);
    const char **path = &find(config, assignment->glob)->options.portfolio.positions;
    if (!*path)
        return TV_FAIL(error, TV_ERR_INVALID, "%s: [portfolio %s] needs positions = FILE",
                       assignment->place, assignment->glob);
    if (strcmp(assignment->key, "add") == 0)
        path = &find(config, assignment->glob)->options.portfolio.add;
    else if (!is_path)
        return true;
    if (!*path)
        return true;
    const char *own = config->source.path,
               *slash = assignment->from_file ? strrchr(own, '/') : NULL;
    *path = assignment->value;
    if (slash && **path != '/')
        *path = tv_arena_format(&config->arena, "%.*s/%s", (int)(slash - own), own, *path);
    return *path || TV_FAIL_MEMORY(error);
}

bool tv_portfolios_read(tv_config *config, const tv_assignments *list, tv_error *error) {
    size_t count = 0;
    for (const struct tv_override *each = from(config->overrides); each; each = from(each->next))
        count++;
    if (count > PORTFOLIOS_MAX)
        return TV_FAIL(error, TV_ERR_LIMIT, "there are %zu [portfolio] sections, and at most %d",
                       count, PORTFOLIOS_MAX);
    for (const tv_assignment *each = list->first; each; each = each->next)
        if (strcmp(each->section, SECTION) == 0 && !read_one(config, each, error))
            return false;
    for (const struct tv_override *each = from(config->overrides); each; each = from(each->next))
        if (!check_members(each, error))
            return false;
    return true;
}

bool tv_portfolios_check_files(const tv_config *config, tv_error *error) {
    for (const struct tv_override *each = from(config->overrides); each; each = from(each->next))
        if (access(each->options.portfolio.positions, R_OK) != 0)
            return TV_FAIL(error, TV_ERR_IO, "[portfolio %s]: cannot read the positions in %s: %s",
                           each->glob, each->options.portfolio.positions, strerror(errno));
    return true;
}
