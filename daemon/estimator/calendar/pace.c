#include "daemon/estimator/calendar/pace.h"

#include "daemon/estimator/calendar/closure.h"
#include "proto/base/bounds.h"

#include <math.h>

#define MEMORY 4096.0 /* gaps: enough to take in a day's slow and busy hours */

/* Bars: gaps agree to within a daylight-saving hour a day, and lead the vote by a few. */
#define PERIOD_TOLERANCE 0.05
#define VOTES_MAX 16.0 /* so that a new period wins within as many bars */

/* Ticks come in clusters, so only a great many mean gaps make a closure. Among bars one missing
 * bar does, once that is over an hour. */
#define CLOSURE_GAPS 50.0
#define CLOSURE_MIN_S 300.0
/* However many prints each order fills in, a closure is also far beyond the wait for the next. */
#define CLOSURE_BURST_GAPS 15.0
#define BURST_GAP_MEMORY_S TV_DAY_S
#define LOG_BURST_GAP_MIN 2.0   /* a shorter one decides nothing */
#define LOG_BURST_GAP_BIAS 0.42 /* of gaps at random, each weighted by its length */
#define CLOSURE_PERIODS 1.5     /* half way to one missing bar */
#define BAR_GAP_MAX_S TV_HOUR_S

/* Doubt costs only a tick's delay, so it starts well before a closure. */
#define PLAUSIBLE_GAPS 12.0
#define PLAUSIBLE_MIN_S 60.0

#define SESSION_S (7.0 * TV_HOUR_S) /* a shorter gap fits inside a stock's session */

/* This many closures in a row are a new pace. So are this many more far shorter gaps than twice the
 * others, in a slow feed, as when bars follow daily history; in a fast one they are only a burst.
 */
#define NEW_PACE_RUN 32.0
#define NIGHT_CLOSURES 7.0 /* what a night counts for, so that a week of closes is enough */
#define FAR_SHORTER 0.25   /* of the mean gap: about one random gap in five is */
#define SLOW_FEED_S 1800.0 /* no burst of trades has a mean gap this long */
/* From here on, the old pace vouches for no silence. Among daily closes, from the first. */
#define HURRY_TO_DOUBT 4.0

/* A market is this many times busier at one hour than at another, and keeps its pace. */
#define LIKE_RATIO 4.0

static void vote(tv_pace *pace, double gap_s) {
    if (fabs(gap_s - pace->period_s) <= PERIOD_TOLERANCE * pace->period_s)
        pace->votes += pace->votes < VOTES_MAX;
    else if (pace->votes > 1)
        pace->votes -= 1;
    else {
        pace->period_s = gap_s;
        pace->votes = 1;
    }
}

/* Each gap counts for as long as it lasted, so those within a burst count for nothing. The mean is
 * of logarithms, so that a busy market's few quiet hours do not rule it. */
static void learn_burst_gap(tv_pace *pace, double gap_s) {
    pace->burst_gap_seen_s = tv_lesser(pace->burst_gap_seen_s, BURST_GAP_MEMORY_S) + gap_s;
    pace->log_burst_gap +=
        ((gap_s > 1 ? log(gap_s) : 0) - pace->log_burst_gap) * (gap_s / pace->burst_gap_seen_s);
    if (pace->log_burst_gap < 1e-30)
        pace->log_burst_gap = 0; /* short of the denormals */
    pace->burst_gap_s =
        pace->log_burst_gap > LOG_BURST_GAP_MIN ? exp(pace->log_burst_gap - LOG_BURST_GAP_BIAS) : 0;
}

