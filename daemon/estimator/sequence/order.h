/* The order of a symbol's ticks: which are late or duplicates, and which times to believe.
 *
 * A tick after an implausible silence is on probation: the clock stays behind until the next tick
 * is no earlier than it. A symbol's first two times come before any pace to judge them by, so they
 * are believed until a tick shows otherwise. Either way, one wild time makes no later tick late. */
#pragma once

#include "daemon/estimator/base/section.h"
#include "proto/tick.h"

/* How many disproved times are remembered, so that a resent one is known as a duplicate. Once
 * there have been more, so is any implausible time that comes right after a late tick. */
enum { TV_DISPROVED_MAX = 32 };

typedef struct {
    int64_t time_ns;
    int64_t seq; /* -1 if no tick at this time had one */
} tv_stamp;

typedef struct {
    uint64_t times_seen; /* distinct believed times */
    int64_t first_ns;    /* the oldest believed */
    tv_stamp last;       /* the newest believed */
    bool on_probation;
    tv_stamp probation;
    uint64_t disproved_count;
    int64_t disproved_ns[TV_DISPROVED_MAX];
    /* Of the latest tick offered. It is not saved, and may only ever cause a refusal, since a
     * journal holds no refused ticks. */
    bool saw_late;
} tv_order;

extern const tv_section tv_order_section;

/* What an accepted tick means for the clock. */
typedef struct {
    bool starts;    /* no earlier time is believed */
    bool bears_out; /* the tick that was on probation comes first */
    bool must_wait; /* this tick is on probation */
} tv_turn;

/* A silence over `plausible_s` leads to probation; INFINITY believes every time.
 * A refusal changes nothing that is saved. */
tv_verdict tv_order_admit(tv_order *order, const tv_tick *tick, double plausible_s, tv_turn *turn);
