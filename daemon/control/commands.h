/* The control commands of docs/protocol.md, whichever way they arrive. For the main thread. */
#pragma once

#include "daemon/control/reply.h"
#include "daemon/core/core.h"

enum { TV_COMMAND_BYTES_MAX = 1 << 20 };

/* Copies what it needs of `json`. Calls `reply` exactly once, perhaps before returning; a clean
 * stop waits for that. */
void tv_command_run(tv_core *core, const char *json, size_t size, tv_reply_fn *reply,
                    void *context);
/* The same, but never forwarded: in a cluster, it sees only the symbols that this daemon owns. */
void tv_command_run_here(tv_core *core, const char *json, size_t size, tv_reply_fn *reply,
                         void *context);
/* Does only the long part of a command that has one, which changes nothing. Running the command
 * soon afterwards is then quick. */
void tv_command_prepare_here(tv_core *core, const char *json, size_t size, tv_reply_fn *reply,
                             void *context);
/* For what comes to the feed socket under TV_BACKFILL_TOPIC: one of a backfill's commands, or a
 * binary batch, which only asks whether the daemon can backfill. */
void tv_command_run_from_feed(tv_core *core, const char *json, size_t size, tv_reply_fn *reply,
                              void *context);
