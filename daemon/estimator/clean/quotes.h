/* How far to trust a quote's mid, judging by its width beside the feed's usual. */
#pragma once

typedef struct {
    double usual;    /* tracks the median width */
    double wide_run; /* quotes in a row that were set aside */
    double standing; /* the squared error of the mid that the feed now shows, during such a run */
    double error_variance, seen_s; /* the mean of `standing` over time */
} tv_quotes;

/* The weight of a tick of this width: 1 for the usual or for a trade, 0 for one to set aside.
 * `error` is its distance from the last trusted level; `gap_s` passed before it. */
double tv_quotes_weigh(tv_quotes *quotes, double width, double error, double gap_s);
