/* Whether the store is still where the next start will look for it, and how to put it back. SQLite
 * goes on committing to files that have been deleted. Private to the store's thread. */
#pragma once

#include "daemon/store/database.h"

#include <limits.h>
#include <sys/stat.h>

typedef enum {
    TV_IN_PLACE,
    TV_DISPLACED, /* its file or its WAL was deleted, moved or replaced; the connection is whole */
    TV_OVERWRITTEN, /* its file was written to from outside SQLite, so the connection is not */
} tv_place;

enum { TV_STORE_FILES = 3 }; /* the database, its WAL, and the WAL's index */

typedef struct {
    const char *path;
    int lock;
    struct stat files[TV_STORE_FILES];
    bool is_pinned;
    int pin; /* keeps the database's inode number from being given to another file */
    uint32_t content, checkpoint; /* checksums, as of the last look */
    char rescued[PATH_MAX + 32];  /* the copy that waits to take its place, or empty */
} tv_placement;

/* Notes the files of a connection that has just been opened and written to. */
bool tv_placement_note(tv_placement *placement, sqlite3 *db, tv_error *error);
void tv_placement_close(tv_placement *placement);

/* Costs a few system calls. No transaction may be open. */
tv_place tv_placement_check(tv_placement *placement, sqlite3 *db);

/* Copies all that a displaced connection holds to a new file beside the store's path, unless that
 * copy is there already. */
bool tv_placement_rescue(tv_placement *placement, sqlite3 *db, tv_error *error);
/* Takes the connection's WAL away, so that it is never applied to another file. */
void tv_placement_abandon(tv_placement *placement, sqlite3 *db);
/* Moves the copy to the store's path. TV_ERR_BUSY while somebody else's file is there. */
bool tv_placement_restore(tv_placement *placement, tv_error *error);
