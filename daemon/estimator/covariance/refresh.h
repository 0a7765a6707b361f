/* Relates two symbols that trade on different days, by refresh times: each one's daily returns are
 * added up from one day on which both traded to the next. Row by row, a return over several days
 * would meet only the last of the other's, and the correlation would read low. */
#pragma once

#include "daemon/estimator/covariance/alignment.h"

/* What this changes in a pair's sums. Both are 0 if the two have nearly the same days. */
typedef struct {
    double products; /* to be added to the sum of the products of their columns */
    double unused;   /* of the columns' squares, in rows that only repeat a close */
} tv_refresh;

tv_refresh tv_refresh_pair(const tv_alignment *table, size_t i, size_t j);
