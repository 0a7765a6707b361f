/* `input = robust`: turns real ticks into returns that a filter can believe.
 *
 *     quotes -> cleaner -> jumps and closures -> noise -> window -> time of day -> observation */
#pragma once

#include "daemon/estimator/calendar/clock.h"
#include "daemon/estimator/calendar/seasonality.h"
#include "daemon/estimator/clean/cleaner.h"
#include "daemon/estimator/clean/noise.h"
#include "daemon/estimator/clean/point.h"
#include "daemon/estimator/clean/preaverage.h"
#include "daemon/estimator/clean/quotes.h"
#include "daemon/estimator/filter/filter.h"
#include "daemon/estimator/forecast/variance_ratio.h"

typedef struct {
    tv_quotes quotes;
    tv_cleaner cleaner;
    tv_noise noise;
    tv_preaverage preaverage;
    tv_variance_ratio variance_ratio;

    double level;       /* the trusted moves added up, without jumps and closures */
    double price;       /* of the last trusted tick; NaN for a return */
    double untrusted_s; /* open time since then */
    bool closed;        /* and whether there was a closure in it */
    bool in_closure;
    double closure_move, closure_open_s; /* the move may take in some trading, such as a bar */
    double wall_s;                       /* since the last update */

    double age_s;          /* all open time */
    tv_average tick_gap_s; /* equal times included */
    tv_average window_s;
    double target_s; /* the length at which the open window ends */
    double variance; /* a second, time of day included, at the last update */

    uint64_t jumps;
    double jump_size;
    double shift_age_s; /* `age_s` at the last level shift, or 0 */

    tv_seasonality seasonality;
} tv_robust;

/* Starts from this point, forgetting earlier prices but nothing that was learned. */
void tv_robust_start(tv_robust *robust, const tv_point *point);

/* Takes a point after the clock has made `step` to it. True if a window is now due to end. */
bool tv_robust_add(tv_robust *robust, const tv_point *point, tv_elapsed step, tv_clock *clock,
                   const tv_settings *settings);

/* Ends that window and updates the filter with it. Returns the log predictive density. */
double tv_robust_update(tv_robust *robust, tv_filter *filter, tv_clock *clock,
                        const tv_settings *settings, tv_observation *observation);

/* What the filter's variance is multiplied by, averaged over `horizon_s` after `time_ns`: time of
 * day and the variance ratio. At horizon 0, for the variance now. Changes only with an update. */
double tv_robust_scale(const tv_robust *robust, const tv_settings *settings, int64_t time_ns,
                       double horizon_s);

/* The variance of the error in one price as the feed shows it. */
double tv_robust_error_variance(const tv_robust *robust, const tv_clock *clock);
