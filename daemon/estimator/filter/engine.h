/* What stands behind a tv_filter. The models of the papers share one engine, in parametric/; a
 * model with a state and a method of its own brings another. Each function keeps the contract of
 * its namesake in filter.h. */
#pragma once

#include "daemon/estimator/filter/observation.h"

typedef struct {
    /* The name of each model that it runs, and NULL past the last. */
    const char *(*model_name)(size_t index);
    /* Gets a spec whose model is one of those, whose `resample` is a scheme's name, and whose
     * `tails` and `particles` (unless 0) are in range. Fills in and checks the rest. */
    bool (*resolve)(tv_filter_spec *spec, tv_error *error);

    void *(*create)(const tv_filter_spec *spec, uint64_t stream);
    void (*destroy)(void *state);
    void (*copy)(void *to, const void *from);
    void (*prefetch)(const void *state); /* or NULL */
    double (*update)(void *state, const tv_observation *observation);
    void (*posterior)(const void *state, tv_posterior *posterior);
    void (*forecast)(const void *state, const double *horizon_days, size_t count, double *var);
    void (*save)(const void *state, tv_bytes *out);
    void (*load)(void *state, unsigned version, tv_cursor *in);

    /* Into a new state, from one of the same engine and model. False, with nothing changed, if the
     * two differ too much. */
    bool (*inherit)(void *state, const void *old);
    /* Otherwise: tells a new state that the variance per day has lately been `var`, above 0. */
    void (*adopt_level)(void *state, double var, double gap_days);

    void (*scale)(void *state, double ratio);
    void (*merge)(void *state, const void *past, bool is_alike); /* or NULL */
} tv_engine;
