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

/* A move in a gap with a share f of the weight before it enters this window's difference
 * times (1 - f), and the next one's times f. */
tv_difference tv_window_close(tv_window *window) {
    const double share_s = window->weight_s / window->weight;
    const double share_squared_s = window->weight_squared_s / (window->weight * window->weight);
    const double own_s = window->span_s - 2 * share_s + share_squared_s;
    const tv_difference difference = {
        .move = window->weighted_level / window->weight,
        .span_s = window->span_s,
        .exposure_s = window->carried_s + tv_greater(own_s, 1e-6 * window->span_s),
        .shared_s = tv_greater(share_s - share_squared_s, 0),
        .noise = window->carried_noise + 1 / window->weight,
        .own_noise = 1 / window->weight,
    };
    *window = (tv_window){.base = window->base + difference.move,
                          .carried_s = share_squared_s,
                          .carried_noise = difference.own_noise};
    return difference;
}
