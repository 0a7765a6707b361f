#include "client/plot/trace.h"

#include <math.h>

static void merge(tv_trace_point *into, const tv_trace_point *next) {
    into->last_s = next->last_s;
    into->return_min = fmin(into->return_min, next->return_min);
    into->return_max = fmax(into->return_max, next->return_max);
    into->vol += next->vol;
    into->vol_lo += next->vol_lo;
    into->vol_hi += next->vol_hi;
    into->count += next->count;
    into->jump |= next->jump;
}

void tv_trace_add(tv_trace *trace, const tv_estimate *estimate, double change) {
    const double time_s = (double)estimate->time_ns / 1e9;
    const tv_trace_point point = {.first_s = time_s,
                                  .last_s = time_s,
                                  .return_min = fmin(change, 0),
                                  .return_max = fmax(change, 0),
                                  .vol = estimate->vol,
                                  .vol_lo = estimate->vol_lo,
                                  .vol_hi = estimate->vol_hi,
                                  .count = 1,
                                  .jump = estimate->jump};
    trace->model = estimate->model;
    if (trace->updates++ % (UINT64_C(1) << trace->halvings)) {
        merge(&trace->points[trace->count - 1], &point);
        return;
    }
    if (trace->count == TV_TRACE_POINTS) {
        trace->count /= 2;
        trace->halvings++;
        for (size_t i = 0; i < trace->count; i++) {
            trace->points[i] = trace->points[2 * i];
            merge(&trace->points[i], &trace->points[2 * i + 1]);
        }
    }
    trace->points[trace->count++] = point;
}

void tv_trace_cut(tv_trace *trace, int64_t after_ns) {
    const double from_s = (double)(after_ns + 1) / 1e9;
    while (trace->count && trace->points[trace->count - 1].last_s >= from_s)
        trace->updates = (uint64_t)--trace->count << trace->halvings;
}
