#include "daemon/estimator/clean/range.h"

#include "proto/base/bounds.h"

#include <math.h>

/* Of a range: a close that was adjusted apart from its high is still in it. */
#define ROUNDING 1e-9
#define MEMORY 3000.0    /* bars */
#define SCALE_PRIOR 10.0 /* bars at which ranges and squares are taken to agree */
#define SCALE_MAX 1.6    /* ranges so far above the squares are of some longer span */
#define SCALE_MIN 0.25   /* a bar of few trades misses its extremes, so ranges may well be short */
#define SQUARE_MAX 25.0  /* expected variances, so that one jump does not set the scale */
#define WILD_RANGE 12.0  /* times both the expected and the actual square: a bad high or low */

/* The ranges' weight. A pure walk would bear 0.86, as 7.4 returns; real bars bear less. */
#define SHARE_PRIOR 0.65
#define SHARE_MAX 0.83
/* Ranges that earn less add little if they are sound, and do harm in a calm if they are not. They
 * fade out between these two, since a sharp line would be crossed by luck. */
#define SHARE_MIN 0.48
#define SHARE_FULL 0.58
#define SHARE_PRIOR_INFORMATION 2.0 /* about a dozen bars' worth */
#define LEAD_BARS 8.0               /* about as many as the filter's variance rests on */
#define SURPRISE_MAX 6.0 /* expected variances, so that one jump does not decide the weight */

static bool holds_close(const tv_bar_shape *bar) {
    const double span = bar->above + bar->below;
    return span > 0 && tv_lesser(bar->above, bar->below) >= -ROUNDING * span;
}

bool tv_range_shows_trades(tv_range *range, const tv_bar_shape *bar) {
    const double span = holds_close(bar) ? bar->above + bar->below : 0;
    const double volume = bar->volume > 0 ? tv_lesser(bar->volume, 1e30) : 0;
    const bool is_copy = span == range->last_span && volume == range->last_volume;
    range->last_span = span;
    range->last_volume = volume;
    return (span > 0 || volume > 0) && !is_copy;
}

bool tv_bar_has_open(const tv_bar_shape *bar) {
    const double slack = ROUNDING * (bar->above + bar->below);
    return holds_close(bar) && bar->body <= bar->below + slack && -bar->body <= bar->above + slack;
}

/* Without an open, the close before stands for it. */
double tv_bar_variance(const tv_bar_shape *bar, double move) {
    if (!holds_close(bar))
        return NAN;
    const double body = tv_bar_has_open(bar) ? bar->body : move, opening = move - body;
    const double span = tv_greater(bar->above, -body) + tv_greater(bar->below, body);
    return span * span / 2 - (2 * M_LN2 - 1) * body * body + opening * opening;
}

/* At the right weight, a close's surprise cannot be foreseen from how the ranges before it differed
 * from their closes. The weight takes a Gauss-Newton step toward that. */
static void learn_share(tv_range *range, double square, double estimate) {
    square = tv_lesser(square, SURPRISE_MAX);
    tv_average_add(&range->usual, square, MEMORY);
    range->information += range->lead * range->lead - range->information / MEMORY;
    range->share +=
        range->lead * (square - range->usual.mean) / (SHARE_PRIOR_INFORMATION + range->information);
    range->share = tv_within(range->share, -SHARE_PRIOR, SHARE_MAX - SHARE_PRIOR);
    range->lead += (tv_lesser(estimate, SURPRISE_MAX) - square - range->lead) / LEAD_BARS;
}

tv_square tv_range_weigh(tv_range *range, double move, double estimate, double expected) {
    const tv_square alone = {move * move, 1};
    if (!(estimate > 0 && expected > 0))
        return alone;
    const double scale = (SCALE_PRIOR + range->ranges) / (SCALE_PRIOR + range->squares);
    const double square = alone.square / expected, scaled = estimate / scale / expected;
    if (scaled > WILD_RANGE * tv_greater(square, 1))
        return alone;
    const double clip = SQUARE_MAX / tv_greater(tv_greater(square, scaled), SQUARE_MAX);
    range->ranges += clip * estimate / expected - range->ranges / MEMORY;
    range->squares += clip * square - range->squares / MEMORY;
    if (scale > SCALE_MAX || scale < SCALE_MIN)
        return alone;
    learn_share(range, square, scaled);
    const double earned = SHARE_PRIOR + range->share;
    const double share = earned * tv_within((earned - SHARE_MIN) / (SHARE_FULL - SHARE_MIN), 0, 1);
    return (tv_square){alone.square + share * (estimate / scale - alone.square), 1 / (1 - share)};
}

void tv_range_merge(tv_range *range, const tv_range *past) {
    if (past->squares > range->squares) {
        range->ranges = past->ranges;
        range->squares = past->squares;
        range->usual = past->usual;
        range->share = past->share;
        range->information = past->information;
    }
}
