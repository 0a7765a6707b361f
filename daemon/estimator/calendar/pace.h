/* How often a feed ticks, and so how long a silence must be to mean something. */
#pragma once

#include "daemon/estimator/base/units.h"
#include "proto/base/average.h"

#include <stdbool.h>

typedef struct {
    tv_average gap_s; /* between distinct times */
    double period_s;  /* the commonest recent gap, by majority vote */
    double votes;
    /* Gaps that fit inside a session: their mean and their share. And the share of those too long
     * for a session but too short for a night. */
    tv_average session_gap_s, session_share, between_share;
    double log_burst_gap,
        burst_gap_seen_s;      /* of the gap that a random moment of a session falls in */
    double burst_gap_s;        /* the usual wait between bursts, from log_burst_gap */
    double closure_run, hurry; /* evidence of a slower pace, and of a faster */
} tv_pace;

/* `gap_s` is positive. True if the feed has changed its pace, and the old one is forgotten. */
bool tv_pace_add(tv_pace *pace, double gap_s);

/* The next five are inline because each tick asks several times. */

/* In a thin stock, even a night is only a few gaps long. It shows by standing apart from them:
 * about half the gaps at least fit in a session, and hardly any lies between a session and a night.
 */
static inline bool tv_pace_keeps_sessions(const tv_pace *pace) {
    const double session_share_min = 0.45, between_share_max = 0.03;
    return pace->session_share.mean >= session_share_min &&
           pace->between_share.mean <= between_share_max;
}

static inline double tv_pace_trading_gap_s(const tv_pace *pace) {
    return tv_pace_keeps_sessions(pace) ? pace->session_gap_s.mean : pace->gap_s.mean;
}

/* Whether it comes at regular intervals, other than those of the prints in a burst. */
static inline bool tv_pace_is_bars(const tv_pace *pace) {
    const double votes_min = 3;      /* random gaps seldom agree three times running */
    const double period_min_s = 0.5; /* the prints in a burst can be evenly spaced too */
    return pace->votes >= votes_min && pace->period_s >= period_min_s;
}

/* The period of bars, else the mean gap while it trades. 0 until there has been a gap. */
static inline double tv_pace_usual_s(const tv_pace *pace) {
    return tv_pace_is_bars(pace) ? pace->period_s : tv_pace_trading_gap_s(pace);
}

/* Whether each gap spans a night, as with daily closes. */
static inline bool tv_pace_is_daily(const tv_pace *pace) {
    return tv_pace_usual_s(pace) >= TV_DAY_S / 2.0;
}

/* The usual gap, but for prints that come in bursts it is the wait between bursts. */
double tv_pace_wait_s(const tv_pace *pace);
/* A longer silence is a closure. */
double tv_pace_closure_s(const tv_pace *pace);
/* A longer silence is unusual. Needs a gap to have been seen. */
double tv_pace_unusual_s(const tv_pace *pace);
/* A tick after a longer silence may bear a wrong time. */
double tv_pace_plausible_s(const tv_pace *pace);

/* Whether what was measured at one holds at the other. A pace not yet known is like any. */
bool tv_pace_is_like(const tv_pace *pace, const tv_pace *other);
/* For a backfill, from a pace that is like it. */
void tv_pace_merge(tv_pace *pace, const tv_pace *past);
