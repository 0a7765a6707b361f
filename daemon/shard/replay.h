/* A symbol learns again from its kept bars, away from its shard, while its live ticks go on. Those
 * are tapped, and follow the bars. Nothing is stored or published until the shard takes the result,
 * all at once. One thread uses it at a time. */
#pragma once

#include "daemon/config/options.h"
#include "daemon/shard/edit.h"
#include "daemon/shard/rerun.h"

typedef struct {
    uint64_t number;
    char symbol[TV_SYMBOL_MAX + 1];
    tv_instrument *live; /* a copy, as it stood at the start */
    uint64_t bars_max;   /* history.bars, or 0 if its bars are not kept */
    bool is_for_events;  /* nobody asked for it, so it gives up where it cannot help */

    tv_bar_list kept;
    tv_edit edit;
    tv_rerun rerun;   /* its instrument is NULL if there is nothing to change */
    int64_t from_ns;  /* where the rerun's history begins */
    tv_bytes changes; /* of the bars and the states */
    tv_bytes tapped;  /* live ticks that it has yet to take */
    uint64_t bars;    /* that it has replayed */
} tv_replay;

/* NULL when out of memory. */
tv_replay *tv_replay_create(tv_instrument *live, const char *symbol, const tv_options *options);
void tv_replay_destroy(tv_replay *replay); /* NULL is fine */

/* The long part, once the store has all the bars up to the start. `correction` may be NULL. */
bool tv_replay_run(tv_replay *replay, const char *store_path, const tv_correction *correction,
                   tv_error *error);
bool tv_replay_catch_up(tv_replay *replay); /* with `tapped`; false when out of memory */
/* Readies the rerun's instrument to succeed `live`, and adds its history to `changes`. */
void tv_replay_end(tv_replay *replay, tv_instrument *live);
