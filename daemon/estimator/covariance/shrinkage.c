#include "daemon/estimator/covariance/shrinkage.h"

#include "proto/base/bounds.h"

#include <lapacke.h>
#include <math.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

enum { FACTOR_ROUNDS = 8 }; /* the loadings have settled to two digits by then */
/* Real correlations lie at least this far from one factor's. Among a few symbols nothing shows how
 * far, so one more pair is imagined at the second distance. */
#define RESIDUAL_MIN 0.05
#define RESIDUAL_PRIOR 0.5

/* The rounding of returns to a byte leaves this much variance that nothing can hedge. */
#define EIGENVALUE_MIN 1e-4
/* How many of the smallest eigenvalues have their error worked out. Each costs n^2. */
enum { ERRORS_CHECKED = 16 };
/* Workspace for each symbol: enough for dsyevr to use its blocked algorithms. */
enum { LAPACK_REALS = 70, LAPACK_INTEGERS = 10 };
/* Of as many eigenvalues as there are rows, the share that is clear of zero. */
#define RESOLVED_SHARE 0.7
/* Heavy tails and changing correlations make observations worth less than normal ones. */
#define TRUSTED_SHARE 0.8
#define BANDWIDTH 0.5 /* times an eigenvalue, over the cube root of the observations */
/* The smallest eigenvalue was positive before its error, which is therefore more than it shows. */
#define ERROR_MARGIN 2.0
/* The most that an eigenvalue gives up, so that it stays above zero. */
#define TRACE_SHARE_MAX 0.75

/* Least squares for c[i][j] = loading[i] * loading[j] off the diagonal, a symbol at a time. */
static void fit_factor(const tv_pairs *pairs, double *loading) {
    const size_t n = pairs->n;
    for (size_t i = 0; i < n; i++)
        loading[i] = M_SQRT1_2;
    for (int round = 0; round < FACTOR_ROUNDS; round++)
        for (size_t i = 0; i < n; i++) {
            double along = 0, norm = 1; /* as if one observation had shown no correlation */
            for (size_t j = 0; j < n; j++) {
                const double weight = j == i ? 0 : pairs->evidence[i * n + j];
                along += weight * loading[j] * pairs->correlation[i * n + j];
                norm += weight * loading[j] * loading[j];
            }
            loading[i] = tv_within(along / norm, -1, 1);
        }
}

/* The variance of a correlation, times its observations. One near 1 is well measured, unless a few
 * observations gave it by luck. */
static double unit_error(double correlation, double evidence) {
    const double spread = 1 - correlation * correlation * evidence / (evidence + 1);
    return spread * spread;
}

/* The variance of the true correlations about the factor's. */
static double dispersion(const tv_pairs *pairs, const double *loading) {
    const size_t n = pairs->n;
    double weights = pairs->observations, sum = weights * RESIDUAL_PRIOR * RESIDUAL_PRIOR;
    for (size_t i = 0; i < n; i++)
        for (size_t j = 0; j < i; j++) {
            const double evidence = pairs->evidence[i * n + j],
                         seen = pairs->correlation[i * n + j];
            const double residual = seen - loading[i] * loading[j];
            sum += evidence > 0 ? evidence * residual * residual - unit_error(seen, evidence) : 0;
            weights += evidence;
        }
    return tv_greater(sum / weights, RESIDUAL_MIN * RESIDUAL_MIN);
}

/* Moves each pair that lacks rows towards what one common factor implies for it, as far as its
 * extra noise warrants. Below the diagonal, `errors` gets the variance that is left of that noise.
 */
static void shrink_short_pairs(tv_pairs *pairs, double *loading, float *errors) {
    const size_t n = pairs->n;
    double *c = pairs->correlation;
    fit_factor(pairs, loading);
    const double signal = dispersion(pairs, loading);
    for (size_t i = 0; i < n; i++)
        for (size_t j = 0; j < i; j++) {
            const double evidence = pairs->evidence[i * n + j], seen = c[i * n + j];
            const double noise = unit_error(seen, evidence) * (1 - evidence / pairs->observations);
            const double moved = noise / (noise + signal * evidence);
            c[i * n + j] = c[j * n + i] = seen + moved * (loading[i] * loading[j] - seen);
            errors[i * n + j] = (float)(moved * signal);
        }
}

