/* One symbol's returns and volatility, thinned as they come so that any number fit one picture. */
#pragma once

#include "proto/estimate.h"

enum { TV_TRACE_POINTS = 1600 };

/* A run of updates. Extreme returns survive the thinning; the volatilities are sums. */
typedef struct {
    double first_s, last_s;
    double return_min, return_max;
    double vol, vol_lo, vol_hi;
    double count;
    bool jump;
} tv_trace_point;

/* Starts zeroed. */
typedef struct {
    const char *model;
    tv_trace_point points[TV_TRACE_POINTS];
    size_t count;
    unsigned halvings; /* a point takes 2 to this power of updates */
    uint64_t updates;
} tv_trace;

void tv_trace_add(tv_trace *trace, const tv_estimate *estimate, double change);
/* Drops the updates later than this, and any that were thinned together with them. */
void tv_trace_cut(tv_trace *trace, int64_t after_ns);
