/* One symbol: its clock, its tick cleaning, its filter and its forecasts.
 *
 * An instrument is a pure function of its settings, its symbol and its accepted ticks. It reads
 * no wall clock and no globals. One thread uses it at a time. */
#pragma once

#include "daemon/estimator/settings.h"
#include "proto/backfill.h"
#include "proto/base/bytes.h"
#include "proto/estimate.h"
#include "proto/note.h"
#include "proto/tick.h"

typedef struct tv_instrument tv_instrument;

/* `settings` is sealed. NULL when out of memory. */
tv_instrument *tv_instrument_create(const tv_settings *settings, const char *symbol);
void tv_instrument_destroy(tv_instrument *instrument);

/* The verdict on a tick's own numbers, which needs no instrument. Push checks it too. */
tv_verdict tv_tick_screen(const tv_settings *settings, const tv_tick *tick);

/* A refused tick changes nothing. An accepted one says in `updated` whether there is a new
 * estimate, which has the next seq. It allocates only to be able to undo a tick, and is refused as
 * TV_NO_MEMORY if that fails. */
tv_verdict tv_instrument_push(tv_instrument *instrument, const tv_tick *tick, bool *updated);

/* Of what it keeps to undo a tick, frees all that those ticks left unchanged. No answer changes,
 * and nor does its snapshot. For those who hold many instruments, since the next push takes longer.
 */
void tv_instrument_compact(tv_instrument *instrument);

/* After an accepted push: how many of the ticks before it were undone, for their wild times or as
 * a bar that it revised. If any were, the estimates later than `after_ns` are void. */
size_t tv_instrument_undone(const tv_instrument *instrument, int64_t *after_ns);

/* After an accepted push: what it guessed, set aside or did not apply. Gives the count. */
size_t tv_instrument_notes(const tv_instrument *instrument, const tv_note **notes);

/* Whether its latest price is still in doubt. */
bool tv_instrument_is_unconfirmed(const tv_instrument *instrument);
/* Gives the note again, if its latest update took a move for a split. */
bool tv_instrument_presumed_split(const tv_instrument *instrument, tv_note *note);

/* An instrument's state depends only on the events up to its clock: those ahead change just its
 * answers. This says whether the past ones now differ from those that it was given at the time,
 * which only a replay of its ticks can mend. */
bool tv_instrument_past_events_changed(const tv_instrument *instrument);

/* Starts fetching what a push will touch into the cache. */
void tv_instrument_prefetch(const tv_instrument *instrument);

/* The estimate as of the latest update, the same whenever it is asked for. False before the first
 * update in the present units. This is where quantiles and forecasts are computed: call it only for
 * what goes out. */
bool tv_instrument_estimate(const tv_instrument *instrument, tv_estimate *estimate);
/* The same, but of the bits of tv_estimate_part only those in `parts`. */
bool tv_instrument_estimate_parts(const tv_instrument *instrument, unsigned parts,
                                  tv_estimate *estimate);

/* The little of that estimate which is cheap enough to look at after every update. */
typedef struct {
    int64_t time_ns;
    double vol;
    double period_s; /* of its bars, or a day for daily closes; otherwise 0 */
} tv_instrument_level;
tv_instrument_level tv_instrument_latest(const tv_instrument *instrument);

/* That estimate's `vol_1d`, for an instrument that has one. */
double tv_instrument_vol_1d(const tv_instrument *instrument);

/* The variance realised since its first tick, and in the latest update. NaN for an option. */
typedef struct {
    double total, last;
} tv_instrument_realized;
tv_instrument_realized tv_instrument_realized_so_far(const tv_instrument *instrument);

/* What a history keeps, at less cost than an estimate: it lacks the forecasts other than `vol_1d`,
 * the realised and usual levels and the next event. */
typedef struct {
    double quantile; /* the 1% point of the next trading day's return */
    double breaches; /* of it so far; NaN if the settings keep no such record */
} tv_day_risk;
bool tv_instrument_summarize(const tv_instrument *instrument, tv_estimate *estimate,
                             tv_day_risk *risk);

/* Whether its estimate has stopped warming, and that estimate's `percentile`, if it has one. */
bool tv_instrument_is_live(const tv_instrument *instrument);
bool tv_instrument_percentile(const tv_instrument *instrument, double *percentile);

/* For how much of a silence since its last tick its market was closed: by its `hours`, or else by
 * the closures that it has lately seen. The times are the wall clock's. */
double tv_instrument_closed_s(const tv_instrument *instrument, int64_t from_ns, int64_t to_ns);