/* Pairs that were measured on different rows can by chance add up to a hedge that no row shows.
 * This is the deviation that their errors give to the eigenvalue of `vector`. */
static double eigenvalue_error(const double *vector, const float *errors, size_t n) {
    double variance = 0;
    for (size_t i = 0; i < n; i++) {
        double sum = 0;
        for (size_t j = 0; j < i; j++)
            sum += errors[i * n + j] * vector[j] * vector[j];
        variance += 4 * vector[i] * vector[i] * sum;
    }
    return sqrt(variance);
}

/* Ledoit and Peche's estimate of the true variance along the eigenvector of values[k], extended to
 * rows of unequal weight. The Stieltjes transform is taken at a distance in proportion to the
 * eigenvalue, so a cluster of tiny ones, as among currency crosses, stays tiny. */
static double true_variance(const tv_pairs *pairs, const double *values, size_t k) {
    const double height = BANDWIDTH * values[k] / cbrt(pairs->observations);
    double real = 0, imaginary = 0;
    for (size_t j = 0; j < pairs->n; j++) {
        const double distance = values[j] - values[k];
        const double weight =
            j == k || values[j] <= 0 ? 0 : values[j] / (distance * distance + height * height);
        real += weight * distance;
        imaginary += weight * height;
    }
    real = 1 - real / pairs->rows;
    imaginary /= pairs->rows;
    /* Unequal weights multiply the correction that equal ones would need. */
    const double square = real * real + imaginary * imaginary;
    const double inequality = pairs->rows / (TRUSTED_SHARE * pairs->observations);
    return values[k] *
           (square < 1 ? 1 + inequality * (1 / square - 1) : 1 / (1 + inequality * (square - 1)));
}

/* Makes `values` rise, by averaging neighbours that do not. */
static void pool_violators(double *values, size_t n) {
    for (size_t last = 1; last < n; last++) {
        size_t first = last;
        double sum = values[last];
        while (first > 0 && values[first - 1] * (double)(last - first + 1) > sum)
            sum += values[--first];
        for (size_t k = first; k <= last; k++)
            values[k] = sum / (double)(last - first + 1);
    }
}

static double doubt_of(double value, double shrunk) {
    return tv_lesser(fabs(shrunk - value), shrunk);
}

/* The eigenvalues must add up to n. Each gives way by as much as it was uncertain. */
static void restore_trace(const double *values, double *shrunk, size_t n) {
    double excess = -(double)n, doubt = 0;
    for (size_t k = 0; k < n; k++) {
        excess += shrunk[k];
        doubt += doubt_of(values[k], shrunk[k]);
    }
    const double share = doubt > 0 ? tv_within(excess / doubt, -1, TRACE_SHARE_MAX) : 0;
    for (size_t k = 0; k < n; k++)
        shrunk[k] -= share * doubt_of(values[k], shrunk[k]);
}

/* `values` rise. One says nothing if there are nearly as many above it as there are rows, and then
 * takes after the smallest that does. Negative ones show how far the others may be out.
 * The largest is left alone: it is the market's, and to shrink it would flatter most portfolios. */
static void shrink(const tv_pairs *pairs, const double *values, double *shrunk) {
    const size_t n = pairs->n, told = (size_t)ceil(RESOLVED_SHARE * pairs->rows);
    const size_t first = n > told ? n - told : 0;
    const double error = ERROR_MARGIN * tv_greater(-values[0], 0);
    for (size_t k = first; k < n; k++)
        shrunk[k] = tv_greater(values[k] > 0 ? true_variance(pairs, values, k) : 0, error);
    pool_violators(shrunk + first, n - first);
    for (size_t k = 0; k < first; k++)
        shrunk[k] = shrunk[first];
    shrunk[n - 1] = values[n - 1];
    restore_trace(values, shrunk, n);
}

