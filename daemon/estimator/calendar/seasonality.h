/* How variance goes with the time of the week: a factor for each half hour of the day, a finer one
 * for each five minutes, as at the open or at scheduled news, and one for each day of the week.
 *
 * A day is measured as it passes and folded in when it is over, so the half hours never explain
 * today's moves by themselves. Times are seconds from local Monday 00:00. */
#pragma once

#include "daemon/estimator/base/section.h"
#include "daemon/estimator/calendar/cycle.h"
#include "daemon/estimator/calendar/habit.h"
#include "daemon/estimator/calendar/opening.h"

enum { TV_SEASONALITY_BINS = 48 };
/* A return over a longer span covers most of a session, and has no time of day. */
#define TV_SEASONAL_SPAN_MAX_S (6 * 3600.0)

typedef struct {
    double day_s; /* wall time since the last fold */
    float log_variance[TV_SEASONALITY_BINS],
        days[TV_SEASONALITY_BINS];         /* the mean of so many days */
    float factor_log[TV_SEASONALITY_BINS]; /* the same, smoothed and shrunk */
    double today_variance[TV_SEASONALITY_BINS];
    float today_s[TV_SEASONALITY_BINS];
    tv_day_habit habit;

    tv_cycle fine, week;
    float fine_excess[TV_FINE_BINS], week_excess[TV_WEEKDAYS];
    uint8_t fine_passes[TV_FINE_BINS], week_passes[TV_WEEKDAYS];

    tv_opening opening;
} tv_seasonality;

extern const tv_section tv_seasonality_section;

/* Lets wall time pass, and folds the day in once it is whole. */
void tv_seasonality_age(tv_seasonality *seasonality, double wall_s);
/* Records `variance` a second over the `span_s` from `from_s`. The span is under a day. */
void tv_seasonality_add(tv_seasonality *seasonality, double from_s, double span_s, double variance,
                        double usual_span_s);
/* The mean factor over such a span, which has just passed. */
double tv_seasonality_over(const tv_seasonality *seasonality, double from_s, double span_s);
/* The mean factor over the next `span_s` of open market from `from_s`. 1 until a day has been seen.
 */
typedef struct {
    double mean;
    double next_session; /* the share of it that comes after a closure */
} tv_season_ahead;
tv_season_ahead tv_seasonality_ahead(const tv_seasonality *seasonality, double from_s,
                                     double span_s);

static inline double tv_seasonality_now(const tv_seasonality *seasonality, double time_s) {
    return tv_seasonality_ahead(seasonality, time_s, 0).mean;
}

/* Whether it has lately traded at this time of day. A print after hours is no opening. */
bool tv_seasonality_is_usual_time(const tv_seasonality *seasonality, double time_s);

/* For a feed of closes, where a return belongs to the day on which it ends. */
void tv_seasonality_add_day(tv_seasonality *seasonality, double end_s, double variance);
double tv_seasonality_of_day(const tv_seasonality *seasonality, double end_s);
/* The mean factor over so many trading days after the one that `end_s` is in. */
double tv_seasonality_days_ahead(const tv_seasonality *seasonality, double end_s, double days);

/* For a symbol that was saved without its habit: every half hour that it has seen is open. */
void tv_seasonality_presume_open(tv_seasonality *seasonality);

/* For a backfill: the days that `past` has seen fill what room the memory has. */
void tv_seasonality_merge(tv_seasonality *seasonality, const tv_seasonality *past);
