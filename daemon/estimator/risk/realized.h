/* The variance that a symbol's price has realised: in all, and over its last trading days.
 * docs/methods.md gives the equations. */
#pragma once

#include "daemon/estimator/base/section.h"
#include "daemon/estimator/calendar/trading_day.h"

enum { TV_REALIZED_SLOTS = 48, TV_REALIZED_DAYS = 21 };

/* Flat, and all zeros before the first price. */
typedef struct {
    bool started, daily;
    double level;
    double uncounted;   /* the part of recent moves that a reversal may still cancel */
    double owed;        /* noise that the moves so far were too small to pay for */
    double doubted;     /* the move to a daily close in doubt, which `total` waits for */
    double total, last; /* `last` is what the latest update added */

    /* Trading time, in slots that end on the clock's half hours. Slot 0 begins a day in UTC. */
    uint64_t slot;
    double along;                     /* the share of that slot which has passed */
    double age_days;                  /* that `days` has seen */
    double paced_days;                /* and `slots` */
    double today_open_s;              /* in days[0] */
    float leaving;                    /* what the present slot held a day ago */
    float days[TV_REALIZED_DAYS + 1]; /* newest first */
    float slots[TV_REALIZED_SLOTS];
} tv_realized;

extern const tv_section tv_realized_section;

typedef struct {
    tv_stretch time;
    double trading_s; /* in that stretch */
    double level;
    double error_variance; /* of one price */
    bool jumped;           /* it holds a jump that later prices have borne out */
    bool is_doubted;       /* a daily close that the next may show to be wrong */
} tv_realized_step;

/* The next move is from this level. */
void tv_realized_start(tv_realized *realized, double level);
void tv_realized_add(tv_realized *realized, const tv_realized_step *step);
/* The close in doubt was wrong. */
void tv_realized_take_back(tv_realized *realized);

/* The variance of a trading day: the last, and the mean of the last 21. NaN until those are seen.
 */
double tv_realized_day(const tv_realized *realized);
double tv_realized_month(const tv_realized *realized, double day_open_s);

/* For a backfill whose ticks lead up to the first of `live`, and may share its day. */
void tv_realized_prepend(tv_realized *live, const tv_realized *past, bool shares_a_day);
