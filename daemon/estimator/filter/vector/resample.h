/* Resampling: replaces weighted particles by equally weighted copies. Every scheme is unbiased: a
 * particle's expected number of copies is in proportion to its weight. */
#pragma once

#include "daemon/estimator/filter/vector/cloud.h"

typedef enum { TV_SYSTEMATIC, TV_STRATIFIED, TV_RESIDUAL, TV_MULTINOMIAL, TV_SCHEMES } tv_scheme;

const char *tv_scheme_name(tv_scheme scheme);
tv_scheme tv_scheme_find(const char *name); /* TV_SCHEMES if there is none */

/* Overwrites scratch rows 0 and 1. `carried`, unless NULL, is one more column to resample. */
void tv_cloud_resample(tv_cloud *cloud, tv_scheme scheme, tv_scratch *scratch, float *carried);

/* Takes over the columns that both clouds have, resampling only if their counts differ. */
void tv_cloud_inherit(tv_cloud *cloud, const tv_cloud *old);
