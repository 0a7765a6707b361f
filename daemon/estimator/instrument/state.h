/* The inside of tv_instrument, for the estimator alone. tv_state holds no pointers. */
#pragma once

#include "daemon/estimator/calendar/holes.h"
#include "daemon/estimator/calendar/hours_tally.h"
#include "daemon/estimator/clean/robust.h"
#include "daemon/estimator/covariance/returns.h"
#include "daemon/estimator/events/actions.h"
#include "daemon/estimator/events/news.h"
#include "daemon/estimator/events/passed.h"
#include "daemon/estimator/forecast/floor.h"
#include "daemon/estimator/forecast/forecast.h"
#include "daemon/estimator/instrument.h"
#include "daemon/estimator/instrument/rollback.h"
#include "daemon/estimator/risk/realized.h"
#include "daemon/estimator/risk/usual.h"
#include "daemon/estimator/risk/value_at_risk.h"
#include "daemon/estimator/sequence/order.h"

/* What an estimate takes from outside the filter, frozen at the latest update. */
typedef struct {
    int64_t time_ns;
    uint64_t ticks, jumps;
    bool jump, is_annual_guessed;
    double jump_size;
    double presumed_split; /* or 0 */
    double price;          /* NaN if there is none */
    double annual_factor, error_variance, usual_gap_s;
} tv_last_update;

typedef struct {
    uint64_t ticks, updates;
    uint64_t informed_updates; /* since the price first moved */
    double loglik;
    tv_point last_point;
    tv_clock clock;

    /* Prices and returns both become a level: the price's own plus `offset`, or the sum. */
    bool started, priced;
    double level, offset;

    /* Under `input = raw`: the level at the last update, and the time since. */
    double raw_level, raw_s;

    tv_actions actions;
    tv_events_passed passed;
    tv_robust robust;
    tv_floor floor;
    double doubted_s; /* the open time up to a daily close in doubt, which the risk has had */
    /* Every tick touches all of the above, and the first few members of these two. */
    tv_news news;
    tv_returns returns;

    /* Only an update touches the rest. */
    tv_last_update last_update;
    tv_forecaster forecaster;
    tv_seasonality seasonality;
    tv_risk_state risk;
    tv_realized realized;
    tv_usual usual;
    tv_holes holes;
} tv_state;

/* Of the members that are no stage's own. */
extern const tv_section tv_state_section;
extern const tv_section tv_alert_section, tv_keeping_section;

struct tv_instrument {
    char symbol[TV_SYMBOL_MAX + 1];
    tv_alert_state alerts;
    tv_keeping keeping;
    tv_notes notes; /* of the latest tick; not saved */
    /* What every tick touches lies together, from the count of notes into the state. */
    const tv_settings *settings;
    tv_filter *filter;
    tv_rollback *rollback; /* the checkpoint, or NULL; see undo.c */
    size_t undone;         /* by the latest push, like the next; not saved */
    int64_t undone_after_ns;
    tv_event_match match; /* of the symbol in its settings' events */
    tv_order order;
    /* A checkpoint copies the filter and everything from here on. */
    tv_state state;
    tv_observation observation; /* what the last update gave the filter; not saved */
    tv_hours_tally hours_tally; /* since it was loaded or its hours changed; not saved */
    char padding[64];           /* since it is copied in whole blocks */
};

/* NULL when out of memory. */
tv_filter *tv_instrument_new_filter(const tv_settings *settings, const char *symbol);
tv_schedule tv_instrument_schedule(const tv_instrument *instrument, int64_t now_ns);
/* The usual time between updates, on its clock. 0 before the first. */
double tv_instrument_update_gap_days(const tv_instrument *instrument);
/* Starts the clock and the input from this point. */
void tv_state_start(tv_state *state, const tv_point *point, int64_t time_ns);
/* Forgets what the stages after the clock have learned, but for the count of jumps. */
void tv_state_forget_input(tv_state *state);

/* Takes a screened tick that is no earlier than the clock through every stage after the order. True
 * if it made an update. */
bool tv_instrument_apply(tv_instrument *instrument, const tv_tick *tick);

/* undo.c. Whatever changes an instrument other than by a tick must do so through `amend`, or after
 * `settle`, since a snapshot holds only the checkpoint and the ticks since. */

