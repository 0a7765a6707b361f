/* A consistent copy of a store that is being written. */
#pragma once

#include "proto/base/error.h"

#include <stdint.h>

/* Waits for the disk. `target` must not exist, and appears only once it is whole and synced. */
bool tv_store_backup(const char *path, const char *target, uint64_t *bytes, tv_error *error);
