/* A symbol's value at risk: the variance of open market, plus nights and weekends, corrected by how
 * past forecasts fared, and spread over learned tails.
 *
 * Learning happens at four fixed horizons, whatever the settings ask for. Any other horizon takes
 * what its neighbours have learned, so a change of settings loses only the record. */
#pragma once

#include "daemon/estimator/base/section.h"
#include "daemon/estimator/calendar/schedule.h"
#include "daemon/estimator/risk/nights.h"
#include "daemon/estimator/risk/record.h"
#include "daemon/estimator/risk/tails.h"

/* What the earlier stages say as of the latest update. */
typedef struct {
    /* The variance of the return over so much open market. */
    double (*over)(const void *context, double open_s);
    const void *context;
    const tv_schedule *schedule;
} tv_risk_source;

/* From one update of the filter to the next. */
typedef struct {
    tv_stretch time; /* tv_risk_update works out its wall_s */
    double level;    /* the trusted price at its end, with all its jumps and closure moves */
    double news_open, news_closed; /* the variance that news added to it */
    bool live;                     /* the estimate is */
    bool has_returns;              /* else `level` means nothing */
} tv_risk_step;

/* What is learned at one of the fixed horizons. */
typedef struct {
    tv_pending pending;
    double bias, count; /* the variance is multiplied by one plus the bias */
    tv_tails tails;
} tv_calibration;

enum { TV_CALIBRATIONS = 4 };
#define TV_SERIAL_MEMORY_DAYS 1000.0

/* Flat, and all zeros before the first update. */
typedef struct {
    uint64_t updates; /* seen here, which a symbol from an earlier release has not */
    int64_t time_ns;
    double level;
    tv_risk_mark open; /* open time, and the price without its moves over closures */
    tv_trading_days days;
    tv_nights nights;
    double day_variance;    /* of open market, as expected when the trading day began */
    double closes_variance; /* of a day, by the daily closes that came before these ticks, or 0 */
    double rival_variance;  /* RiskMetrics' for a day */
    /* For daily closes: the last standardised return, and the mean product of each with the next.
     */
    double last_score;
    tv_average serial;
    tv_calibration calibrations[TV_CALIBRATIONS];
    tv_track_record records[TV_RISK_HORIZONS_MAX];
} tv_risk_state;

extern const tv_section tv_risk_section;

/* Takes an update of the filter. Nothing is learned or scored unless the estimate is live. Gives
 * the step's time, with its wall_s. */
tv_stretch tv_risk_update(tv_risk_state *state, const tv_risk_settings *settings, tv_risk_step step,
                          const tv_risk_source *given);

/* Of the coming trading day with its night, as expected when the last began. 0 until it is live. */
double tv_risk_day_variance(const tv_risk_state *state);
/* The latest update's price was wrong, so no forecast is to be held to it. It stands at `level`. */
void tv_risk_take_back(tv_risk_state *state, double level);

/* The variance without news, and the tails, as of the latest update. */
double tv_risk_variance(const tv_risk_state *state, const tv_risk_horizon *horizon,
                        const tv_risk_source *source);
tv_tails tv_risk_tails(const tv_risk_state *state, const tv_risk_horizon *horizon);
bool tv_risk_is_live(const tv_risk_state *state, const tv_risk_horizon *horizon);

/* Keeps the record of each horizon that stays, if the points do. */
void tv_risk_reconfigure(tv_risk_state *state, const tv_risk_settings *old,
                         const tv_risk_settings *settings);
/* Forgets all that rests on the clock or the way that prices are read, but not the tails or the
 * record. */
void tv_risk_restart(tv_risk_state *state);
/* Adds what `past` learned from other ticks, under the same settings. */
void tv_risk_merge(tv_risk_state *live, const tv_risk_state *past);
