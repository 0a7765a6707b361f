/* Decides when a symbol's alerts are raised and cleared. Every update is watched, so that no
 * crossing is lost between published estimates. Only a symbol that has a threshold pays for that.
 *
 * The state is saved with the symbol. A replay of its ticks moves it as they first did, in silence.
 */
#pragma once

#include "daemon/config/config.h"
#include "daemon/shard/emitter.h"

/* Past the threshold, or back by the hysteresis, or neither; and for how long that must last. */
typedef struct {
    bool beyond, back;
    int64_t for_ns;
} tv_threshold_side;

typedef struct {
    int64_t time_ns;
    bool historic;
} tv_moment;

const char *tv_condition_name(tv_condition condition); /* the kind of its alert */

#define TV_PERIOD_DAILY_S 86400.0
/* Whether a tick lies far behind the wall clock. `period_s` is that of its bars, or 0. */
bool tv_is_historic(int64_t time_ns, double period_s, int64_t wall_ns);

tv_threshold_side tv_threshold_side_above(const tv_options *options, double limit,
                                          double value); /* 0: off */
/* True if the condition's state must now be told. */
bool tv_condition_step(tv_alert_state *state, tv_condition condition, tv_threshold_side side,
                       tv_moment moment);

/* After each accepted tick. `emitter` is NULL in a replay. `wall_ns` is when the tick came, or 0
 * for now. */
void tv_thresholds_saw_tick(const tv_config *config, tv_emitter *emitter, tv_entry *entry,
                            bool updated, int64_t wall_ns);
void tv_thresholds_jumped(tv_emitter *emitter, const tv_entry *entry);
/* `seen_ns` is the wall time at which its last tick came. */
void tv_thresholds_raise_silent(tv_emitter *emitter, tv_entry *entry, int64_t seen_ns);
/* Clears the alerts of an instrument that is about to go. */
void tv_thresholds_withdraw(tv_emitter *emitter, const char *symbol, const tv_alert_state *state);