/* Adds to a counter in the state, and in the checkpoint. */
void tv_instrument_add_to_counter(tv_instrument *instrument, uint64_t *counter, uint64_t more);
/* Lets every provisional tick stand. */
void tv_instrument_settle(tv_instrument *instrument);
/* Makes a change beneath the provisional ticks, which are then applied again and stay provisional.
 * `settings` are the instrument's after the change, and must accept those ticks. False when out of
 * memory, which is also what `change` says by false, having changed nothing. */
typedef bool tv_amendment(tv_instrument *instrument, void *context);
bool tv_instrument_amend(tv_instrument *instrument, const tv_settings *settings,
                         tv_amendment *change, void *context);
/* For one that was loaded as its checkpoint: applies the log. False when out of memory. */
bool tv_instrument_resume(tv_instrument *instrument);

/* told.c */
tv_told tv_instrument_told(const tv_instrument *instrument, int64_t now_ns);
static inline bool tv_instrument_has_events(const tv_instrument *instrument) {
    return instrument->match.globs || instrument->match.own;
}
static inline bool tv_instrument_has_news(const tv_instrument *instrument) {
    return tv_instrument_has_events(instrument) || instrument->state.news.is_under_way;
}
double tv_instrument_day_open_s(const tv_instrument *instrument);
/* Of an ordinary trading day, with its night. 0 before the price has moved. */
double tv_instrument_day_variance(const tv_instrument *instrument);
tv_news_basis tv_instrument_news_basis(const tv_instrument *instrument);
/* Before the clock moves to the tick: takes a split, a dividend or a roll out of its level. */
void tv_instrument_take_out_actions(tv_instrument *instrument, const tv_tick *tick, tv_point *point,
                                    const tv_bar_shape *bar);
/* After it has: what is known of the move to that point. */
tv_foreseen tv_instrument_foresee(const tv_instrument *instrument, const tv_point *point);
/* At an update that spanned `open_s`: gives the variance that news added to it. */
tv_news_variance tv_instrument_take_news(tv_instrument *instrument, double open_s);
void tv_instrument_pass_events(tv_instrument *instrument);
typedef struct {
    double variance, own;
} tv_news_ahead;
tv_news_ahead tv_instrument_news_ahead(const tv_instrument *instrument, const tv_schedule *schedule,
                                       const tv_risk_horizon *horizon, tv_event_names *names);

/* update.c: publishes a daily close that the cleaner holds, as real until the next says otherwise.
 */
void tv_instrument_doubt(tv_instrument *instrument, const tv_point *point);
/* update.c: the close that was in doubt has been dropped. */
void tv_instrument_drop_close(tv_instrument *instrument);

/* update.c: takes the return that is due through the filter and the later stages. */
void tv_instrument_update(tv_instrument *instrument, const tv_tick *tick, const tv_point *point);

/* update.c: after a repeat of the last price, dates the last estimate anew. True if it has. */
bool tv_instrument_carry(tv_instrument *instrument, int64_t time_ns);

/* estimate.c: the variance of the return over `horizon_s` of open market after the last update,
 * without news. */
double tv_instrument_open_variance(const tv_instrument *instrument, double horizon_s);
/* The estimate without its forecasts and what rests on them, its usual level or its next event. */
bool tv_instrument_spot_estimate(const tv_instrument *instrument, tv_estimate *estimate);
/* The estimate's `var`, without the cost of its band. */
double tv_instrument_spot_variance(const tv_instrument *instrument);

/* risk.c: the last stages of an update. */
void tv_instrument_update_risk(tv_instrument *instrument, double open_s,
                               const tv_news_variance *news);
/* As tv_instrument_risk_forecast, and `own` is the part of its variance that is its own news. */
bool tv_instrument_marginal(const tv_instrument *instrument, const tv_risk_horizon *horizon,
                            const double *p, size_t p_count, tv_risk_forecast *forecast, bool *live,
                            double *own);
/* Adds vol_1d and the realised figures. `day_open`
 * is tv_instrument_open_variance over tv_instrument_day_open_s, which the caller has at hand. */
void tv_instrument_add_daily(const tv_instrument *instrument, double day_open,
                             tv_estimate *estimate);

/* usual.c: samples an update that spanned `open_s`, and adds to an estimate how unusual it is. */
void tv_instrument_update_usual(tv_instrument *instrument, double open_s);
void tv_instrument_add_usual(const tv_instrument *instrument, tv_estimate *estimate);
