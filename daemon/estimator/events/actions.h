/* Splits, dividends and rolls: steps in the price that are no return. They are taken out here,
 * once, before any other stage sees the price. */
#pragma once

#include "daemon/estimator/base/section.h"
#include "daemon/estimator/events/notes.h"
#include "daemon/estimator/events/told.h"

/* Starts zeroed. */
typedef struct {
    /* What has been declared for the present day, and has not shown in the prices yet. */
    double split, dividend;
    bool roll;
    bool is_real; /* whatever the day's moves look like */
    int64_t date; /* of the first tick that they could apply to */

    double dividend_evidence; /* the log odds that this feed's prices fall by its dividends */
    double presumed;          /* the ratio of a split that the latest tick was taken for, or 0 */
    double unsaid_split;      /* likewise of any since the last update */
    double unsaid_shift;      /* what has been added to the level since then */
} tv_actions;

extern const tv_section tv_actions_section;

/* The step from the last price to a tick's, in units of the level. */
typedef struct {
    int64_t time_ns, date;
    double move;
    double opening;      /* to a bar's open; NaN without one */
    double range;        /* of that bar, or 0 */
    double volume_ratio; /* over the bar before, or 0 */
    double sd;           /* of an ordinary step like it; 0 if that is not known yet */
    double from_price;   /* NaN for a return */
    bool absolute;
    bool begins_day; /* it is a daily close, or crosses a closure */
    bool daily;
} tv_price_step;

static inline bool tv_actions_are_due(const tv_actions *actions) {
    return actions->split != 0 || actions->dividend != 0 || actions->roll || actions->is_real;
}

/* Gives up on what an earlier day left. */
void tv_actions_expire(tv_actions *actions, int64_t date, int64_t time_ns, tv_notes *notes);
/* Takes up those that a tick has reached since the one at `from_ns`, and those on the tick itself.
 * True if one is a roll that was given with its instant, and so is this very step. */
bool tv_actions_declare(tv_actions *actions, const tv_told *told, int64_t from_ns,
                        const tv_tick *tick);
/* What must be added to the level for those that the step shows. */
double tv_actions_apply(tv_actions *actions, const tv_price_step *step, bool is_roll,
                        tv_notes *notes);

/* The ratio of the split that explains a step, or 0 if it is more likely a real move. */
double tv_split_shown_by(const tv_price_step *step);
