#include "daemon/instrument/window.h"

#include "proto/base/bounds.h"

void tv_window_start(tv_window *window, double level) {
    *window = (tv_window){.base = level, .carried_noise = 1};
}

void tv_window_add(tv_window *window, double level, double weight, double gap_s) {
    window->span_s += gap_s;
    window->weight_s += gap_s * window->weight;
    window->weight_squared_s += gap_s * window->weight * window->weight;
    window->weight += weight;
    window->weighted_level += weight * (level - window->base);
}

static double foretold_share(const tv_window *window, double v, double e) {
    const double previous = v * window->previous.exposure_s + e * window->previous.noise;
    if (!(previous > 0))
        return 0;
    return tv_within((v * window->shared_s - e * window->carried_noise) / previous, -0.5, 0.5);
}

/* A move in a gap with a share f of the weight before it enters this window's difference
 * times (1 - f), and the next one's times f. */
tv_difference tv_window_close(tv_window *window, double v, double e) {
    const double share_s = window->weight_s / window->weight;
    const double share_squared_s = window->weight_squared_s / (window->weight * window->weight);
    const double own_s = window->span_s - 2 * share_s + share_squared_s;
    const double mean = window->weighted_level / window->weight, b = foretold_share(window, v, e);
    const tv_difference *previous = &window->previous;
    const double earlier_s =
        window->carried_s - 2 * b * window->shared_s + b * b * previous->exposure_s;
    const tv_difference difference = {
        .move = mean - b * previous->move,
        .exposure_s = tv_greater(earlier_s, 0) + tv_greater(own_s, 1e-6 * window->span_s),
        .noise = (1 + 2 * b) * window->carried_noise + b * b * previous->noise + 1 / window->weight,
        .span_s = window->span_s,
    };
    *window = (tv_window){.base = window->base + mean,
                          .carried_s = share_squared_s,
                          .carried_noise = 1 / window->weight,
                          .shared_s = tv_greater(share_s - share_squared_s, 0),
                          .previous = difference};
    /* An unchanged price must stay exactly so, and not echo the last move for ever. */
    if (mean == 0)
        window->previous.move = 0;
    return difference;
}
