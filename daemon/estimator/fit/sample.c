#include "daemon/estimator/fit/sample.h"

#include "daemon/estimator/instrument/state.h"

#include <stdlib.h>

enum { REPORT_EVERY = 1024 }; /* ticks, so that progress costs nothing */

bool tv_sample_collect(const tv_series *series, const tv_settings *settings, tv_watcher watcher,
                       tv_progress progress, tv_sample *sample) {
    tv_instrument *instrument = tv_instrument_create(settings, series->symbol);
    tv_bytes all = {.failed = !instrument};
    size_t count = 0;
    for (size_t i = 0; i < series->count && !all.failed; i++) {
        if (i % REPORT_EVERY == 0)
            tv_progress_report(progress, (double)i / (double)series->count);
        bool updated = false;
        tv_instrument_push(instrument, &series->ticks[i], &updated);
        if (!updated || instrument->observation.returns == 0) /* an estimate was only carried */
            continue;
        tv_put_raw(&all, &instrument->observation, sizeof(tv_observation));
        tv_estimate estimate;
        if (watcher.see && tv_instrument_estimate(instrument, &estimate))
            watcher.see(watcher.context, count, instrument, &estimate);
        count++;
    }
    tv_instrument_destroy(instrument);
    const bool failed = all.failed;
    if (failed)
        tv_bytes_free(&all);
    *sample = (tv_sample){(tv_observation *)all.data, failed ? 0 : count};
    return !failed;
}

static int by_size(const void *a, const void *b) {
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

double tv_quantile(double *values, size_t count, double share) {
    qsort(values, count, sizeof *values, by_size);
    return values[(size_t)(share * (double)(count - 1) + 0.5)];
}

bool tv_sample_measure(const tv_sample *sample, tv_sample_scale *scale) {
    double *gaps = malloc(sample->count * sizeof *gaps);
    if (!gaps)
        return false;
    *scale = (tv_sample_scale){0};
    for (size_t i = 0; i < sample->count; i++) {
        const tv_observation *o = &sample->items[i];
        gaps[i] = o->dt_days;
        scale->days += o->effective_dt_days;
        scale->drift += o->log_return;
        scale->level += o->log_return * o->log_return;
    }
    scale->drift = scale->days > 0 ? scale->drift / scale->days : 0;
    scale->level = scale->days > 0 ? scale->level / scale->days : 0;
    scale->gap_days = tv_quantile(gaps, sample->count, 0.5);
    free(gaps);
    return true;
}
