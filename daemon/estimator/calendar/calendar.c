#include "daemon/estimator/calendar/calendar.h"

#include "daemon/estimator/base/units.h"

double tv_calendar_week_s(const tv_calendar *calendar, int64_t time_ns) {
    const int64_t utc_s = tv_floor_div(time_ns, TV_NS_PER_S);
    const int64_t from_monday_s = utc_s + tv_zone_offset_s(calendar->zone, utc_s) +
                                  3 * TV_DAY_S; /* 1970 began on a Thursday */
    return (double)(from_monday_s - tv_floor_div(from_monday_s, TV_WEEK_S) * TV_WEEK_S);
}