static void keep_above_errors(double *shrunk, const double *vectors, const float *errors,
                              size_t n) {
    double error = EIGENVALUE_MIN;
    for (size_t k = 0; k < n; k++) {
        if (k < ERRORS_CHECKED)
            error = tv_greater(eigenvalue_error(vectors + k * n, errors, n), EIGENVALUE_MIN);
        shrunk[k] = tv_greater(shrunk[k], error);
    }
}

static void scale_to_factor(double *vectors, const double *values, size_t n, double *scale) {
    for (size_t i = 0; i < n; i++)
        scale[i] = 0;
    for (size_t k = 0; k < n; k++) {
        const double root = sqrt(values[k]);
        for (size_t i = 0; i < n; i++) {
            vectors[k * n + i] *= root;
            scale[i] += vectors[k * n + i] * vectors[k * n + i];
        }
    }
    for (size_t i = 0; i < n; i++)
        scale[i] = 1 / sqrt(scale[i]);
    for (size_t k = 0; k < n; k++)
        for (size_t i = 0; i < n; i++)
            vectors[k * n + i] *= scale[i];
}

/* Null unless the system's LAPACK is OpenBLAS's, which rounds differently for each count of
 * threads. Its OpenMP build takes the count from the calling thread, so it is set here. The program
 * around us may share the library, so its own count is put back. */
extern int openblas_get_num_threads(void) __attribute__((weak, visibility("default")));
extern void openblas_set_num_threads(int count) __attribute__((weak, visibility("default")));

/* Several threads may decompose at once: the first notes the count, and the last puts it back. */
static void hold_blas(bool holds) {
    static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
    static int holders, before;
    if (!openblas_get_num_threads || !openblas_set_num_threads)
        return;
    pthread_mutex_lock(&lock);
    if (holds && holders++ == 0)
        before = openblas_get_num_threads();
    if (holds)
        openblas_set_num_threads(1);
    else if (--holders == 0 && before > 1)
        openblas_set_num_threads(before);
    pthread_mutex_unlock(&lock);
}

/* The matrix is symmetric, so LAPACK's columns are our rows, and nothing is transposed. The
 * workspace is ours, since LAPACKE prints to standard output when it cannot get its own. */
static bool decompose(double *matrix, size_t n, double *values, tv_error *error) {
    const size_t reals = LAPACK_REALS * n, integers = LAPACK_INTEGERS * n;
    double *work = malloc((reals + n * n) * sizeof *work);
    lapack_int *indices = malloc((integers + 2 * n) * sizeof *indices);
    bool ok = (work && indices) || TV_FAIL_MEMORY(error);
    if (ok) {
        const lapack_int size = (lapack_int)n;
        double *copy = memcpy(work + reals, matrix, n * n * sizeof *matrix);
        lapack_int found;
        hold_blas(true);
        ok = LAPACKE_dsyevr_work(LAPACK_COL_MAJOR, 'V', 'A', 'L', size, copy, size, 0, 0, 0, 0, 0,
                                 &found, values, matrix, size, indices + integers, work,
                                 (lapack_int)reals, indices, (lapack_int)integers) == 0 ||
             TV_FAIL(error, TV_ERR_INVALID, "LAPACK found no eigenvalues for these symbols");
        hold_blas(false);
    }
    free(work);
    free(indices);
    return ok;
}

bool tv_shrink(tv_pairs *pairs, tv_error *error) {
    const size_t n = pairs->n;
    double *matrix = pairs->correlation, *scratch = calloc(2 * n, sizeof *scratch);
    float *errors = calloc(n * n, sizeof *errors);
    bool ok = (scratch && errors) || TV_FAIL_MEMORY(error);
    if (ok)
        shrink_short_pairs(pairs, scratch, errors);
    ok = ok && decompose(matrix, n, scratch, error);
    if (ok) {
        double *shrunk = scratch + n;
        shrink(pairs, scratch, shrunk);
        keep_above_errors(shrunk, matrix, errors, n);
        scale_to_factor(matrix, shrunk, n, scratch);
    }
    free(scratch);
    free(errors);
    return ok;
}
