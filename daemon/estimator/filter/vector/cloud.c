#include "daemon/estimator/filter/vector/cloud.h"

#include "daemon/estimator/filter/vector/arrays.h"

#include <assert.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#define TAIL 0.05 /* the weight beyond each end of the published band */
enum { CUTS_A_SIDE = TV_CUTS / 2, BAND_PASSES = 4 };

bool tv_cloud_init(tv_cloud *cloud, size_t count, size_t columns, uint64_t stream) {
    assert(count > 0 && columns <= TV_COLUMNS_MAX);
    const size_t padded = (count + TV_BLOCK - 1) / TV_BLOCK * TV_BLOCK;
    const size_t stride = padded + TV_BLOCK; /* which also keeps arrays off each other's sets */
    const size_t spare_rows = count > TV_SCRATCH_COUNT ? TV_SCRATCH_ROWS : 0;
    const size_t size = (1 + columns + spare_rows) * stride * sizeof(float);
    *cloud = (tv_cloud){.count = count, .padded = padded, .columns = columns};
    cloud->weights = aligned_alloc(64, size);
    if (!cloud->weights)
        return false;
    memset(cloud->weights, 0, size);
    for (size_t c = 0; c < columns; c++)
        cloud->column[c] = cloud->weights + (1 + c) * stride;
    if (spare_rows)
        cloud->spare = cloud->weights + (1 + columns) * stride;
    tv_random_seed(&cloud->random, stream);
    tv_cloud_equalise(cloud);
    return true;
}

void tv_cloud_move_into(tv_cloud *cloud, const tv_cloud *room) {
    const size_t size = cloud->padded * sizeof(float);
    cloud->weights = memcpy(room->weights, cloud->weights, size);
    for (size_t c = 0; c < cloud->columns; c++)
        cloud->column[c] = memcpy(room->column[c], cloud->column[c], size);
    cloud->spare = room->spare;
}

void tv_cloud_free(tv_cloud *cloud) {
    free(cloud->weights);
    cloud->weights = NULL;
}

float *tv_cloud_row(const tv_cloud *cloud, tv_scratch *scratch, size_t row) {
    assert(row < TV_SCRATCH_ROWS);
    return cloud->spare ? cloud->spare + row * (cloud->padded + TV_BLOCK) : scratch->rows[row];
}

static void fill_padding(const tv_cloud *cloud, float *values, float value) {
    for (size_t i = cloud->count; i < cloud->padded; i++)
        values[i] = value;
}

void tv_cloud_equalise(tv_cloud *cloud) {
    tv_arrays()->blend(0, cloud->weights, 0, cloud->weights, 1, cloud->weights, cloud->padded);
    fill_padding(cloud, cloud->weights, 0);
    cloud->total = cloud->ess = (double)cloud->count;
}

double tv_cloud_reweigh(tv_cloud *cloud, float *log_likelihood) {
    const double count = (double)cloud->count;
    fill_padding(cloud, log_likelihood, -1e38f);
    const tv_weight_sums sums = tv_arrays()->reweigh(cloud->weights, log_likelihood,
                                                     (float)(count / cloud->total), cloud->padded);
    fill_padding(cloud, cloud->weights, 0);
    const double ess = sums.total * sums.total / sums.squares;
    cloud->total = sums.total;
    cloud->ess = ess < 1 ? 1 : ess > count ? count : ess;
    return sums.shift + log(sums.total / count);
}

double tv_cloud_mean(const tv_cloud *cloud, const float *values) {
    double sums[2];
    tv_arrays()->products(cloud->weights, values, 0, cloud->weights, -1, cloud->padded, sums);
    return sums[0] / cloud->total;
}

tv_spread tv_cloud_spread(const tv_cloud *cloud, const float *values) {
    const float centre = (float)tv_cloud_mean(cloud, values);
    double sums[2];
    tv_arrays()->products(cloud->weights, values, centre, values, centre, cloud->padded, sums);
    const double offset = sums[0] / cloud->total;
    return (tv_spread){centre + offset, fmax(sums[1] / cloud->total - offset * offset, 0)};
}

/* An interval known to hold the point below which `wanted` of the weight lies. */
typedef struct {
    double low, width, wanted;
    double mass_low, mass_high; /* below its two ends */
} bracket;

static void narrow(bracket *b, const double *mass) {
    b->width /= CUTS_A_SIDE + 1;
    for (size_t k = 0; k < CUTS_A_SIDE; k++) {
        if (mass[k] >= b->wanted) {
            b->mass_high = mass[k];
            return;
        }
        b->low += b->width;
        b->mass_low = mass[k];
    }
}

void tv_cloud_band(const tv_cloud *cloud, const float *values, tv_spread spread, double band[2]) {
    /* Cantelli's inequality brackets both points, whatever the distribution. */
    const double odds = sqrt((1 - TAIL) / TAIL), sd = sqrt(spread.variance);
    const double width = sd * (odds + 1 / odds), total = cloud->total;
    bracket sides[2] = {{spread.mean - sd * odds, width, TAIL * total, 0, total},
                        {spread.mean - sd / odds, width, (1 - TAIL) * total, 0, total}};
    for (int pass = 0; pass < BAND_PASSES; pass++) {
        float cuts[TV_CUTS];
        double mass[TV_CUTS];
        for (size_t k = 0; k < TV_CUTS; k++) {
            const bracket *b = &sides[k / CUTS_A_SIDE];
            cuts[k] =
                (float)(b->low + b->width * (double)(k % CUTS_A_SIDE + 1) / (CUTS_A_SIDE + 1));
        }
        tv_arrays()->mass_below(cloud->weights, values, cuts, cloud->padded, mass);
        narrow(&sides[0], mass);
        narrow(&sides[1], mass + CUTS_A_SIDE);
    }
    for (size_t side = 0; side < 2; side++) {
        const bracket *b = &sides[side];
        band[side] = b->low + b->width * (b->wanted - b->mass_low) / (b->mass_high - b->mass_low);
    }
}

void tv_cloud_save(const tv_cloud *cloud, tv_bytes *out) {
    tv_put_u32(out, (uint32_t)cloud->count);
    tv_put_u8(out, (uint8_t)cloud->columns);
    tv_random_save(&cloud->random, out);
    tv_put_f64(out, cloud->total);
    tv_put_f64(out, cloud->ess);
    tv_put_f32_array(out, cloud->weights, cloud->count);
    for (size_t c = 0; c < cloud->columns; c++)
        tv_put_f32_array(out, cloud->column[c], cloud->count);
}

void tv_cloud_load(tv_cloud *cloud, tv_cursor *in, float low, float high) {
    const double count = (double)cloud->count;
    in->failed |= tv_get_u32(in) != cloud->count;
    in->failed |= tv_get_u8(in) != cloud->columns;
    tv_random_load(&cloud->random, in);
    /* The total is saved as it was summed, since another CPU level would round it otherwise. */
    cloud->total = tv_get_f64_within(in, 1e-19, 2 * count);
    cloud->ess = tv_get_f64_within(in, 1, count);
    tv_get_f32_array(in, cloud->weights, cloud->count, 0, (float)(2 * count));
    double total = 0;
    for (size_t i = 0; i < cloud->count; i++)
        total += cloud->weights[i];
    in->failed |= !(fabs(total - cloud->total) <= 1e-3 * total);
    for (size_t c = 0; c < cloud->columns; c++) {
        tv_get_f32_array(in, cloud->column[c], cloud->count, low, high);
        fill_padding(cloud, cloud->column[c], cloud->column[c][0]);
    }
}
