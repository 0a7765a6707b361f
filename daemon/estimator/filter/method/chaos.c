/* Javaheri's Wiener chaos expansions of the Zakai equation, on the grid.
 *
 * The term of order 0 is the Fokker-Planck move. A quote then enters as a path y over one unit of
 * time with dy = h ds + dw, where h is the model price less the quote in units of noise, and y ends
 * at 0. Over a piece of length s in which y moves by m, the density is multiplied by
 *
 *     order 1:  1 + h m          order 2:  1 + h m + h^2 (m^2 - s) / 2
 *
 * The paper's terms in its second basis function vanish, since the state stands still meanwhile.
 * The series holds only while h sqrt(s) is small, so h is centred on its mean and pieces are short.
 * Order 1 narrows the density only through the path's roughness, so its path zigzags as a Brownian
 * one does. */
#include "daemon/estimator/filter/method/grid.h"

#include <math.h>

#define PIECE_REACH 0.15   /* the standard deviation of h sqrt(s), and of h times a piece's drift */
enum { PIECES_MAX = 800 }; /* of a long step, which bounds an update's cost */

typedef struct {
    const float *h;
    float *mass; /* sums to 1 */
    size_t first, end;
} density;

static tv_spread spread_of(const density *u) {
    double mean = 0, variance = 0;
    for (size_t i = u->first; i < u->end; i++)
        mean += (double)u->mass[i] * u->h[i];
    for (size_t i = u->first; i < u->end; i++)
        variance += u->mass[i] * (u->h[i] - mean) * (u->h[i] - mean);
    return (tv_spread){mean, variance};
}

/* Two pieces of length s, and the logarithm of their normaliser. A factor that the truncated series
 * makes negative counts as almost nothing. */
static double absorb(density *u, int order, double centre, double s) {
    const double m = -centre * s, rough = sqrt(s);
    double total = 0;
    for (size_t i = u->first; i < u->end; i++) {
        const double h = u->h[i] - centre;
        const double one = order == 1 ? 1 + h * (m + rough) : 1 + h * m + h * h * (m * m - s) / 2;
        const double two = order == 1 ? 1 + h * (m - rough) : one;
        const double mass = u->mass[i] * tv_within(one, 1e-4, 1e4) * tv_within(two, 1e-4, 1e4);
        u->mass[i] = (float)fmax(mass, 1e-25);
        total += u->mass[i];
    }
    for (size_t i = u->first; i < u->end; i++)
        u->mass[i] = (float)(u->mass[i] / total);
    return log(total) - centre * centre * s;
}

static double update(tv_run *run, const tv_plan *plan, int order) {
    tv_cloud *cloud = &run->cloud;
    tv_scratch scratch;
    tv_grid_move(run, &plan->step, NULL, &scratch);
    float *h = tv_cloud_row(cloud, &scratch, 0);
    size_t range[2];
    tv_grid_misses(run, plan->option, h, range);
    density u = {h, cloud->weights, range[0], range[1]};
    for (size_t i = u.first; i < u.end; i++)
        u.mass[i] = (float)(u.mass[i] / cloud->total);
    cloud->total = 1;

    double log_density = -log(run->scaled[TV_NOISE]), left = 1;
    for (int piece = 0; piece < PIECES_MAX && left > 0; piece += 2) {
        const tv_spread now = spread_of(&u);
        const double reach = PIECE_REACH / (sqrt(now.variance) + 1e-9);
        const double s = fmin(left / 2, fmin(reach * reach, reach / (fabs(now.mean) + 1e-9)));
        log_density += absorb(&u, order, now.mean, s);
        left -= 2 * s;
    }
    /* Only a wild quote leaves any time over, which Bayes's rule then takes whole. */
    for (size_t i = 0; i < cloud->padded; i++)
        h[i] = i >= u.first && i < u.end ? (float)(-left / 2) * h[i] * h[i] : -1e30f;
    return log_density + tv_grid_weigh(run, h);
}

static double update_first_order(tv_run *run, const tv_plan *plan) {
    return update(run, plan, 1);
}

static double update_second_order(tv_run *run, const tv_plan *plan) {
    return update(run, plan, 2);
}

const tv_method tv_wce1 = {"wce1", &tv_grid_form, false, tv_prices_options, update_first_order};
const tv_method tv_wce2 = {"wce2", &tv_grid_form, false, tv_prices_options, update_second_order};
