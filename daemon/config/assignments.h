/* The syntax of the configuration: an INI file and --set arguments become a list of assignments.
 * What they mean is for config.c to say. */
#pragma once

#include "daemon/config/arena.h"
#include "proto/base/error.h"

typedef struct tv_assignment {
    struct tv_assignment *next;
    const char *section, *glob; /* [instrument BTC*]; the glob is NULL if there is none */
    const char *key, *value;
    const char *name;  /* SECTION.KEY */
    const char *place; /* for errors: FILE:LINE, or the argument */
    bool from_file;
} tv_assignment;

/* Starts zeroed but for the arena, which holds all its memory. */
typedef struct {
    tv_arena *arena;
    tv_assignment *first, *last;
} tv_assignments;

bool tv_assignments_add_ini(tv_assignments *list, const char *text, size_t size,
                            const char *file_name, tv_error *error);
/* SECTION.KEY=VALUE, or SECTION GLOB.KEY=VALUE. */
bool tv_assignments_add_argument(tv_assignments *list, const char *argument, tv_error *error);
