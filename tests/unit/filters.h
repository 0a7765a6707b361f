/* For the filters' tests: specs from words, and simulated series with their truth. */
#pragma once

#include "daemon/estimator/filter/filter.h"
#include "daemon/estimator/fit/path.h"
#include "tests/unit/check.h"

#define WORDS __attribute__((format(printf, 1, 2)))

/* From settings such as "model=logsv filter=apf param.rho=-0.5", under raw input. */
bool try_spec(const char *words, tv_filter_spec *spec, tv_error *error);
tv_filter_spec spec_of(const char *format, ...) WORDS;
tv_filter *filter_of(const char *format, ...) WORDS;

/* Calls `test` with the words of every model, filter and way of learning that go together. */
void for_each_combination(void (*test)(const char *words));

typedef struct {
    tv_world world;
    tv_path path;
    double jitter; /* gaps are log-uniform, up to this many times the usual either way */
    double boost;  /* multiplies the variance */
    double var;    /* the truth at the latest observation */
} market;

/* The parameters that `words` leave out are usual ones, around 1% a day. */
market market_of(const char *words, double gap_days, double jitter, uint64_t seed);
tv_observation market_next(market *m);

double mean_variance(const tv_filter *filter);
/* Fails unless everything that the filter reports is finite, positive and in order. */
void assert_sound(const tv_filter *filter, const char *what);
/* Forces a CPU level; or returns false, and goes back to the best, if the CPU lacks it. */
bool use_level(tv_cpu level);
/* A share of `count` under sanitizers. */
size_t repeats(size_t count);
