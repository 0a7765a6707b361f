/* The saved form of a symbol's value at risk. */
#include "daemon/estimator/risk/value_at_risk.h"

#define TV_SAVED tv_risk_state
#define SD_MAX 1e70     /* the root of a variance, over the longest horizon */
#define DEPARTURE_MAX 4 /* of a learned value from the common one */

/* NOLINTBEGIN(bugprone-macro-parentheses) */
#define MARK(name) TV_UP_TO(name.time_s, TV_SECONDS_MAX), TV_WITHIN(name.level, TV_VARIANCE_MAX)
#define PENDING(name) MARK(name.pending.start), TV_UP_TO(name.pending.sd, SD_MAX)
#define AVERAGE(name) TV_WITHIN(name.mean, 1e6), TV_UP_TO(name.count, TV_CLOSURE_MEMORY)
#define CALIBRATION(name)                                                                          \
    PENDING(name), TV_FIELD(name.bias, TV_FIELD_REAL, -0.9, DEPARTURE_MAX),                        \
        TV_UP_TO(name.count, TV_COUNT_MAX), TV_WITHIN(name.tails.sides, DEPARTURE_MAX),            \
        TV_UP_TO(name.tails.count, TV_COUNT_MAX), TV_UP_TO(name.tails.breaches, TV_COUNT_MAX)
#define RECORD(name)                                                                               \
    PENDING(name), TV_FIELD(name.points, TV_FIELD_SINGLE, -1e6, 1e6),                              \
        TV_UP_TO(name.rival_sd, SD_MAX), TV_UP_TO(name.rival_variance, SD_MAX *SD_MAX),            \
        TV_COUNTER(name.scored), TV_COUNTER(name.breaches), TV_UP_TO(name.loss, TV_VARIANCE_MAX),  \
        TV_UP_TO(name.rival_loss, TV_VARIANCE_MAX)
/* NOLINTEND(bugprone-macro-parentheses) */

_Static_assert(TV_CALIBRATIONS == 4 && TV_RISK_HORIZONS_MAX == 4, "the table lists each one");

static const tv_field fields[] = {
    TV_COUNTER(updates),
    TV_INT64(time_ns),
    TV_WITHIN(level, TV_MOVE_MAX),
    MARK(open),
    TV_UP_TO(days.trading_s, TV_SECONDS_MAX),
    TV_UP_TO(days.paced_s, TV_SECONDS_MAX),
    TV_UP_TO(days.day_open_s, 86400),
    TV_UP_TO(days.per_year, 1e10),
    TV_FLAG(days.daily),
    TV_WITHIN(days.weekend_s, 1e11),
    TV_UP_TO(days.weekend_days, 2),
    TV_UP_TO(days.weekend_votes, 100),
    TV_WITHIN(nights.today_closed, TV_COUNT_MAX),
    TV_FLAG(nights.today_has_weekend),
    AVERAGE(nights.night),
    AVERAGE(nights.weekend),
    TV_UP_TO(day_variance, SD_MAX *SD_MAX),
    TV_UP_TO(closes_variance, SD_MAX *SD_MAX),
    TV_UP_TO(rival_variance, SD_MAX *SD_MAX),
    TV_WITHIN(last_score, 10),
    TV_WITHIN(serial.mean, 10),
    TV_UP_TO(serial.count, TV_SERIAL_MEMORY_DAYS),
    CALIBRATION(calibrations[0]),
    CALIBRATION(calibrations[1]),
    CALIBRATION(calibrations[2]),
    CALIBRATION(calibrations[3]),
    RECORD(records[0]),
    RECORD(records[1]),
    RECORD(records[2]),
    RECORD(records[3]),
};

static bool is_consistent(const void *state) {
    const tv_risk_state *risk = state;
    return risk->days.day_open_s == 0 ? risk->updates == 0 : risk->days.day_open_s > 0.5;
}

const tv_section tv_risk_section = {"RISK", 1, fields, TV_COUNT(fields), is_consistent};
