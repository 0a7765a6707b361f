/* One spell of ownership of a partition, which only that partition's thread uses. */
#pragma once

#include "daemon/cluster/blocking_call.h"
#include "daemon/cluster/checkpoint.h"
#include "daemon/cluster/history_loader.h"
#include "daemon/cluster/log.h"
#include "daemon/cluster/partition.h"
#include "proto/times.h"

#define TV_OWNERSHIP_RETRY_NS (200 * TV_NS_PER_MS)

typedef struct {
    tv_partition *partition;
    tv_subject stream;
    tv_log_applier applier;
    uint64_t position, stamp_ns; /* of the last message applied */
    tv_checkpoint base;
    tv_history_manifest history; /* that checkpoint's */
    tv_history_loader history_loader;
    int64_t history_due_ns; /* the loader's next turn */
    uint64_t published_to;  /* earlier owners have told the subscribers this much */

    uint64_t saved_changes;
    int64_t saved_ns, checkpoint_cost_ns, replay_cost_ns;
    int64_t looked_ns;
    size_t outages;     /* as of that look */
    uint64_t log_end;   /* as of that look */
    unsigned misses;    /* running, of messages that should be there */
    bool log_was_short; /* it ended before `position`, so positions may be given out again */
    uint64_t changes;   /* made outside the log: by reloads and expiry */
    int64_t interval_ns;
    tv_blocking_call call;
} tv_ownership;

/* Under the partition's lock. */
bool tv_ownership_goes_on(const tv_partition *p);

/* Notes the outcome, and after a failure pauses. False if this daemon should no longer own it. */
bool tv_ownership_carry_on(tv_partition *p, bool ok, const tv_error *error);

/* Tells the other threads how far the log has been applied. */
void tv_ownership_report(const tv_ownership *t, bool serving);
