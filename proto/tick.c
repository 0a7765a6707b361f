#include "proto/tick.h"

#include <float.h>

tv_tick tv_bar_tick(double close) {
    return (tv_tick){.kind = TV_TICK_BAR, .bar = {close, NAN, NAN, NAN, NAN, 0, 0}};
}

static float positive_or_zero(double value) {
    return value >= FLT_MIN && value <= FLT_MAX ? (float)value : 0;
}

void tv_bar_set_actions(tv_tick *bar, double split, double dividend) {
    bar->bar.split = positive_or_zero(split) == 1 ? 0 : positive_or_zero(split);
    bar->bar.dividend = positive_or_zero(dividend);
}

double tv_action_value(float stored) {
    for (int64_t scale = 1; scale <= INT64_C(1000000000000000); scale *= 10) {
        const double rounded = round(stored * (double)scale) / (double)scale;
        if ((float)rounded == stored)
            return rounded;
    }
    return stored;
}

#define ROW(verdict, name, reason) {name, reason},
static const struct { const char *name, *reason; } verdicts[] = {TV_VERDICTS(ROW)};
#undef ROW

const char *tv_verdict_name(tv_verdict verdict) {
    return verdicts[verdict].name;
}

const char *tv_verdict_reason(tv_verdict verdict) {
    return verdicts[verdict].reason;
}
