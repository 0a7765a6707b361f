/* The linear algebra of a small ridge regression. */
#pragma once

#include <stdbool.h>

enum { TV_RIDGE_TERMS_MAX = 32 }; /* its work is on the stack */

/* Solves (A + ridge I) x = b in place, by Cholesky's method. `products` is the lower triangle of A,
 * row by row. False, with `x` spoiled, if rounding or damage has left A far from positive. */
bool tv_ridge_solve(const float *products, int terms, double ridge, double *x);
