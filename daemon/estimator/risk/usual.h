/* A symbol's usual volatility: how the present compares with its last year, and with a day ago.
 *
 * It compares the logarithm of the variance with the time of day taken out, which is called the
 * level here. A level is sampled each quarter of an hour of trading, or at each daily close. */
#pragma once

#include "daemon/estimator/base/section.h"
#include "daemon/estimator/calendar/trading_day.h"
#include "daemon/estimator/risk/sketch.h"

/* The year is three periods. A fourth, the oldest, fades as the newest fills. */
enum { TV_USUAL_PERIODS = 4, TV_USUAL_SLOTS = 96, TV_USUAL_BINS = 48 };

/* Flat, and all zeros before the first sample. */
typedef struct {
    /* A level is the log variance plus `offset`. While all the past is of one pace, that makes it
     * blind to revisions of the annual factor. After that, the factor's logarithm is added too. */
    double offset;
    bool is_annual, daily;
    double log_annual_factor;

    int64_t period;                      /* the newest, counted from 1970 */
    double faded;                        /* the share of the oldest that no longer counts */
    tv_sketch periods[TV_USUAL_PERIODS]; /* newest first; weights are trading days */
    uint64_t samples;
    double sampled_days, unsampled_days;
    double median; /* of the levels */

    /* What the calendar leaves of the time of day, beside the log variance of recent days. */
    double recent;
    float departures[TV_USUAL_BINS];

    /* The last trading day's samples of log variance, by slot of trading time. */
    double slot, first_slot; /* the latest sampled, and the first at this pace, each plus one */
    float day[TV_USUAL_SLOTS];
    float day_before;      /* what the latest slot held a day ago */
    double closes[2];      /* for daily closes: the last two annual variances' logarithms */
    double close_gap_days; /* and the trading days between them */
} tv_usual;

extern const tv_section tv_usual_section;

/* The present, as the published estimate has it. */
typedef struct {
    int64_t time_ns;
    double var; /* positive */
    double time_of_day_s;
    double seasonal_factor; /* that `var` includes for that time */
    double annual_factor;
} tv_usual_reading;

/* Counts an update that has moved `days` on. True if it is to be sampled. */
bool tv_usual_is_due(tv_usual *usual, const tv_trading_days *days, double open_s);
void tv_usual_sample(tv_usual *usual, const tv_trading_days *days, const tv_usual_reading *now);

/* Each is NaN until there is enough past to tell. */
typedef struct {
    double usual_vol, percentile, change_1d;
} tv_usual_report;
tv_usual_report tv_usual_compare(const tv_usual *usual, const tv_trading_days *days,
                                 const tv_usual_reading *now);

/* For when a day of the clock has come to mean something else. */
void tv_usual_change_units(tv_usual *usual);
/* Adds the year that `past` saw in other ticks, which `is_alike` says came at a like pace. */
void tv_usual_merge(tv_usual *live, const tv_usual *past, bool is_alike);
