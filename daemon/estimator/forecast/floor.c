#include "daemon/estimator/forecast/floor.h"

#include "proto/base/bounds.h"

#include <math.h>

#define SHARE 0.02         /* a fall of 20% is followed by days of about 3% */
#define LIFE_DAYS 10.0     /* by then the filter has seen the new level for itself */
#define BACK_SHARE 0.1     /* of a move: a price this near to where it was has come back */
#define DROPPED_BELOW 0.25 /* of the expected variance, a floor no longer matters */

void tv_floor_update(tv_floor *floor, double days, double level, double move, double day_variance) {
    if (floor->variance > 0) {
        floor->variance *= exp(-days / LIFE_DAYS);
        floor->variance *= floor->variance > DROPPED_BELOW * day_variance;
    }
    floor->age_days += floor->size > 0 ? days : 0;
    if (floor->size > 0 && fabs(level - floor->from_level) < BACK_SHARE * floor->size) {
        tv_floor_take_back(floor);
        return;
    }
    if (floor->age_days >= 1) {
        floor->variance = tv_floor_over(floor, 0);
        tv_floor_take_back(floor);
    }
    if (!(SHARE * move * move > DROPPED_BELOW * day_variance) || day_variance == 0)
        return;
    if (floor->size == 0)
        floor->from_level = level - move;
    floor->size = tv_greater(floor->size, fabs(move));
}

void tv_floor_take_back(tv_floor *floor) {
    *floor = (tv_floor){.variance = floor->variance};
}

double tv_floor_over(const tv_floor *floor, double days) {
    const double now = tv_greater(floor->variance, SHARE * floor->size * floor->size);
    return days > 0 ? now * -expm1(-days / LIFE_DAYS) * LIFE_DAYS / days : now;
}

#define TV_SAVED tv_floor
static const tv_field fields[] = {
    TV_UP_TO(variance, TV_VARIANCE_MAX),
    TV_UP_TO(size, 4 * TV_MOVE_MAX),
    TV_WITHIN(from_level, 4 * TV_MOVE_MAX),
    TV_UP_TO(age_days, TV_SECONDS_MAX),
};

const tv_section tv_floor_section = {"FLOR", 1, fields, TV_COUNT(fields), NULL};
