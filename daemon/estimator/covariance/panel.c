/* A panel's life, and what it can say of its symbols before any matrix. */
#include "daemon/estimator/covariance/panel.h"

#include "daemon/estimator/base/units.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { NAMES_SIZE = 360 }; /* of a list in an error, which leaves room for the words around it */

tv_panel_spec tv_panel_spec_of(const tv_settings *settings) {
    tv_panel_spec spec = {0};
    const tv_risk_horizon *horizons;
    const double *p;
    spec.horizon_count = tv_settings_risk_horizons(settings, &horizons);
    spec.p_count = tv_settings_risk_tails(settings, &p);
    memcpy(spec.horizons, horizons, spec.horizon_count * sizeof *horizons);
    memcpy(spec.p, p, spec.p_count * sizeof *p);
    return spec;
}

static tv_panel *allocate(size_t count, const tv_panel_spec *spec, tv_error *error) {
    if (count == 0) {
        tv_error_set(error, TV_ERR_INVALID, "no symbols were given");
        return NULL;
    }
    if (count > TV_PANEL_SYMBOLS_MAX) {
        tv_error_set(error, TV_ERR_LIMIT, "%zu symbols are too many: the limit is %d at a time",
                     count, TV_PANEL_SYMBOLS_MAX);
        return NULL;
    }
    tv_panel *panel = malloc(sizeof *panel);
    if (panel) {
        *panel = (tv_panel){.spec = *spec,
                            .members = calloc(count, sizeof(tv_member)),
                            .returns = calloc(count, sizeof(tv_returns)),
                            .place = calloc(count, sizeof(size_t)),
                            .symbols = calloc(count, sizeof(const char *)),
                            .conditions = calloc(count, sizeof(uint8_t))};
        panel->facts = (tv_panel_facts){
            .count = count, .symbols = panel->symbols, .conditions = panel->conditions};
        if (panel->members && panel->returns && panel->place && panel->symbols && panel->conditions)
            return panel;
    }
    tv_panel_destroy(panel);
    (void)TV_FAIL_MEMORY(error);
    return NULL;
}

static int by_name(const void *a, const void *b) {
    return strcmp(((const tv_member *)a)->symbol, ((const tv_member *)b)->symbol);
}

/* Sorting makes the rounding the same in whatever order the symbols were given. */
static tv_panel *sort_members(tv_panel *panel, tv_error *error) {
    tv_member *members = panel->members;
    for (size_t i = 0; i < panel->facts.count; i++)
        members[i].index = i;
    qsort(members, panel->facts.count, sizeof *members, by_name);
    for (size_t i = 0; i < panel->facts.count; i++) {
        if (i > 0 && by_name(&members[i - 1], &members[i]) == 0) {
            tv_error_set(error, TV_ERR_INVALID, "\"%s\" is given twice: name each symbol once",
                         members[i].symbol);
            tv_panel_destroy(panel);
            return NULL;
        }
        panel->place[members[i].index] = i;
        panel->symbols[members[i].index] = members[i].symbol;
    }
    return panel;
}

tv_panel *tv_panel_create(const char *const *symbols, size_t count, const tv_panel_spec *spec,
                          tv_error *error) {
    for (size_t i = 0; i < count; i++) {
        const char *fault = tv_symbol_fault(symbols[i], strlen(symbols[i]));
        if (fault) {
            tv_error_set(error, TV_ERR_INVALID, "symbol %zu of %zu: %s", i + 1, count, fault);
            return NULL;
        }
    }
    tv_panel *panel = allocate(count, spec, error);
    for (size_t i = 0; panel && i < count; i++)
        memcpy(panel->members[i].symbol, symbols[i], strlen(symbols[i]) + 1);
    return panel ? sort_members(panel, error) : NULL;
}

const tv_member *tv_panel_find(const tv_panel *panel, const char *symbol) {
    size_t low = 0, high = panel->facts.count;
    while (low < high) {
        const size_t middle = (low + high) / 2;
        const int order = strcmp(symbol, panel->members[middle].symbol);
        if (order == 0)
            return &panel->members[middle];
        *(order < 0 ? &high : &low) = order < 0 ? middle : middle + 1;
    }
    return NULL;
}

tv_panel *tv_panel_subset(const tv_panel *panel, const tv_member *const *members, size_t count,
                          tv_error *error) {
    tv_panel *subset = allocate(count, &panel->spec, error);
    for (size_t i = 0; subset && i < count; i++)
        subset->members[i] = *members[i];
    subset = subset ? sort_members(subset, error) : NULL;
    for (size_t i = 0; subset && i < count; i++)
        subset->returns[subset->place[i]] = panel->returns[members[i] - panel->members];
    return subset;
}

