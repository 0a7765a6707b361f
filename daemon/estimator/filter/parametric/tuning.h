/* Where a model's parameters and its unit of variance come from: the user's values, the moments, or
 * the one giving way to the other. */
#pragma once

#include "daemon/estimator/filter/method/method.h"
#include "daemon/estimator/filter/parametric/moments.h"

#define TV_UNIT_MIN 1e-62 /* these two lie just outside the limits of a level */
#define TV_UNIT_MAX 1e62

typedef struct {
    double given[TV_SLOTS]; /* NaN where the user gave none */
    bool holds_given;       /* learn = off */
    bool is_pinned;         /* and they leave nothing to the data */
    bool is_absolute;
    tv_moments moments;
    bool level_was_wrong;    /* so the given parameters that set it no longer count */
    double params[TV_SLOTS]; /* in force, in the user's units */
    double gap_days;
} tv_tuning;

void tv_tuning_init(tv_tuning *tuning, const tv_filter_spec *spec, tv_run *run);

/* Sets the run's unit and parameters from what is known now, for a run that is about to start. */
void tv_tuning_reset(tv_tuning *tuning, tv_run *run);
/* The same for a run under way, or one just loaded with its unit. */
void tv_tuning_refresh(tv_tuning *tuning, tv_run *run);

/* Takes in an observation. True if the run's state is void: it has been reset and must start again.
 * Otherwise the run is unchanged, so that the observation is judged by what was known before it. */
bool tv_tuning_observe(tv_tuning *tuning, tv_run *run, const tv_observation *observation);
