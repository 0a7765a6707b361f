#include "proto/tick.h"

tv_tick tv_bar_tick(double close) {
    return (tv_tick){.kind = TV_TICK_BAR, .bar = {close, NAN, NAN, NAN, NAN}};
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
