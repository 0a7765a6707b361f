/* Places in the file system that belong to one daemon. */
#pragma once

#include "proto/base/error.h"

#include <sys/stat.h>

/* Makes the missing folders above `path`, private to the user. */
bool tv_make_parents(const char *path, tv_error *error);

/* Locks `path`.lock until the descriptor that it gives is closed or the process ends.
 * -1 on failure: TV_ERR_BUSY if another process has it. */
int tv_lock_beside(const char *path, tv_error *error);
/* Takes the lock again, in place of `*lock`, if its file has been deleted. */
bool tv_keep_lock_beside(const char *path, int *lock, tv_error *error);

/* These two leave the cause of a failure in errno. */
bool tv_move_without_replacing(const char *from, const char *to);
bool tv_sync_folder_of(const char *path);

bool tv_path_leads_to(const char *path, const struct stat *file);
