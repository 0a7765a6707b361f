/* A tick reduced to what the input stages need, whether it was a price, a quote or a return. */
#pragma once

typedef struct {
    double level;  /* log price, or the price itself under changes = absolute */
    double spread; /* the width of a quote in the same units, else 0 */
    double price;  /* as it was sent, the mid of a quote, or NaN for a return */
} tv_point;
