/* The shards together: every symbol belongs to one, by its hash. For the main thread. */
#pragma once

#include "daemon/config/config.h"
#include "daemon/shard/event.h"
#include "daemon/shard/history_mirror.h"
#include "daemon/shard/interest.h"
#include "daemon/shard/tick_batch.h"
#include "daemon/store/store.h"

typedef struct tv_shards tv_shards;

typedef struct {
    tv_loop *loop;
    const tv_config *config;
    tv_store *store; /* opened for `count` shards */
    size_t count;
    bool journaling; /* false where something else keeps ticks and snapshots; history goes on */
} tv_shards_options;

tv_shards *tv_shards_start(const tv_shards_options *options, tv_error *error); /* NULL on failure */
/* Ends the threads. Whatever they have posted must then be run before the shards are freed. */
void tv_shards_stop(tv_shards *shards); /* NULL is fine for both */
void tv_shards_free(tv_shards *shards);

size_t tv_shards_count(const tv_shards *shards);
int64_t tv_shards_longest_step_ns(const tv_shards *shards); /* of those under way */

/* Before any ticks. `done` gets NULL on success; after a failure the shards can only be stopped. */
void tv_shards_restore(tv_shards *shards, void (*done)(void *context, const tv_error *error),
                       void *context);

/* The sink that applies each batch to its symbols. */
tv_sink *tv_shards_sink(tv_shards *shards);
/* Runs a task on the shard that `symbol` belongs to, or on all if that is NULL. */
void tv_shards_run(tv_shards *shards, tv_task *task, const char *symbol);

/* Before any ticks. The mirror stays for as long as the shards run. */
void tv_shards_mirror_history(tv_shards *shards, tv_history_mirror *mirror);

tv_interest *tv_shards_interest(tv_shards *shards);
/* The listener stays for as long as the shards do. */
void tv_shards_listen(tv_shards *shards, tv_listener *listener);
/* Gives the listeners an event that did not come from these shards. */
void tv_shards_tell(const tv_shards *shards, const tv_event *event);
