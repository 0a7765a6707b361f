#include "daemon/estimator/calendar/opening.h"

#include "proto/base/bounds.h"

static const double ends_s[TV_OPENING_STRETCHES] = {60, 180, TV_OPENING_S};
#define PRIOR_OPENINGS 2.0 /* at which a factor is 1 */
#define MEMORY 60.0        /* openings */
#define RATIO_MAX 20.0     /* one morning's news is no habit */
#define FACTOR_MIN 0.2

static double start_of(int stretch) {
    return stretch > 0 ? ends_s[stretch - 1] : 0;
}

static double part_in(int stretch, double from_s, double span_s) {
    return tv_greater(
        tv_lesser(from_s + span_s, ends_s[stretch]) - tv_greater(from_s, start_of(stretch)), 0);
}

double tv_opening_over(const tv_opening *opening, double from_s, double span_s) {
    if (from_s >= ends_s[TV_OPENING_STRETCHES - 1])
        return 1;
    span_s = tv_greater(span_s, 1e-3);
    double factor = 1;
    for (int i = 0; i < TV_OPENING_STRETCHES; i++)
        factor += opening->excess[i] * part_in(i, from_s, span_s) / span_s;
    return factor;
}

double tv_opening_just_passed(const tv_opening *opening, double span_s) {
    return opening->passed_s > 0 ? tv_opening_over(opening, opening->passed_s - span_s, span_s) : 1;
}

double tv_opening_advance(tv_opening *opening, double end_s, double span_s, double variance) {
    if (!(end_s - span_s < ends_s[TV_OPENING_STRETCHES - 1])) {
        opening->passed_s = 0;
        return 0;
    }
    if (opening->passed_s == 0 || end_s <= opening->passed_s)
        opening->before = variance;
    opening->passed_s = end_s;
    return opening->before;
}

/* A return that covers several stretches moves each by its share of the expected square. */
void tv_opening_learn(tv_opening *opening, double span_s, double ratio) {
    const double from_s = opening->passed_s - span_s;
    const double whole = span_s * tv_opening_over(opening, from_s, span_s);
    for (int i = 0; i < TV_OPENING_STRETCHES; i++) {
        const double part_s = part_in(i, from_s, span_s), factor = 1 + opening->excess[i];
        const double weight = part_s / (ends_s[i] - start_of(i)) * part_s * factor / whole;
        opening->openings[i] = tv_lesser(opening->openings[i] + weight, MEMORY);
        const double step =
            (tv_lesser(ratio, RATIO_MAX) - 1) * weight / (PRIOR_OPENINGS + opening->openings[i]);
        opening->excess[i] = tv_within(factor * (1 + step), FACTOR_MIN, TV_OPENING_FACTOR_MAX) - 1;
    }
}
