#include "daemon/estimator/filter/method/liu_west.h"

#include "daemon/estimator/filter/model/param.h"
#include "daemon/estimator/filter/vector/arrays.h"

#include <math.h>

/* The discount for one renewal, which stands for the ten or so steps between two resamplings. */
#define DISCOUNT 0.9
#define SHRINK ((3 * DISCOUNT - 1) / (2 * DISCOUNT))

/* Resampling itself loses variance, and moves the mean at random, by a share that falls with the
 * number of particles. Each renewal widens the cloud by this over that number, which was found to
 * make the bands hold the truth about as often as they claim. */
#define WIDENING 22.0
#define WIDENING_MAX 0.04

/* A parameter that the data say nothing about would wander off for ever. It is held within this
 * many prior standard deviations of the centre. */
#define LEASH 5.0

static void set_free(const tv_learned *param, float *row, size_t padded) {
    const tv_array_kernels *arrays = tv_arrays();
    float *x = param->values;
    if (param->domain == TV_REAL)
        return;
    if (param->domain == TV_CORRELATION)
        arrays->blend(0.5f, x, 0, x, 0.5f, x, padded);
    if (param->domain == TV_POSITIVE) {
        arrays->log(x, x, padded);
        return;
    }
    arrays->blend(-1, x, 0, x, 1, row, padded);
    arrays->log(row, row, padded);
    arrays->log(x, x, padded);
    arrays->blend(1, x, -1, row, 0, x, padded);
}

static void bind(const tv_learned *param, float *row, size_t padded) {
    const tv_array_kernels *arrays = tv_arrays();
    float *x = param->values;
    arrays->clamp(x, (float)(param->centre - LEASH * param->doubt),
                  (float)(param->centre + LEASH * param->doubt), padded);
    if (param->domain == TV_SHARE || param->domain == TV_CORRELATION) {
        arrays->exp(x, row, padded);
        arrays->blend(1, row, 0, row, 1, row, padded);
        arrays->log(row, row, padded);
        arrays->blend(1, x, -1, row, 0, x, padded);
    }
    if (param->domain != TV_REAL)
        arrays->exp(x, x, padded);
    if (param->domain == TV_CORRELATION)
        arrays->blend(2, x, 0, x, -1, x, padded);
    arrays->clamp(x, tv_domain_low(param->domain), tv_domain_high(param->domain), padded);
}

void tv_liu_west_start(tv_cloud *cloud, const tv_learned *params, size_t count) {
    tv_scratch scratch;
    for (size_t k = 0; k < count; k++) {
        float *x = params[k].values;
        tv_random_normals(&cloud->random, x, cloud->padded);
        tv_arrays()->blend((float)params[k].doubt, x, 0, x, (float)params[k].centre, x,
                           cloud->padded);
        bind(&params[k], tv_cloud_row(cloud, &scratch, 0), cloud->padded);
    }
}

typedef struct {
    double mean[TV_SLOTS];
    double root[TV_SLOTS][TV_SLOTS]; /* the covariance's lower Cholesky factor */
} shape;

static shape measure(const tv_cloud *cloud, const tv_learned *params, size_t count) {
    shape s = {0};
    for (size_t k = 0; k < count; k++) {
        s.mean[k] = tv_cloud_mean(cloud, params[k].values);
        for (size_t j = 0; j <= k; j++) {
            double sums[2];
            tv_arrays()->products(cloud->weights, params[k].values, (float)s.mean[k],
                                  params[j].values, (float)s.mean[j], cloud->padded, sums);
            double rest = sums[1] / cloud->total;
            for (size_t m = 0; m < j; m++)
                rest -= s.root[k][m] * s.root[j][m];
            s.root[k][j] = j < k ? rest / s.root[j][j]
                                 : sqrt(fmax(rest, 1e-6 * params[k].doubt * params[k].doubt));
        }
    }
    return s;
}

void tv_liu_west_resample(tv_cloud *cloud, const tv_learned *params, size_t count, tv_scheme scheme,
                          tv_scratch *scratch, float *carried) {
    const tv_array_kernels *arrays = tv_arrays();
    const size_t padded = cloud->padded;
    float *row = tv_cloud_row(cloud, scratch, 2);
    for (size_t k = 0; k < count; k++)
        set_free(&params[k], row, padded);
    const shape s = measure(cloud, params, count);
    tv_cloud_resample(cloud, scheme, scratch, carried);

    /* Taken from the last, so that each column is shrunk before any jitter is added to it. */
    const double jitter = sqrt(1 - SHRINK * SHRINK);
    const double growth = 1 + fmin(WIDENING / (double)cloud->count, WIDENING_MAX);
    for (size_t j = count; j-- > 0;) {
        const double own = s.root[j][j] * s.root[j][j];
        const double widened = fmin(own * growth, params[j].doubt * params[j].doubt);
        const double lacking = fmax(fmax(widened, params[j].floor * params[j].floor) - own, 0);
        tv_random_normals(&cloud->random, row, padded);
        arrays->blend((float)SHRINK, params[j].values, (float)sqrt(jitter * jitter * own + lacking),
                      row, (float)((1 - SHRINK) * s.mean[j]), params[j].values, padded);
        for (size_t k = j + 1; k < count; k++)
            arrays->blend(1, params[k].values, (float)(jitter * s.root[k][j]), row, 0,
                          params[k].values, padded);
    }
    for (size_t k = 0; k < count; k++)
        bind(&params[k], row, padded);
}
