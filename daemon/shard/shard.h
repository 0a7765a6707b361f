/* What a task may do on a shard, from inside its `run`. */
#pragma once

#include "daemon/config/config.h"
#include "daemon/shard/replay.h"
#include "daemon/shard/set_aside.h"
#include "daemon/shard/symbol_table.h"
#include "daemon/shard/task.h"

size_t tv_shard_index(const tv_shard *shard);
bool tv_shard_owns(const tv_shard *shard, const char *symbol);
bool tv_shard_out_of_time(tv_shard *shard);

tv_entry *tv_shard_find(const tv_shard *shard, const char *symbol); /* NULL if it has none */
/* Where the task has got to on this shard: it starts at 0, and lasts from one call to the next. */
size_t *tv_shard_cursor(tv_shard *shard);
tv_entry *tv_shard_next(tv_shard *shard); /* walks the symbols by that cursor; NULL at the end */

/* Sends again, soon, the latest estimate of each symbol whose topic goes on with `prefix`. */
void tv_shard_replay(tv_shard *shard, const char *prefix);
/* Sends what publish.interval is holding back, and from now on holds nothing back. */
void tv_shard_stop_holding_back(tv_shard *shard);

/* Writes the point of the symbol's latest span, which otherwise waits for that to end. */
void tv_shard_flush_history(tv_shard *shard, tv_entry *entry);
void tv_shard_submit_write(tv_shard *shard); /* without waiting for store.commit_interval */

/* New symbols follow it at once. The others stay as they are until each is reconfigured. */
void tv_shard_set_config(tv_shard *shard, const tv_config *config);

/* These are journaled. Each is false when out of memory, with nothing changed. */
bool tv_shard_reset(tv_shard *shard, tv_entry *entry);
bool tv_shard_remove(tv_shard *shard, tv_entry *entry); /* with its snapshots and history */
/* Moves it to the configured settings. `lost` is as for tv_instrument_reconfigure. */
bool tv_shard_reconfigure(tv_shard *shard, tv_entry *entry, bool *changed, const char **lost);

/* A replay. Its end puts the symbol's new state, bars and history into one write, in place of a
 * record in the journal, and raises no alert. With any outcome but DONE, nothing has changed. */
typedef enum {
    TV_REPLAY_DONE,
    TV_REPLAY_BEHIND,    /* only if it `may_wait`: catch up elsewhere, and end it again */
    TV_REPLAY_OVERTAKEN, /* the symbol has changed in another way than by ticks: begin again */
    TV_REPLAY_NO_MEMORY,
} tv_replay_outcome;
tv_replay *tv_shard_begin_replay(tv_shard *shard, tv_entry *entry); /* NULL when out of memory */
tv_replay_outcome tv_shard_end_replay(tv_shard *shard, tv_entry *entry, tv_replay *replay,
                                      bool may_wait);
void tv_shard_abandon_replay(tv_entry *entry, const tv_replay *replay, const tv_error *why);

/* Likewise adds a symbol that is not there, from a snapshot and the changes that make its past. */
bool tv_shard_take_renamed(tv_shard *shard, const char *symbol, tv_cursor saved,
                           const tv_bytes *changes, tv_error *error);

/* These are not journaled, being for whoever keeps the state: the store, or something in its place.
 * Loading replaces a symbol that is there, and leaves it under the settings that it was saved
 * with. It gives NULL on failure, as tv_instrument_load does, but TV_ERR_INVALID means that
 * the symbol has been set aside. */
tv_entry *tv_shard_load(tv_shard *shard, const char *symbol, const void *snapshot, size_t size,
                        tv_error *error);
void tv_shard_drop(tv_shard *shard, tv_entry *entry);

const tv_aside_list *tv_shard_asides(const tv_shard *shard);
void tv_shard_drop_aside(tv_shard *shard, tv_aside *aside); /* not journaled */
/* Resets or removes a symbol that is set aside: `how` is tv_shard_reset or tv_shard_remove. */
bool tv_shard_give_up_aside(tv_shard *shard, tv_aside *aside, bool (*how)(tv_shard *, tv_entry *));
