/* A consistent copy of a store that is being written. */
#pragma once

#include "proto/base/error.h"

#include <stdint.h>

/* Waits for the disk. `target` must not exist, and appears only once it is whole and synced. */
bool tv_store_backup(const char *path, const char *target, uint64_t *bytes, tv_error *error);
/* The same for this folder, from a connection that has no transaction open. */
struct sqlite3;
bool tv_database_copy(struct sqlite3 *db, const char *target, uint64_t *bytes, tv_error *error);
