#include "daemon/estimator/filter/auto/version2.h"

#include "daemon/estimator/filter/auto/step.h"
#include "daemon/estimator/filter/vector/random.h"

#include <math.h>

static tv_cursor take_floats(tv_cursor *in, size_t count) {
    const uint8_t *start = tv_get_raw(in, count * sizeof(float));
    return (tv_cursor){start, start ? count * sizeof(float) : 0, !start};
}

static double next_float(tv_cursor *in, double low, double high) {
    float value = 0;
    tv_get_f32_array(in, &value, 1, (float)low, (float)high);
    return value;
}

void tv_auto_read_particles(tv_cursor *in, size_t count, double mean[TV_FACTORS],
                            tv_factor_covariance *covariance, double *ess) {
    in->failed |= tv_get_u32(in) != count;
    in->failed |= tv_get_u8(in) != TV_FACTORS;
    tv_random unused;
    tv_random_load(&unused, in);
    const double saved_total = tv_get_f64_within(in, 1e-19, 2 * (double)count);
    *ess = tv_get_f64_within(in, 1, (double)count);
    tv_cursor weights = take_floats(in, count), columns[TV_FACTORS];
    for (int k = 0; k < TV_FACTORS; k++)
        columns[k] = take_floats(in, count);

    double total = 0, sums[TV_FACTORS] = {0}, products[TV_FACTORS][TV_FACTORS] = {0};
    for (size_t i = 0; i < count && !in->failed; i++) {
        const double weight = next_float(&weights, 0, 2 * (double)count);
        double factors[TV_FACTORS];
        for (int a = 0; a < TV_FACTORS; a++) {
            factors[a] = next_float(&columns[a], -TV_FACTOR_MAX, TV_FACTOR_MAX);
            in->failed |= weights.failed || columns[a].failed;
            sums[a] += weight * factors[a];
            for (int b = 0; b <= a; b++)
                products[a][b] += weight * factors[a] * factors[b];
        }
        total += weight;
    }
    in->failed |= !(fabs(total - saved_total) <= 1e-3 * total);
    for (int a = 0; a < TV_FACTORS && !in->failed; a++) {
        mean[a] = sums[a] / total;
        for (int b = 0; b <= a; b++)
            covariance->of[b][a] = covariance->of[a][b] +=
                products[a][b] / total - mean[a] * mean[b];
    }
}
