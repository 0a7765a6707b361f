/* The kernels that know no model. `padded` is always a multiple of TV_BLOCK. */
#pragma once

#include "daemon/estimator/filter/vector/cpu.h"
#include "daemon/estimator/filter/vector/random.h"

typedef struct {
    double total, squares; /* of the new weights */
    double shift;          /* taken off every log-likelihood first */
} tv_weight_sums;

/* Sums of w, w (x - centre) and w (x - centre)^2 over the elements whose index leaves each
 * remainder by TV_RANDOM_LANES. */
typedef struct {
    float mass[TV_RANDOM_LANES], first[TV_RANDOM_LANES], second[TV_RANDOM_LANES];
} tv_strand_sums;

enum { TV_CUTS = 6 }; /* three for each end of the band, counted in one pass */

enum { TV_COMPARED_BYTES = 64 };

/* Indices borrow scratch rows, which are declared as floats. */
typedef uint32_t __attribute__((may_alias)) tv_index;

typedef struct {
    void (*normals)(tv_random *random, float *out, size_t padded);
    void (*exponentials)(tv_random *random, float *out, size_t padded);
    void (*clamp)(float *x, float low, float high, size_t padded);
    /* These two may work in place. */
    void (*exp)(const float *x, float *out, size_t padded);
    void (*log)(const float *x, float *out, size_t padded);
    /* out = a x + b y + c, which may also work in place. */
    void (*blend)(float a, const float *x, float b, const float *y, float c, float *out,
                  size_t padded);
    /* w = scale w exp(log_likelihood - shift), kept clear of zero and of denormals. */
    tv_weight_sums (*reweigh)(float *w, const float *log_likelihood, float scale, size_t padded);
    /* The sums of w (x - x_centre), and of that times (y - y_centre). */
    void (*products)(const float *w, const float *x, float x_centre, const float *y, float y_centre,
                     size_t padded, double sums[2]);
    /* The sum of w exp(x) for |x| <= 80, rounded as by `exp` and then `products`. */
    double (*exp_sum)(const float *w, const float *x, size_t padded);
    void (*strands)(const float *w, const float *x, float centre, size_t padded,
                    tv_strand_sums *sums);
    /* x = scale x + offset, where both repeat every TV_RANDOM_LANES elements. */
    void (*stretch)(float *x, const float *scale, const float *offset, size_t padded);
    /* The weight on the x below each of TV_CUTS cuts. */
    void (*mass_below)(const float *w, const float *x, const float *cuts, size_t padded,
                       double *mass);
    /* Raises each index, all being below 2^30, to the largest one before it. */
    void (*running_max)(tv_index *indices, size_t padded);
    /* Compares so many blocks of TV_COMPARED_BYTES. Sets one bit for each that differs, clears the
     * others, and gives their count. */
    size_t (*differing)(const void *a, const void *b, size_t blocks, uint64_t *bits);
} tv_array_kernels;

TV_KERNEL_DECLARE(tv_array_kernels, tv_arrays);

static inline const tv_array_kernels *tv_arrays(void) {
    static const tv_array_kernels *const levels[TV_CPU_LEVELS] = TV_KERNEL_LEVELS(tv_arrays);
    return levels[tv_cpu_level()];
}

/* Standard normals, out to 6.6. */
static inline void tv_random_normals(tv_random *random, float *out, size_t padded) {
    tv_arrays()->normals(random, out, padded);
}
