/* Takes the sampling noise out of pairwise correlations, and makes them positive definite. */
#pragma once

#include "daemon/estimator/covariance/pairwise.h"
#include "proto/base/error.h"

/* Replaces `pairs->correlation` by a factor F, such that the shrunk correlation is F'F: row k is an
 * eigenvector times the root of its shrunk eigenvalue, and each column has length 1. */
bool tv_shrink(tv_pairs *pairs, tv_error *error);
