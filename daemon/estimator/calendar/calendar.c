#include "daemon/estimator/calendar/calendar.h"

#include "daemon/estimator/base/units.h"
#include "daemon/estimator/calendar/sessions.h"

double tv_calendar_open_s(const tv_calendar *calendar, int64_t from_ns, int64_t to_ns) {
    return calendar->market ? tv_sessions_open_s(calendar->market, from_ns, to_ns)
                            : tv_hours_open_s(&calendar->hours, calendar->zone, from_ns, to_ns);
}

double tv_calendar_open_as_local_s(const tv_calendar *calendar, int64_t from_ns, int64_t to_ns) {
    if (!calendar->market)
        return tv_hours_open_s(&calendar->hours, NULL, from_ns, to_ns);
    const int64_t to_s = tv_floor_div(to_ns, TV_NS_PER_S),
                  from_s = tv_floor_div(from_ns, TV_NS_PER_S);
    const int32_t offset_s = tv_zone_offset_s(calendar->zone, to_s);
    return tv_sessions_open_s(calendar->market, tv_ns_of((double)(from_s - offset_s)),
                              tv_ns_of((double)(to_s - offset_s + 1)));
}

double tv_calendar_week_s(const tv_calendar *calendar, int64_t time_ns) {
    const int64_t utc_s = tv_floor_div(time_ns, TV_NS_PER_S);
    const int64_t from_monday_s = utc_s + tv_zone_offset_s(calendar->zone, utc_s) +
                                  3 * TV_DAY_S; /* 1970 began on a Thursday */
    return (double)(from_monday_s - tv_floor_div(from_monday_s, TV_WEEK_S) * TV_WEEK_S);
}
