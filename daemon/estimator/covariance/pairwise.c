/* The sums of whole columns are of integers, so they are the same on every processor, in whatever
 * order. */
#include "daemon/estimator/covariance/pairwise.h"

#include "daemon/estimator/covariance/refresh.h"
#include "proto/base/bounds.h"

#include <math.h>
#include <stdlib.h>

/* With less of their weight than this in rows that they do not share, two symbols lack none. */
#define ROUNDING 1e-3
/* A symbol that has stopped in its trading hours is a poorer hedge for those that go on. Its
 * correlations with them lose the share of weight that it has missed, but no more than this, since
 * it will still have fallen with them when it comes back. */
#define LAPSE_DISCOUNT_MAX 0.2

enum { SYMBOLS_PER_BLOCK = 16 };

/* At -O2, only a loop of constant length is vectorised. */
static int32_t dot(const int16_t *a, const int16_t *b, size_t rows) {
    int32_t sum = 0;
    for (const int16_t *end = a + rows; a < end; a += TV_ROWS_PER_WORD, b += TV_ROWS_PER_WORD)
#pragma GCC unroll 8
        for (size_t i = 0; i < TV_ROWS_PER_WORD; i++)
            sum += a[i] * b[i];
    return sum;
}

static unsigned count_shared(const tv_alignment *table, size_t i, size_t j) {
    const size_t words = table->rows / TV_ROWS_PER_WORD;
    const uint64_t *a = table->present + i * words, *b = table->present + j * words;
    unsigned count = 0;
    for (size_t word = 0; word < words; word++) {
        const uint64_t both = a[word] & b[word];
        count += both == UINT64_MAX ? TV_ROWS_PER_WORD : (unsigned)__builtin_popcountll(both);
    }
    return count;
}

typedef struct {
    int32_t of[SYMBOLS_PER_BLOCK];
} block;

/* Sums a block's squares over the rows that one symbol has, a run of rows at a time. `before`
 * holds their sums before each row, and at the end. */
static block sum_over_rows_of(const tv_alignment *table, size_t symbol, const block *before) {
    const size_t words = table->rows / TV_ROWS_PER_WORD;
    block sum = {0};
    uint64_t in_run = 0;
    for (size_t word = 0; word <= words; word++) {
        const uint64_t bits = word < words ? table->present[symbol * words + word] : 0;
        for (uint64_t edges = bits ^ (bits << 1 | in_run); edges; edges &= edges - 1) {
            const block *at = &before[word * TV_ROWS_PER_WORD + (size_t)__builtin_ctzll(edges)];
            for (size_t k = 0; k < SYMBOLS_PER_BLOCK; k++)
                sum.of[k] = at->of[k] - sum.of[k]; /* runs end and start by turns */
        }
        in_run = bits >> (TV_ROWS_PER_WORD - 1);
    }
    return sum;
}

/* squares[i][j] becomes the sum of symbol i's squares over the rows that j has. */
static bool sum_squares(const tv_alignment *table, double *squares) {
    const size_t n = table->symbols;
    block *before = calloc(table->rows + 1, sizeof *before);
    if (!before)
        return false;
    for (size_t first = 0; first < n; first += SYMBOLS_PER_BLOCK) {
        const size_t width = n - first < SYMBOLS_PER_BLOCK ? n - first : SYMBOLS_PER_BLOCK;
        for (size_t k = 0; k < width; k++) {
            const int16_t *values = table->values + (first + k) * table->rows;
            for (size_t row = 0; row < table->rows; row++)
                before[row + 1].of[k] = before[row].of[k] + values[row] * values[row];
        }
        for (size_t j = 0; j < n; j++) {
            const block sum = sum_over_rows_of(table, j, before);
            for (size_t k = 0; k < width; k++)
                squares[(first + k) * n + j] = sum.of[k];
        }
    }
    free(before);
    return true;
}

static double discount(double lapse) {
    return tv_lesser(lapse, LAPSE_DISCOUNT_MAX);
}

/* The pair's places in `correlation` hold their sums of squares until now. */
static void correlate(const tv_alignment *table, size_t i, size_t j, tv_pairs *pairs) {
    const size_t n = table->symbols, rows = table->rows;
    double *c = pairs->correlation;
    const double scale = sqrt(c[i * n + j] * c[j * n + i]);
    const tv_refresh refresh = tv_refresh_pair(table, i, j);
    const double sum =
        dot(table->values + i * rows, table->values + j * rows, rows) + refresh.products;
    const double apart = fabs(discount(table->lapse[i]) - discount(table->lapse[j]));
    c[i * n + j] = c[j * n + i] = scale > 0 ? (1 - apart) * sum / scale : i == j;

    const double share = (scale - refresh.unused) / (TV_COLUMN_NORM * TV_COLUMN_NORM);
    const double weighed = pairs->observations * (share > 1 - ROUNDING ? 1 : share);
    pairs->evidence[i * n + j] = pairs->evidence[j * n + i] =
        (float)tv_lesser(weighed, count_shared(table, i, j));
}

bool tv_correlate_pairs(const tv_alignment *table, tv_pairs *pairs) {
    const size_t n = pairs->n = table->symbols;
    pairs->observations = (float)tv_greater(table->observations, 1);
    pairs->rows = tv_greater(table->independent_rows, pairs->observations);
    if (!sum_squares(table, pairs->correlation))
        return false;
    /* A block of columns stays in the cache while the others pass by. */
    for (size_t first = 0; first < n; first += SYMBOLS_PER_BLOCK)
        for (size_t j = first; j < n; j++)
            for (size_t i = first; i <= j && i < first + SYMBOLS_PER_BLOCK; i++)
                correlate(table, i, j, pairs);
    return true;
}
