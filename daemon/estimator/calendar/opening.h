/* The first minutes after a closure, in which a market finds its price. They are often several
 * times as wild as the time of day explains, and the first minute most of all.
 *
 * Each stretch of them has a factor. It is learned against the variance from before the closure,
 * since that is all that a forecast across the night can know. Times count from the opening. */
#pragma once

enum { TV_OPENING_STRETCHES = 3 };

/* Starts zeroed. All doubles. */
typedef struct {
    double passed_s; /* of the opening that is under way, or 0 */
    double before;   /* the variance at the closure before it */
    double excess[TV_OPENING_STRETCHES], openings[TV_OPENING_STRETCHES]; /* a mean, of so many */
} tv_opening;

#define TV_OPENING_AFTER_S 1800.0 /* a shorter closure has no opening after it */
#define TV_OPENING_S 600.0        /* after which it has no effect */
#define TV_OPENING_FACTOR_MAX 100.0

/* The mean factor over a span, or the factor at `from_s` if it has no length. */
double tv_opening_over(const tv_opening *opening, double from_s, double span_s);

/* The same over the span that has just passed, which is 1 outside an opening. */
double tv_opening_just_passed(const tv_opening *opening, double span_s);

/* Call before each return, which ends at `end_s`, with the variance as it then stands. Gives the
 * variance to measure the return against, or 0 if no opening is under way. */
double tv_opening_advance(tv_opening *opening, double end_s, double span_s, double variance);
/* `ratio` is that return's square over what that variance and all the seasonality would give. */
void tv_opening_learn(tv_opening *opening, double span_s, double ratio);
