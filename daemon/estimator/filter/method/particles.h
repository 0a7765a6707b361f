/* What the sampling methods share. */
#pragma once

#include "daemon/estimator/filter/method/method.h"

/* Scratch rows that resampling leaves alone. */
enum { TV_ROW_NORMALS = 3, TV_ROW_SCORES, TV_ROW_EXTRA };

/* The column that holds a parameter when particles carry them. */
size_t tv_param_column(const tv_model *model, size_t slot);
/* The scaled parameters in force: the particles' means if they carry them. */
void tv_run_params(const tv_run *run, double *scaled);

/* Gives each particle parameters from the prior. */
void tv_particles_draw_params(tv_run *run);

/* Resamples if the weights have grown thin. `carried` is as for tv_cloud_resample. */
void tv_particles_renew(tv_run *run, tv_scratch *scratch, float *carried);

/* Moves the particles over the plan's lead, if it has one. */
void tv_particles_lead(tv_run *run, const tv_plan *plan, tv_scratch *scratch);

/* Fills TV_ROW_NORMALS with fresh draws, and returns it. */
float *tv_particles_draw(tv_run *run, tv_scratch *scratch);

/* The observation's log density at the states `x`. `shocks` is as for the score kernel. */
void tv_particles_score(const tv_run *run, const tv_plan *plan, const float *x, float *scores,
                        float *shocks);

/* Moves the particles over the plan's step with the given draws, and returns TV_ROW_SCORES, holding
 * the logarithm of each one's new weight factor. With leverage, a `guided` move leans the way that
 * the return points; any other is drawn blind and credited afterwards. */
float *tv_particles_advance(tv_run *run, const tv_plan *plan, const float *normals, bool guided,
                            tv_scratch *scratch);
