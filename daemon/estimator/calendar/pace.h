/* How often a feed ticks, and so how long a silence must be to mean something. */
#pragma once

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

/* Whether it comes at regular intervals, other than those of the prints in a burst. */
bool tv_pace_is_bars(const tv_pace *pace);
/* The period of bars, else the mean gap while it trades. 0 until there has been a gap. */
double tv_pace_usual_s(const tv_pace *pace);
/* The same, but for prints that come in bursts it is the wait between bursts. */
double tv_pace_wait_s(const tv_pace *pace);
/* A longer silence is a closure. */
double tv_pace_closure_s(const tv_pace *pace);
/* A longer silence is unusual. Needs a gap to have been seen. */
double tv_pace_unusual_s(const tv_pace *pace);
/* A tick after a longer silence may bear a wrong time. */
double tv_pace_plausible_s(const tv_pace *pace);
/* Whether each gap spans a night, as with daily closes. */
bool tv_pace_is_daily(const tv_pace *pace);

/* Whether what was measured at one holds at the other. A pace not yet known is like any. */
bool tv_pace_is_like(const tv_pace *pace, const tv_pace *other);
/* For a backfill, from a pace that is like it. */
void tv_pace_merge(tv_pace *pace, const tv_pace *past);