void tv_panel_destroy(tv_panel *panel) {
    if (!panel)
        return;
    free(panel->members);
    free(panel->returns);
    free(panel->place);
    free((void *)panel->symbols);
    free(panel->conditions);
    free(panel->results);
    free(panel->factor);
    free(panel->uncredited);
    free(panel->unmeasured);
    free(panel);
}

const tv_panel_facts *tv_panel_describe(const tv_panel *panel) {
    return &panel->facts;
}

bool tv_panel_has(const tv_panel *panel, size_t index) {
    return panel->members[panel->place[index]].standing == TV_MEMBER_READY;
}

bool tv_panel_reserve(tv_panel *panel, size_t count, tv_error *error) {
    free(panel->results);
    panel->results = calloc(count, sizeof(double));
    return panel->results || TV_FAIL_MEMORY(error);
}

static uint8_t condition_of(const tv_member *member, int64_t newest_ns) {
    if (member->standing != TV_MEMBER_READY)
        return member->standing == TV_MEMBER_UNKNOWN ? TV_SYMBOL_UNKNOWN : TV_SYMBOL_WARMING;
    const bool behind =
        member->silence_s > 0 && tv_seconds_between(member->time_ns, newest_ns) > member->silence_s;
    return (uint8_t)((member->live ? 0 : TV_SYMBOL_WARMING) |
                     (member->stale || behind ? TV_SYMBOL_STALE : 0) |
                     (member->absolute ? TV_SYMBOL_ABSOLUTE : 0) |
                     (member->unconfirmed ? TV_SYMBOL_UNCONFIRMED : 0));
}

/* Lists as many as fit, and counts the rest. Gives the count of all. */
static size_t name_those(const tv_panel *panel, tv_standing standing, char names[NAMES_SIZE]) {
    const size_t room = NAMES_SIZE - sizeof " and 1000 more";
    size_t count = 0, named = 0, length = 0;
    for (size_t i = 0; i < panel->facts.count; i++) {
        if (panel->members[panel->place[i]].standing != standing)
            continue;
        if (named == count++ && length + strlen(panel->symbols[i]) + sizeof ", \"\"" <= room)
            length += (size_t)snprintf(names + length, NAMES_SIZE - length, "%s\"%s\"",
                                       named++ ? ", " : "", panel->symbols[i]);
    }
    if (named < count)
        snprintf(names + length, NAMES_SIZE - length, " and %zu more", count - named);
    return count;
}

bool tv_panel_check(tv_panel *panel, tv_error *error) {
    tv_panel_facts *facts = &panel->facts;
    const tv_member *end = panel->members + facts->count;
    panel->factored = NULL;
    facts->unmeasured_count = 0;
    facts->observations = INFINITY;
    facts->time_ns = INT64_MIN;
    for (const tv_member *member = panel->members; member < end; member++)
        if (member->standing == TV_MEMBER_READY && member->time_ns > facts->time_ns)
            facts->time_ns = member->time_ns;
    for (const tv_member *member = panel->members; member < end; member++)
        panel->conditions[member->index] = condition_of(member, facts->time_ns);

    char names[NAMES_SIZE];
    const size_t unknown = name_those(panel, TV_MEMBER_UNKNOWN, names);
    if (unknown)
        return TV_FAIL(error, TV_ERR_NOT_FOUND,
                       "unknown symbol%s %s: case matters, and no answer is given that would count "
                       "a symbol as zero",
                       unknown > 1 ? "s" : "", names);
    if (name_those(panel, TV_MEMBER_UNREADY, names))
        return TV_FAIL(error, TV_ERR_NOT_FOUND,
                       "still warming, with no estimate yet: %s. Wait for more ticks, or feed some "
                       "history",
                       names);
    if (name_those(panel, TV_MEMBER_OPTION, names))
        return TV_FAIL(error, TV_ERR_INVALID,
                       "option quotes have no returns to relate: %s. Use the underlying's symbol",
                       names);
    tv_risk_horizon *horizon = &panel->spec.horizons[0];
    if (name_those(panel, TV_MEMBER_PAST_HORIZON, names))
        return TV_FAIL(error, TV_ERR_INVALID,
                       "the horizon %s is not within %d trading days after the latest price of %s: "
                       "give another date",
                       horizon->text, TV_RISK_DAYS_MAX, names);
    for (const tv_member *member = panel->members; horizon->is_date && member < end; member++)
        horizon->days =
            member == panel->members || member->days > horizon->days ? member->days : horizon->days;
    return true;
}
