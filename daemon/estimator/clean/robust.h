/* `input = robust`: turns real ticks into returns that a filter can believe.
 *
 *     quotes -> cleaner -> jumps and closures -> noise -> pre-averaging */
#pragma once

#include "daemon/estimator/calendar/clock.h"
#include "daemon/estimator/clean/cleaner.h"
#include "daemon/estimator/clean/noise.h"
#include "daemon/estimator/clean/point.h"
#include "daemon/estimator/clean/preaverage.h"
#include "daemon/estimator/clean/quotes.h"
#include "daemon/estimator/clean/range.h"

typedef struct {
    tv_quotes quotes;
    tv_cleaner cleaner;
    tv_noise noise;
    tv_preaverage preaverage;
    tv_range range;

    double level;       /* the trusted moves added up, without jumps and closures */
    double price;       /* of the last trusted tick; NaN for a return */
    double untrusted_s; /* open time since then */
    bool closed;        /* and whether there was a closure in it */
    bool in_closure;
    double closure_move, closure_open_s; /* the move may take in some trading, such as a bar */
    double update_level;                 /* `level` at the last update */
    double unmoved_s;                    /* wall time since the price last changed */
    double bar_variance;                 /* by the range, where the window is one bar; else 0 */
    double excluded; /* the squared jumps and closure moves since the last update */
    double wall_s;   /* since the last update */

    double age_s;          /* all open time */
    tv_average tick_gap_s; /* equal times included */
    tv_average window_s;
    double target_s; /* the length at which the open window ends */
    double variance; /* a second, time of day included, at the last update */

    uint64_t jumps;
    double jump_size;
    double closure_age_s; /* `age_s` at the end of the last long closure, or 0 */
    double jump_age_s;    /* `age_s` when the cleaner last confirmed a jump, or 0 */
    double judged;        /* windows held against an expected variance, at this pace */
    bool dropped; /* the latest trusted tick showed those held before it to be strays; not saved */
} tv_robust;

extern const tv_section tv_robust_section;

/* Starts from this point, forgetting earlier prices but nothing that was learned. */
void tv_robust_start(tv_robust *robust, const tv_point *point);

/* Whether a point only repeats the last price, with no sign of a trade. `bar` may be NULL, and
 * `gap_s` has passed since the point before. */
bool tv_robust_is_repeat(tv_robust *robust, const tv_point *point, const tv_bar_shape *bar,
                         const tv_clock *clock, double gap_s);

/* What the later stages know of the coming move. */
typedef struct {
    double news_variance;
    double least_variance; /* a second */
    bool is_real;          /* whatever it looks like */
} tv_foreseen;

/* Takes any other point after the clock has made `step` to it. True if a window is now due to end.
 */
bool tv_robust_add(tv_robust *robust, const tv_point *point, const tv_bar_shape *bar,
                   tv_elapsed step, tv_clock *clock, const tv_calendar *calendar,
                   const tv_foreseen *foreseen, bool absolute);

/* Whether the point would bear out the ones that are held. */
bool tv_robust_would_confirm(const tv_robust *robust, const tv_point *point, const tv_clock *clock,
                             const tv_calendar *calendar);
/* Of an ordinary move from the last trusted price, `open_s` after the last tick. */
double tv_robust_step_sd(const tv_robust *robust, const tv_clock *clock, double open_s);
/* From now on, so much is added to the level of a price. */
void tv_robust_shift(tv_robust *robust, double shift, bool absolute);
void tv_robust_flag_jump(tv_robust *robust, double size);

/* Whether the feed's pace allows no estimate so soon after the last. */
bool tv_robust_is_too_soon(const tv_clock *clock, double span_s);

/* One window's return. With a variance of v a second, its own is v x effective_dt_s + noise_var. */
typedef struct {
    double move, effective_dt_s, noise_var, span_s;
    double bar_variance; /* the estimate of it from a bar's range, or 0 */
    double excluded;     /* the squared jumps and closure moves that were kept out of it */
    /* The move of the last trusted price, which differs if the window averaged several. */
    double last_move, last_noise_var;
    bool is_averaged;
} tv_return;

/* An update is these three in turn. The first ends the window that is due. */
tv_return tv_robust_close(tv_robust *robust, const tv_clock *clock);
/* Flags a jump if the return is far beyond the `variance` a second that was expected before it.
 * Gives its standard score, or NaN if there is nothing to hold it against yet. */
double tv_robust_judge(tv_robust *robust, const tv_return *taken, double variance,
                       double least_variance);
/* Plans the next window, for the `variance` a second that is now believed. */
void tv_robust_open(tv_robust *robust, const tv_clock *clock, const tv_return *taken,
                    double variance);

/* The feed has changed its pace: what was measured at the old one says nothing of the new. */
void tv_robust_forget_pace(tv_robust *robust);

/* Whether enough windows have passed for the expected variance to be a yardstick. */
bool tv_robust_is_settled(const tv_robust *robust);

/* The variance of the error in one price as the feed shows it. */
double tv_robust_error_variance(const tv_robust *robust, const tv_clock *clock);
