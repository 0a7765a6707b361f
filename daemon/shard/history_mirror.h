/* Something beside the store that needs every change of history: a cluster, for the next owner. */
#pragma once

#include "proto/base/bytes.h"

typedef struct tv_history_mirror {
    /* On a shard's thread, with whole changes of one symbol. False if the store is to get them
     * later, from the mirror, since it lacks the changes before them. */
    bool (*take)(struct tv_history_mirror *mirror, const char *symbol, const tv_bytes *changes);
} tv_history_mirror;
