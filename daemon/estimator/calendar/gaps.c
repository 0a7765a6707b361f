#include "daemon/estimator/calendar/gaps.h"

#include "daemon/estimator/base/units.h"

#include <math.h>
#include <string.h>

enum { NEWEST_KEPT = 8 };
#define GAP_MIN_S 60.0  /* a shorter one leaves no hole in the history */
#define GAP_PERIODS 1.5 /* among bars, one that is missing */
/* Closures are alike in their length and their time of day, but for daylight saving. */
#define LIKE_SHARE 0.07
#define LIKE_START_S (1.1 * TV_HOUR_S)

static double length_s(const tv_gap *gap) {
    return tv_seconds_between(gap->from_ns, gap->to_ns);
}

static bool is_gap(const tv_pace *pace, const tv_gap *step) {
    const double silence_s = length_s(step);
    return silence_s > GAP_MIN_S &&
           silence_s >
               (tv_pace_is_bars(pace) ? GAP_PERIODS * pace->period_s : tv_pace_unusual_s(pace));
}

static bool are_alike(const tv_gap *older, const tv_gap *newer) {
    const double apart_s = tv_seconds_between(older->from_ns, newer->from_ns);
    return apart_s > TV_DAY_S - LIKE_START_S &&
           fabs(length_s(older) - length_s(newer)) <= LIKE_SHARE * length_s(newer) &&
           fabs(remainder(apart_s, TV_DAY_S)) <= LIKE_START_S;
}

static size_t least_telling(const tv_gaps *gaps) {
    size_t shortest = 0;
    for (size_t i = 0; i + NEWEST_KEPT < gaps->count; i++) {
        for (size_t later = i + 1; later < gaps->count; later++)
            if (are_alike(&gaps->gaps[i], &gaps->gaps[later]))
                return i;
        if (length_s(&gaps->gaps[i]) < length_s(&gaps->gaps[shortest]))
            shortest = i;
    }
    return shortest;
}

static void append(tv_gaps *gaps, tv_gap gap) {
    if (gaps->count == TV_GAPS_MAX) {
        const size_t gone = least_telling(gaps);
        memmove(&gaps->gaps[gone], &gaps->gaps[gone + 1], (--gaps->count - gone) * sizeof gap);
    }
    gaps->gaps[gaps->count++] = gap;
}

void tv_gaps_add(tv_gaps *gaps, const tv_pace *pace, tv_gap step) {
    if (is_gap(pace, &step))
        append(gaps, step);
}

void tv_gaps_merge(tv_gaps *gaps, const tv_gaps *past, const tv_pace *pace, tv_gap filled,
                   tv_gap around) {
    const tv_gaps before = *gaps;
    *gaps = (tv_gaps){0};
    for (size_t i = 0; i < before.count && before.gaps[i].to_ns <= around.from_ns; i++)
        append(gaps, before.gaps[i]);
    if (around.from_ns != INT64_MIN)
        tv_gaps_add(gaps, pace, (tv_gap){around.from_ns, filled.from_ns});
    for (size_t i = 0; i < past->count; i++)
        append(gaps, past->gaps[i]);
    tv_gaps_add(gaps, pace, (tv_gap){filled.to_ns, around.to_ns});
    for (size_t i = 0; i < before.count; i++)
        if (before.gaps[i].from_ns >= around.to_ns)
            append(gaps, before.gaps[i]);
}

#define TV_SAVED tv_gaps
static const tv_field fields[] = {
    TV_FIELD(count, TV_FIELD_COUNT, 0, TV_GAPS_MAX),
    TV_INT64(gaps),
};

const tv_section tv_gaps_section = {"GAPS", 1, fields, TV_COUNT(fields), NULL};
