/* A list of names in words, for an error that offers the valid ones. */
#pragma once

#include <stdio.h>
#include <string.h>

typedef struct {
    char text[200];
} tv_names;

static inline void tv_names_add(tv_names *names, const char *name) {
    const size_t used = strlen(names->text);
    snprintf(names->text + used, sizeof names->text - used, "%s%s", used ? ", " : "", name);
}

/* Fills a name of a tv_filter_spec that the user left empty. */
#define TV_DEFAULT_NAME(field, name) ((field)[0] ? 0 : snprintf(field, sizeof(field), "%s", name))
