/* The baseline for portfolios. Prints the CPU seconds that LAPACK takes to find the eigenvalues and
 * eigenvectors of one correlation-like matrix.
 *
 *     eigen SIZE */
#include "tests/bench/market.h"

#include <lapacke.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

int main(int argc, char **argv) {
    require(argc == 2, "usage: eigen SIZE");
    const size_t n = count_argument(argv[1]);
    double *matrix = calloc(n * n + n, sizeof *matrix);
    require(matrix, "out of memory");
    for (size_t i = 0; i < n; i++)
        for (size_t j = i; j < n; j++)
            matrix[i * n + j] = i == j ? 1 : 0.3 + 0.04 * (drand48() - 0.5);
    const clock_t start = clock();
    require(LAPACKE_dsyevd(LAPACK_COL_MAJOR, 'V', 'L', (lapack_int)n, matrix, (lapack_int)n,
                           matrix + n * n) == 0,
            "LAPACK failed");
    printf("%.6f\n", (double)(clock() - start) / CLOCKS_PER_SEC);
    free(matrix);
    return 0;
}
