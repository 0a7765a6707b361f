/* The saved form of the forecaster. */
#include "daemon/estimator/forecast/forecast.h"

/* Terms are within 4 and forecasts within e^5 of their base, so no sum comes near this. */
#define SUM_MAX 1e12

#define TV_SAVED tv_forecaster
static const tv_field fields[] = {
    TV_WITHIN(variance_ratio.past, 1e3),
    TV_WITHIN(variance_ratio.correlation, 1e3),
    TV_UP_TO(variance_ratio.count, TV_COUNT_MAX),
    TV_FLAG(is_sparse),
    TV_UP_TO(gap_s, TV_SECONDS_MAX),
    TV_UP_TO(steps.open.span_s, TV_STEP_MIN_S),
    TV_WITHIN(steps.open.move, TV_MOVE_MAX),
    TV_UP_TO(steps.open.variance, TV_VARIANCE_MAX),
    TV_UP_TO(steps.within, SUM_MAX),
    TV_UP_TO(steps.across, SUM_MAX),
    TV_UP_TO(steps.of_prints, TV_COUNT_MAX),
    TV_UP_TO(averages.age_s, TV_SECONDS_MAX),
    TV_UP_TO(averages.variance, TV_VARIANCE_MAX),
    TV_UP_TO(averages.size, TV_MOVE_MAX *TV_MOVE_MAX),
    TV_WITHIN(averages.sum, TV_MOVE_MAX),
    TV_UP_TO(averages.sum_dt_s, TV_SECONDS_MAX),
    TV_UP_TO(averages.summed, TV_VARIANCE_MAX),
    TV_UP_TO(regression.base, TV_VARIANCE_MAX),
    TV_UP_TO(regression.units, 1e3),
    TV_FIELD(regression.anchors, TV_FIELD_SINGLE, -SUM_MAX, SUM_MAX),
    TV_FIELD(regression.products, TV_FIELD_SINGLE, -SUM_MAX, SUM_MAX),
};

static bool is_consistent(const void *state) {
    const tv_forecaster *f = state;
    return f->gap_s.count == 0 ? !f->is_sparse : f->gap_s.mean >= 1;
}

const tv_section tv_forecaster_section = {"FORE", 1, fields, TV_COUNT(fields), is_consistent};
