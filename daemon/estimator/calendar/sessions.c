#include "daemon/estimator/calendar/sessions.h"

#include "daemon/estimator/base/units.h"
#include "proto/base/bounds.h"

/* Of the open time since the origin, the whole seconds, and the fraction if it is open then. */
static double open_before_s(const tv_market *market, int64_t time_ns, double *fraction_s) {
    const int64_t time_s = tv_floor_div(time_ns, TV_NS_PER_S);
    const tv_session s = tv_market_session(market, tv_market_index_at(market, time_s));
    const bool in_break = time_s >= s.break_start_s && time_s < s.break_end_s;
    const int64_t past_ns = (time_ns % TV_NS_PER_S + TV_NS_PER_S) % TV_NS_PER_S;
    *fraction_s = time_s >= s.open_s && !in_break ? (double)past_ns / TV_NS_PER_S : 0;
    const double break_s =
        tv_within((double)(time_s - s.break_start_s), 0, (double)(s.break_end_s - s.break_start_s));
    return s.open_before_s + tv_greater((double)(time_s - s.open_s), 0) - break_s;
}

double tv_sessions_open_s(const tv_market *market, int64_t from_ns, int64_t to_ns) {
    double from_fraction_s, to_fraction_s;
    const double from_s = open_before_s(market, from_ns, &from_fraction_s);
    const double to_s = open_before_s(market, to_ns, &to_fraction_s);
    return tv_greater(to_s - from_s + (to_fraction_s - from_fraction_s), 0);
}

int64_t tv_sessions_date(const tv_market *market, int64_t time_s) {
    const tv_market_facts *facts = tv_market_describe(market);
    return tv_floor_div(
        time_s + (facts->zone ? tv_zone_offset_s(facts->zone, time_s) : facts->offset_s), TV_DAY_S);
}

bool tv_sessions_touch_date(const tv_market *market, int64_t time_s) {
    const int64_t index = tv_market_index_at(market, time_s),
                  date = tv_sessions_date(market, time_s);
    return tv_sessions_date(market, tv_market_session(market, index).open_s) <= date ||
           tv_sessions_date(market, tv_market_session(market, index - 1).close_s) == date;
}

double tv_sessions_weekends(const tv_market *market, int64_t index, int64_t last) {
    double weekends = 0;
    for (int64_t day = tv_market_session(market, index).day; index < last;) {
        const int64_t next = tv_market_session(market, ++index).day;
        weekends += next > day + 1;
        day = next;
    }
    return weekends;
}