static void learn(tv_pace *pace, double gap_s) {
    const double closure_s = tv_pace_closure_s(pace), mean_s = tv_pace_trading_gap_s(pace);
    const bool hurried = mean_s > SLOW_FEED_S && gap_s < FAR_SHORTER * mean_s;
    pace->closure_run =
        gap_s > closure_s ? pace->closure_run + (gap_s > TV_NIGHT_S ? NIGHT_CLOSURES : 1) : 0;
    pace->hurry = hurried ? pace->hurry + 1 : tv_greater(pace->hurry - 2, 0);
    tv_average_add(&pace->gap_s, tv_lesser(gap_s, closure_s), MEMORY);
    if (gap_s < SESSION_S)
        tv_average_add(&pace->session_gap_s, tv_lesser(gap_s, closure_s), MEMORY);
    if (gap_s < SESSION_S && gap_s <= closure_s)
        learn_burst_gap(pace, gap_s);
    tv_average_add(&pace->session_share, gap_s < SESSION_S, MEMORY);
    tv_average_add(&pace->between_share, gap_s >= SESSION_S && gap_s <= TV_NIGHT_S, MEMORY);
    vote(pace, gap_s);
}

bool tv_pace_add(tv_pace *pace, double gap_s) {
    const bool was_daily = tv_pace_is_daily(pace);
    learn(pace, gap_s);
    const bool is_daily = tv_pace_is_daily(pace);
    const bool turned = was_daily ? !is_daily : is_daily && pace->closure_run > NIGHT_CLOSURES;
    if (pace->closure_run < NEW_PACE_RUN && pace->hurry < NEW_PACE_RUN && !turned)
        return false;
    *pace = (tv_pace){0};
    learn(pace, gap_s);
    return true;
}

double tv_pace_wait_s(const tv_pace *pace) {
    return tv_greater(tv_pace_usual_s(pace), tv_pace_is_bars(pace) ? 0 : pace->burst_gap_s);
}

double tv_pace_closure_s(const tv_pace *pace) {
    if (pace->gap_s.count == 0)
        return INFINITY;
    const double ticks_s = tv_greater(tv_greater(CLOSURE_GAPS * tv_pace_trading_gap_s(pace),
                                                 CLOSURE_BURST_GAPS * pace->burst_gap_s),
                                      CLOSURE_MIN_S);
    if (tv_pace_is_bars(pace))
        return tv_greater(CLOSURE_PERIODS * pace->period_s, tv_lesser(ticks_s, BAR_GAP_MAX_S));
    return tv_pace_keeps_sessions(pace) ? tv_lesser(ticks_s, TV_NIGHT_S) : ticks_s;
}

double tv_pace_unusual_s(const tv_pace *pace) {
    return tv_greater(PLAUSIBLE_GAPS * tv_greater(pace->gap_s.mean, pace->burst_gap_s),
                      PLAUSIBLE_MIN_S);
}

double tv_pace_plausible_s(const tv_pace *pace) {
    if (pace->gap_s.count == 0)
        return TV_LONG_WEEKEND_S;
    const bool is_closes = tv_pace_is_bars(pace) && tv_pace_is_daily(pace);
    return pace->hurry >= (is_closes ? 1 : HURRY_TO_DOUBT) ? PLAUSIBLE_MIN_S
                                                           : tv_pace_unusual_s(pace);
}

bool tv_pace_is_like(const tv_pace *pace, const tv_pace *other) {
    const double usual_s = tv_pace_usual_s(pace), other_s = tv_pace_usual_s(other);
    return usual_s == 0 || (tv_pace_is_daily(pace) == tv_pace_is_daily(other) &&
                            usual_s < LIKE_RATIO * other_s && other_s < LIKE_RATIO * usual_s);
}

void tv_pace_merge(tv_pace *pace, const tv_pace *past) {
    if (pace->gap_s.count < tv_lesser(past->gap_s.count, VOTES_MAX)) {
        *pace = *past;
        return;
    }
    tv_average_merge(&pace->gap_s, &past->gap_s, MEMORY);
    tv_average_merge(&pace->session_gap_s, &past->session_gap_s, MEMORY);
    tv_average_merge(&pace->session_share, &past->session_share, MEMORY);
    tv_average_merge(&pace->between_share, &past->between_share, MEMORY);
}
