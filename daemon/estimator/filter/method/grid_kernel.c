#include "daemon/estimator/filter/method/grid.h"
#include "daemon/estimator/filter/vector/functions.h"

TV_INLINE tv_vec bell(tv_vec distance) {
    return tv_exp_within(tv_max(-0.5f * distance * distance, tv_splat(-30)));
}

static void deposit(const float *nodes, const float *widths, size_t count, float mean, float sd,
                    bool reflected, float mass, float *work, float *out) {
    const float sharpness = 1 / sd;
    tv_vec total = {0};
    for (size_t i = 0; i < count; i += TV_LANES) {
        const tv_vec x = tv_vec_load(nodes + i);
        tv_vec density = bell((x - mean) * sharpness);
        if (reflected)
            density += bell((x + mean) * sharpness);
        tv_vec_store(work + i, density * tv_vec_load(widths + i));
        total += density * tv_vec_load(widths + i);
    }
    const tv_vec scale = tv_splat(mass / (tv_sum_lanes(total) + 1e-30));
    for (size_t i = 0; i < count; i += TV_LANES)
        tv_vec_store(out + i, tv_vec_load(out + i) + scale * tv_vec_load(work + i));
}

const tv_grid_kernel TV_KERNEL(tv_grid_spread) = {deposit};
