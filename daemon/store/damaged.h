/* Keeps a copy of each damaged snapshot, since the symbol's next ones will be written over it. */
#pragma once

#include "proto/base/bytes.h"

/* Into the folder STORE.damaged, under a name made from its checksum. Waits for the disk, and logs
 * the outcome: a failure is no reason to keep the other symbols waiting. */
void tv_keep_damaged(const char *store_path, const char *symbol, tv_cursor snapshot);
