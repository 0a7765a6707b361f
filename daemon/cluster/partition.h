/* One partition, as this daemon's threads share it. */
#pragma once

#include "daemon/cluster/link.h"
#include "daemon/core/core.h"

/* The symbols of a partition, as they stood after `position` in its log. */
typedef struct {
    uint64_t id; /* 0 if there is none */
    uint64_t position;
    uint64_t stamp_ns;           /* when NATS stored the message there */
    uint64_t parts, first_place; /* in the stream of checkpoints */
} tv_checkpoint;

enum { TV_CHECKPOINTS_KEPT = 2 };

/* A partition's key in the bucket. Checkpoints are named here, so the revision that fences the
 * lease fences them too: a daemon that has lost it can neither add one nor trim behind it. */
typedef struct {
    char owner[TV_MEMBER_SIZE]; /* empty if it is free */
    uint64_t term_ns;           /* its owner's cluster.lease; 0 from a daemon that does not say */
    uint64_t applied;           /* as of its last renewal */
    tv_checkpoint checkpoints[TV_CHECKPOINTS_KEPT]; /* the newest first */
} tv_lease;

typedef struct {
    unsigned index;
    tv_core *core;
    const tv_nats *nats;
    const atomic_bool *leaving;
    uv_mutex_t lease_turn; /* held around each call to the bucket, and taken before `lock` */

    /* Held around a checkpoint, and around a backfill's merge, which would otherwise fall between
     * the saving of the symbols and of their history. Taken before the other two. */
    uv_mutex_t checkpoint_turn;

    uv_mutex_t lock; /* of all below */
    uv_cond_t changed;

    tv_chain appends; /* of ticks, to be appended */

    tv_lease lease;
    uint64_t revision;
    int64_t revised_ns; /* monotonic, when that revision was first seen */
    bool held;
    int64_t sure_until_ns; /* nobody else can have taken it before this */

    bool following;   /* from taking the lease until its symbols have been dropped again */
    bool giving_up;   /* the lease is to be handed over */
    bool serving;     /* its symbols are loaded */
    uint64_t applied; /* the position of those symbols */
    uint64_t last;    /* the log's last position, as far as is known here */
    uint64_t checkpoints_asked, checkpoints_answered, symbols_saved;
    bool checkpoint_failed;
    tv_error append_trouble;  /* why the latest append failed, if it did */
    tv_bytes unsaved_history; /* changes since the last checkpoint */
    bool has_history;         /* this daemon's store has been given all of it */
    tv_error trouble;         /* what keeps its owner from going on, if anything */
} tv_partition;

bool tv_partition_open(tv_partition *partition);
void tv_partition_close(tv_partition *partition);

/* With the lock held: waits for a change. False once the deadline has passed. */
bool tv_partition_wait(tv_partition *partition, int64_t deadline_ns);
/* Lets go of the lock, and wakes those who wait. */
void tv_partition_unlock_changed(tv_partition *partition);

/* These take the lock themselves. */
void tv_partition_hear_of(tv_partition *partition, uint64_t position);
tv_lease tv_partition_lease(tv_partition *partition);
/* Waits until this daemon has applied the log that far. False if it does not own it, or is late. */
bool tv_partition_await(tv_partition *partition, uint64_t position, int64_t deadline_ns);
