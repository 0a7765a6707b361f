/* A tick reduced to what the input stages need, whether it was a price, a quote or a return. */
#pragma once

#include <math.h>
#include <stdbool.h>

typedef struct {
    double level;  /* log price, or the price itself under changes = absolute */
    double spread; /* the width of a quote in the same units, else 0 */
    double price;  /* as it was sent, the mid of a quote, or NaN for a return */
} tv_point;

/* The price that has the level of an old one, once `shift` is added to levels. */
static inline double tv_shifted_price(double price, double shift, bool absolute) {
    const double shifted = absolute ? price - shift : price * exp(-shift);
    return fabs(shifted) > 1e100 ? copysign(1e100, shifted) : shifted;
}
