/* A volatility filter: a model, a way of filtering it, and a way of learning its parameters.
 *
 * Numbers in, numbers out. A filter is a pure function of its spec, its stream and its
 * observations. Time is in days and variance is per day. One thread uses a filter at a time. */
#pragma once

#include "daemon/estimator/filter/observation.h"

/* Fills in the defaults, or refuses a combination and names the ones that make sense. */
bool tv_filter_spec_resolve(tv_filter_spec *spec, tv_error *error);

typedef struct tv_filter tv_filter;

/* `spec` is resolved. `stream` picks the random numbers. NULL when out of memory. */
tv_filter *tv_filter_create(const tv_filter_spec *spec, uint64_t stream);
void tv_filter_destroy(tv_filter *filter);
/* Starts to bring what an update touches into the cache. */
void tv_filter_prefetch(const tv_filter *filter);
/* Between two of the same spec, without allocating. */
void tv_filter_copy(tv_filter *to, const tv_filter *from);

const char *tv_filter_model_name(const tv_filter *filter); /* static */
bool tv_filter_observes_options(const tv_filter *filter);

/* Returns the log predictive density. Never allocates, and stays finite for any finite input.
 * Parameters that the spec leaves out take their scale from the data, whatever that is. */
double tv_filter_update(tv_filter *filter, const tv_observation *observation);

/* These change nothing, so results do not depend on when or whether they are called. */
void tv_filter_posterior(const tv_filter *filter, tv_posterior *posterior);
/* The expected variance per day, averaged over the next horizon_days[i]. At 0, the present mean. */
void tv_filter_forecast(const tv_filter *filter, const double *horizon_days, size_t count,
                        double *var);

/* The same for one horizon, in seconds and per second. */
double tv_filter_variance(const tv_filter *filter, double horizon_s);

/* Any change to what a filter saves raises this, and tv_filter_load must still read the old. */
enum { TV_FILTER_SAVED_VERSION = 3 };
void tv_filter_save(const tv_filter *filter, tv_bytes *out);
/* Into a new filter of the same spec. Saved state is input: anything out of range fails `in`. */
void tv_filter_load(tv_filter *filter, unsigned version, tv_cursor *in);

/* Carries into a new filter what one of another spec has learned. `gap_days` is the usual time
 * between its updates, by which a model that has seen none sets its pace. */
tv_kept tv_filter_inherit(tv_filter *filter, const tv_filter *old, double gap_days);
/* Carries only the level of variance, times `ratio`. */
void tv_filter_adopt_level(tv_filter *filter, const tv_filter *old, double ratio, double gap_days);

/* For a backfill: multiplies the level of variance, and keeps all else. */
void tv_filter_scale(tv_filter *filter, double ratio);
/* Weighs in what one of the same spec has learned from other observations, which `is_alike` says
 * came at a like pace. False, with nothing changed, if its model has no way to. */
bool tv_filter_merge(tv_filter *filter, const tv_filter *past, bool is_alike);
