/* Baili's identification, online: the level, the drift and the memory of a variance, from running
 * moments that forget. It needs no scale, and takes gaps of any size. */
#pragma once

#include "daemon/estimator/filter/model/model.h"
#include "daemon/estimator/filter/observation.h"

enum { TV_MEMORY_SPANS = 6 };

/* All doubles, and saved in this order. Each mean is over the latest `count` observations. */
typedef struct {
    double age;              /* observations so far, leaving out the zeros of a standstill */
    double count;            /* the same since the level last broke, up to a limit */
    double zeros, surprises; /* in a row */
    double gap_days, effective_dt_days;
    double weight, gross, net, drift; /* weighted means' denominator, then their numerators */
    double recent;                    /* a quick mean of the gross variance */
    double rate_a_gap, dispersion;

    /* For returns: of their size relative to the level. */
    double size, size_variance;
    double past_size[TV_MEMORY_SPANS], covariance[TV_MEMORY_SPANS];

    /* For options: of implied variance, and of its changes from one quote to the next. */
    double implied, change, change_squared, change_product, price_slope_squared, expiry_days;
} tv_moments;

/* These return whether the level has just been found, or has broken from all that went before. */
bool tv_moments_add_return(tv_moments *moments, const tv_observation *observation, bool by_squares);
bool tv_moments_add_option(tv_moments *moments, const tv_observation *observation, bool by_heston);

/* Whether the latest returns have all been zero for so long that they are being ignored. */
bool tv_moments_stand_still(const tv_moments *moments);

/* Starts from a level that is known by other means. */
void tv_moments_adopt(tv_moments *moments, double level, double gap_days);

/* The drift is that of the returns as they are, with no Ito term. */
tv_traits tv_moments_traits(const tv_moments *moments);

/* Those that are assumed before any data, given a level and a usual gap. */
tv_traits tv_usual_traits(double level, double gap_days);

void tv_moments_save(const tv_moments *moments, tv_bytes *out);
void tv_moments_load(tv_moments *moments, tv_cursor *in);
