#include "daemon/estimator/clean/noise.h"

#include "proto/base/bounds.h"

#include <math.h>

#define MEMORY 2000.0                      /* ticks, for an error of a few percent */
#define PRODUCT_CLIP (25.0 * TV_NOISE_LAG) /* five usual moves each way, over the lag */
/* The grid creeps up between its smallest moves, so one odd price is forgotten. */
#define GRID_CREEP 1.001
/* What a liquid market's tick error is worth, and the ticks over which a measure replaces that. */
#define PRESUMED_S 2.0
#define TICKS_TO_MEASURE 20.0

/* Two adjoining returns share only the error of the tick between them, with opposite signs, so
 * minus their product has its variance for a mean. Returns over a few ticks also catch errors that
 * persist, as when one order fills in several prints. */
void tv_noise_add(tv_noise *noise, double move, double weight, double usual_move) {
    double before = 0, after = 0;
    for (int i = 0; i < 2 * TV_NOISE_LAG; i++) {
        noise->moves[i] = i + 1 < 2 * TV_NOISE_LAG ? noise->moves[i + 1] : move;
        *(i < TV_NOISE_LAG ? &before : &after) += noise->moves[i];
    }
    const double clip = PRODUCT_CLIP * usual_move * usual_move;
    tv_average_add(&noise->reversal, weight * tv_within(-before * after, -clip, clip), MEMORY);
    if (move != 0)
        noise->grid =
            noise->grid > 0 ? tv_lesser(fabs(move), GRID_CREEP * noise->grid) : fabs(move);
}

double tv_noise_grid_variance(const tv_noise *noise) {
    return noise->grid * noise->grid / 12;
}

double tv_noise_bounce_variance(const tv_noise *noise) {
    return noise->grid * noise->grid / 2;
}

double tv_noise_variance(const tv_noise *noise) {
    return tv_greater(noise->reversal.mean, tv_noise_grid_variance(noise));
}

double tv_noise_unmeasured_s(const tv_noise *noise) {
    const double share = tv_greater(1 - noise->reversal.count / TICKS_TO_MEASURE, 0);
    return PRESUMED_S * share * share;
}

void tv_noise_merge(tv_noise *noise, const tv_noise *past) {
    tv_average_merge(&noise->reversal, &past->reversal, MEMORY);
}
