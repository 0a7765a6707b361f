/* Tells stray prints from real moves.
 *
 * A tick far from the last trusted one is held. If the price comes back, it was a stray. If it
 * stays away for a few ticks, it has moved, so the cleaner cannot lock onto a stale price. */
#pragma once

#include "proto/base/average.h"

#include <stdbool.h>
#include <stdint.h>

enum { TV_HELD_MAX = 2 }; /* with the next tick, a median that outvotes a pair of strays */

typedef struct {
    double level;    /* the last trusted */
    tv_average move; /* the size of a tick's move, when it moves at all */
    uint64_t held_count;
    double held[TV_HELD_MAX];
} tv_cleaner;

/* What the rest of the instrument expects of a move. */
typedef struct {
    double gap_sd;    /* of the price since the last trusted tick */
    double window_sd; /* of a window's return */
    double first_far; /* what counts as far before the feed's own moves are known */
    bool sparse;      /* each tick is an update, so waiting is dear */
    bool daily;       /* and each is a close */
    bool vouched;     /* the tick itself shows that its move was traded */
} tv_expectation;

typedef struct {
    bool trusted;
    bool dropped; /* it came back, so the ticks that were held are strays */
    double move;  /* from the previous trusted level to the present one */
    double jump;  /* the move to the held price, if it was beyond `jump_limit`; else 0 */
    double jump_limit;
} tv_cleaned;

tv_cleaned tv_cleaner_add(tv_cleaner *cleaner, double level, const tv_expectation *expected);
/* Whether this level stays with the held ones, and is the last that they wait for. */
bool tv_cleaner_would_confirm(const tv_cleaner *cleaner, double level,
                              const tv_expectation *expected);
