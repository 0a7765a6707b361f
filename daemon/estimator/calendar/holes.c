#include "daemon/estimator/calendar/holes.h"

#include "daemon/estimator/base/units.h"

#include <math.h>
#include <string.h>

enum { NEWEST_KEPT = 8 };
#define HOLE_MIN_S 60.0  /* a shorter one leaves no hole in the history */
#define HOLE_PERIODS 1.5 /* among bars, one that is missing */
/* Closures are alike in their length and their time of day, but for daylight saving. */
#define LIKE_SHARE 0.07
#define LIKE_START_S (1.1 * TV_HOUR_S)

static double length_s(const tv_hole *hole) {
    return tv_seconds_between(hole->from_ns, hole->to_ns);
}

static bool is_hole(const tv_pace *pace, const tv_hole *step) {
    const double silence_s = length_s(step);
    return silence_s > HOLE_MIN_S &&
           silence_s >
               (tv_pace_is_bars(pace) ? HOLE_PERIODS * pace->period_s : tv_pace_unusual_s(pace));
}

static bool are_alike(const tv_hole *older, const tv_hole *newer) {
    const double apart_s = tv_seconds_between(older->from_ns, newer->from_ns);
    return apart_s > TV_DAY_S - LIKE_START_S &&
           fabs(length_s(older) - length_s(newer)) <= LIKE_SHARE * length_s(newer) &&
           fabs(remainder(apart_s, TV_DAY_S)) <= LIKE_START_S;
}

static size_t least_telling(const tv_holes *holes) {
    size_t shortest = 0;
    for (size_t i = 0; i + NEWEST_KEPT < holes->count; i++) {
        for (size_t later = i + 1; later < holes->count; later++)
            if (are_alike(&holes->holes[i], &holes->holes[later]))
                return i;
        if (length_s(&holes->holes[i]) < length_s(&holes->holes[shortest]))
            shortest = i;
    }
    return shortest;
}

static void append(tv_holes *holes, tv_hole hole) {
    if (holes->count == TV_HOLES_MAX) {
        const size_t gone = least_telling(holes);
        memmove(&holes->holes[gone], &holes->holes[gone + 1],
                (--holes->count - gone) * sizeof hole);
    }
    holes->holes[holes->count++] = hole;
}

void tv_holes_add(tv_holes *holes, const tv_pace *pace, tv_hole step) {
    if (is_hole(pace, &step))
        append(holes, step);
}

void tv_holes_merge(tv_holes *holes, const tv_holes *past, const tv_pace *pace, tv_hole filled,
                    tv_hole around) {
    const tv_holes before = *holes;
    *holes = (tv_holes){0};
    for (size_t i = 0; i < before.count && before.holes[i].to_ns <= around.from_ns; i++)
        append(holes, before.holes[i]);
    if (around.from_ns != INT64_MIN)
        tv_holes_add(holes, pace, (tv_hole){around.from_ns, filled.from_ns});
    for (size_t i = 0; i < past->count; i++)
        append(holes, past->holes[i]);
    tv_holes_add(holes, pace, (tv_hole){filled.to_ns, around.to_ns});
    for (size_t i = 0; i < before.count; i++)
        if (before.holes[i].from_ns >= around.to_ns)
            append(holes, before.holes[i]);
}

#define TV_SAVED tv_holes
static const tv_field fields[] = {
    TV_FIELD(count, TV_FIELD_COUNT, 0, TV_HOLES_MAX),
    TV_INT64(holes),
};

const tv_section tv_holes_section = {"GAPS", 1, fields, TV_COUNT(fields), NULL};
