#include "daemon/estimator/calendar/hours_tally.h"

#include "daemon/estimator/base/units.h"

#include <stdio.h>
#include <string.h>

/* A longer step may be between daily closes, whose time of day means nothing. */
#define INTRADAY_S (6.0 * TV_HOUR_S)
enum { STEPS_MIN = 20 };
/* A zone one hour from UTC puts about an eighth of a day's ticks outside. Auctions and late prints
 * can do as much, but those do not go away when the times are taken as local. */
#define SOME_SHARE 0.05
#define LOCAL_FITS_BETTER 4.0

void tv_hours_tally_add(tv_hours_tally *tally, const tv_calendar *calendar, const tv_elapsed *step,
                        int64_t time_ns) {
    tally->wall_s += step->wall_s;
    if (step->wall_s == 0 || step->wall_s > INTRADAY_S)
        return;
    const int64_t from_ns = time_ns - (int64_t)(step->wall_s * TV_NS_PER_S);
    tally->steps++;
    tally->outside += step->open_s == 0;
    tally->outside_if_local += tv_calendar_open_as_local_s(calendar, from_ns, time_ns) == 0;
}

static bool is_most(const tv_hours_tally *tally) {
    return 2 * tally->outside > tally->steps;
}

static bool fits_as_local(const tv_hours_tally *tally) {
    return LOCAL_FITS_BETTER * (double)tally->outside_if_local < (double)tally->outside;
}

bool tv_hours_tally_misses(const tv_hours_tally *tally, bool ended) {
    if (tally->steps < STEPS_MIN || (!ended && tally->wall_s < TV_DAY_S))
        return false;
    return is_most(tally) ||
           (fits_as_local(tally) && (double)tally->outside > SOME_SHARE * (double)tally->steps);
}

void tv_hours_tally_merge(tv_hours_tally *live, const tv_hours_tally *past) {
    if (!tv_hours_tally_misses(past, true))
        return;
    *live = *past;
    live->wall_s += TV_DAY_S; /* the past has ended, so there is nothing to wait for */
}

#define FINDING "%s ticks fall outside hours (%.0f%%); "

void tv_hours_tally_explain(const tv_hours_tally *tally, const char *zone_name, char *text,
                            size_t size) {
    const char *amount = is_most(tally) ? "most" : "many";
    const double percent = 100 * (double)tally->outside / (double)tally->steps;
    if (fits_as_local(tally))
        snprintf(text, size,
                 FINDING "their times seem to be local ones that were taken as UTC: give "
                         "--timezone %s, or send times with their zone",
                 amount, percent, zone_name);
    else if (strcmp(zone_name, "UTC") == 0)
        snprintf(text, size,
                 FINDING "the hours are taken as UTC: set timezone to the market's zone, and give "
                         "--timezone for times that carry none",
                 amount, percent);
    else
        snprintf(text, size,
                 FINDING "check that the hours are those of %s, and give --timezone for times that "
                         "carry no zone and are not UTC",
                 amount, percent, zone_name);
}