/* Where its alerts stand. The instrument only keeps this, in its snapshot: ticks do not change it,
 * and nothing undoes it. It starts zeroed. */
typedef enum {
    TV_CONDITION_HIGH,
    TV_CONDITION_LOW,
    TV_CONDITION_UNUSUAL,
    TV_CONDITION_SILENT,
    TV_CONDITIONS
} tv_condition;
typedef struct {
    int64_t since_ns[TV_CONDITIONS]; /* tick time, since when it has been turning */
    int64_t rules;                   /* a checksum of the thresholds that it was last held to */
    bool turning[TV_CONDITIONS];     /* it will be raised or cleared if this lasts */
    bool raised[TV_CONDITIONS];
    bool told_live[TV_CONDITIONS]; /* the latest alert that was not historic said raised */
} tv_alert_state;
tv_alert_state *tv_instrument_alerts(tv_instrument *instrument);

/* Why there is no estimate, as a static phrase that names the remedy. */
const char *tv_instrument_lack(const tv_instrument *instrument);

/* Whether its ticks fall outside its `hours`, as local times do that were taken as UTC. If so, and
 * `warning` is not NULL, writes there what to do. `ended`: judge even less than a day of ticks. */
enum { TV_WARNING_SIZE = 256 };
bool tv_instrument_misses_hours(const tv_instrument *instrument, bool ended, char *warning);

/* Cheap facts, as of the latest accepted tick. */
typedef struct {
    uint64_t ticks, updates, jumps;
    int64_t time_ns;  /* where the clock stands */
    int64_t since_ns; /* of its first tick */
    int64_t
        firm_ns; /* a tick before this is late; it is before time_ns while a leap is provisional */
    double silence_s; /* a longer silence is unusual for this feed; 0 until that is known */
} tv_instrument_facts;
tv_instrument_facts tv_instrument_describe(const tv_instrument *instrument);

/* Appends a snapshot: versioned, checksummed, and holding the symbol and the settings. */
void tv_instrument_save(const tv_instrument *instrument, tv_bytes *out);
/* Gives the instrument as it was saved, under the settings that it had then. If those equal
 * `likely`, which may be NULL, it shares them, and in any case it takes its events. NULL on
 * failure. Only TV_ERR_CORRUPT means damage: after TV_ERR_VERSION, TV_ERR_MEMORY or TV_ERR_INVALID
 * (its settings cannot be used on this system) the snapshot is sound. */
tv_instrument *tv_instrument_load(const void *snapshot, size_t size, const char *symbol,
                                  const tv_settings *likely, tv_error *error);

const tv_settings *tv_instrument_settings(const tv_instrument *instrument);
/* Moves to other settings and keeps what it can. `lost` becomes NULL, or a static phrase naming
 * what had to start afresh. False when out of memory, with nothing changed. */
bool tv_instrument_reconfigure(tv_instrument *instrument, const tv_settings *settings,
                               const char **lost);

/* The return that the filter was given by the push that last said `updated`. */
double tv_instrument_last_return(const tv_instrument *instrument);

/* Backfill. Ticks that an instrument lacks go through another, which is then merged into it. Those
 * that give an instrument give NULL when out of memory. */

tv_coverage tv_instrument_coverage(const tv_instrument *instrument);
tv_instrument *tv_instrument_clone(const tv_instrument *instrument);
/* For the ticks before `live`'s first, or for those of one of its holes. A hole may be short, so
 * its instrument starts with what `live` has learned. */
tv_instrument *tv_instrument_create_past(const tv_instrument *live, bool is_hole);
/* `past` has ticks, all in one such place. False when out of memory; `live` is then of no use. */
bool tv_instrument_merge(tv_instrument *live, const tv_instrument *past);

/* Replays. Whether the daemon keeps the bars that lead up to it. Like its alerts, the instrument
 * only holds this, and it starts zeroed. */
typedef struct {
    bool is_kept;
    uint64_t bars; /* since a state was last kept among them */
} tv_keeping;
tv_keeping *tv_instrument_keeping(tv_instrument *instrument);
/* After a push of a bar that was made from ticks: counts that many more of them. */
void tv_instrument_count_ticks(tv_instrument *instrument, uint64_t ticks);
/* Readies a replayed one to take the place of `live`, whose alerts and seq it goes on from. */
void tv_instrument_succeed(tv_instrument *instrument, const tv_instrument *live);
/* From now on its prices come multiplied by `ratio`, which is no move. */
void tv_instrument_rescale(tv_instrument *instrument, double ratio);
/* Appends a snapshot of it under another name. It is of no further use. */
void tv_instrument_save_as(tv_instrument *instrument, const char *symbol, tv_bytes *out);
