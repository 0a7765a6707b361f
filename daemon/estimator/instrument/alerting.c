/* What alerts need of an instrument. */
#include "daemon/estimator/instrument/state.h"

#include "daemon/estimator/base/units.h"
#include "daemon/estimator/instrument/settings_values.h"

#include <math.h>

/* A shorter gap is a lull. The shortest closures, such as a lunch break, last about an hour. */
#define CLOSURE_MIN_S (0.75 * TV_HOUR_S)
/* Last weekend still tells of this one, and so does the one before if that was missed. */
#define CLOSURE_AGE_MAX_S (15.0 * TV_DAY_S)
/* A close this near to an hour early or late is taken for a change of daylight saving. */
#define SHIFT_SLACK_S 120.0

#define TV_SAVED tv_alert_state
static const tv_field fields[] = {
    TV_INT64(since_ns), TV_FIELD(rules, TV_FIELD_INT64, 0, 0), TV_FLAG(turning), TV_FLAG(raised),
    TV_FLAG(told_live),
};

const tv_section tv_alert_section = {"ALRT", 1, fields, TV_COUNT(fields), NULL};

tv_alert_state *tv_instrument_alerts(tv_instrument *instrument) {
    return &instrument->alerts;
}

bool tv_instrument_percentile(const tv_instrument *instrument, double *percentile) {
    tv_estimate estimate = {.live = tv_instrument_is_live(instrument),
                            .var = tv_instrument_spot_variance(instrument)};
    tv_instrument_add_usual(instrument, &estimate);
    *percentile = estimate.percentile;
    return estimate.has_usual;
}

/* How much of a silence a past gap covers, if it comes again daily, or weekly if it is longer. */
static double covered_s(const tv_gap *gap, int64_t last_ns, double silence_s) {
    const double length_s = tv_seconds_between(gap->from_ns, gap->to_ns),
                 age_s = tv_seconds_between(gap->from_ns, last_ns);
    if (length_s < CLOSURE_MIN_S || length_s > TV_LONG_WEEKEND_S || age_s > CLOSURE_AGE_MAX_S)
        return 0;
    const double period_s = length_s < TV_DAY_S ? TV_DAY_S : TV_WEEK_S;
    double start_s = -remainder(age_s, period_s); /* from the last tick */
    if (age_s + start_s < period_s / 2)
        return 0; /* that is the gap itself, and not its return */
    if (fabs(fabs(start_s) - TV_HOUR_S) < SHIFT_SLACK_S)
        start_s = 0;
    return fmax(0, fmin(start_s + length_s, silence_s) - fmax(start_s, 0));
}

double tv_instrument_closed_s(const tv_instrument *instrument, int64_t from_ns, int64_t to_ns) {
    const tv_calendar *calendar = &instrument->settings->calendar;
    const tv_state *state = &instrument->state;
    const double silence_s = tv_seconds_between(from_ns, to_ns);
    if (tv_pace_is_daily(&state->clock.pace))
        return 0;
    if (calendar->hours.count)
        return silence_s - tv_hours_open_s(&calendar->hours, calendar->zone, from_ns, to_ns);
    double closed_s = 0;
    for (size_t i = 0; calendar->clock == TV_CLOCK_AUTO && i < state->gaps.count; i++)
        closed_s = fmax(closed_s, covered_s(&state->gaps.gaps[i], state->clock.time_ns, silence_s));
    return closed_s;
}
