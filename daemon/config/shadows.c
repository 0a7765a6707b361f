#include "daemon/config/shadows.h"

#include "proto/tick.h"

#include <fnmatch.h>
#include <string.h>

enum {
    GLOB_SIZE = 256,          /* a longer one is not looked into */
    COMPARISONS_MAX = 1000000 /* a tenth of a second: the check must not hold up a reload */
};

/* Spells a glob with a control character, which no symbol has, for each thing that can vary. */
static void make_example(const char *glob, size_t star_length, char *example) {
    for (; *glob; glob++) {
        const char *class_end = *glob == '[' && glob[1] ? strchr(glob + 2, ']') : NULL;
        if (*glob == '*' || *glob == '?' || class_end) {
            const size_t length = *glob == '*' ? star_length : 1;
            example = (char *)memset(example, '\1', length) + length;
            glob = class_end ? class_end : glob;
        } else {
            glob += *glob == '\\' && glob[1];
            *example++ = *glob;
        }
    }
    *example = '\0';
}

/* Whether `wide` matches every symbol that `narrow` does. In doubt it says no. */
static bool covers(const char *wide, const char *narrow) {
    if (strlen(narrow) >= GLOB_SIZE ||
        (strpbrk(narrow, "*?[") && (strstr(wide, "[!") || strstr(wide, "[^"))))
        return false;
    char shortest[GLOB_SIZE], longest[GLOB_SIZE * TV_SYMBOL_MAX];
    make_example(narrow, 0, shortest);
    make_example(narrow, TV_SYMBOL_MAX, longest);
    return fnmatch(wide, shortest, 0) == 0 && fnmatch(wide, longest, 0) == 0;
}

static bool sets(const struct tv_override *section, const tv_assignment *assignment) {
    return assignment->glob && strcmp(assignment->glob, section->glob) == 0 &&
           strcmp(assignment->section, section->section) == 0;
}

/* A key that `wide` sets and `narrow` does not, or NULL. */
static const char *dropped_key(const tv_assignments *list, const struct tv_override *wide,
                               const struct tv_override *narrow, size_t *comparisons) {
    for (const tv_assignment *each = list->first; each && *comparisons < COMPARISONS_MAX;
         each = each->next) {
        ++*comparisons;
        if (!sets(wide, each))
            continue;
        const tv_assignment *repeat = list->first;
        for (; repeat && !(sets(narrow, repeat) && strcmp(repeat->key, each->key) == 0);
             ++*comparisons)
            repeat = repeat->next;
        if (!repeat)
            return each->key;
    }
    return NULL;
}

static bool warn(tv_config *config, const char *text) {
    return (config->warnings[config->warning_count++] = text) != NULL;
}

static bool compare(tv_config *config, const tv_assignments *list,
                    const struct tv_override *earlier, const struct tv_override *later,
                    size_t *comparisons) {
    const char *name = later->section, *key;
    if (covers(later->glob, earlier->glob))
        return warn(config,
                    tv_arena_format(&config->arena,
                                    "%s: [%s %s] has no effect, since [%s %s] comes after it and "
                                    "matches all its symbols; put the wider pattern first",
                                    earlier->place, name, earlier->glob, name, later->glob));
    if (covers(earlier->glob, later->glob) &&
        (key = dropped_key(list, earlier, later, comparisons)))
        return warn(config,
                    tv_arena_format(&config->arena,
                                    "%s: the symbols of [%s %s] do not get %s from [%s %s], since "
                                    "sections with patterns do not add up; give that key here too",
                                    later->place, name, later->glob, key, name, earlier->glob));
    return true;
}

bool tv_find_shadows(tv_config *config, const tv_assignments *list, tv_error *error) {
    size_t comparisons = 0;
    for (const struct tv_override *later = config->overrides; later; later = later->next)
        for (const struct tv_override *earlier = later->next; earlier; earlier = earlier->next) {
            if (config->warning_count == TV_CONFIG_WARNINGS_MAX || ++comparisons > COMPARISONS_MAX)
                return true;
            if (strcmp(earlier->section, later->section) == 0 &&
                !compare(config, list, earlier, later, &comparisons))
                return TV_FAIL_MEMORY(error);
        }
    return true;
}
