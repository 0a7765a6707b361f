#include "daemon/estimator/covariance/refresh.h"

#include <math.h>

/* Of the days on which either trades. Holidays are fewer than one in so many, and such a pair is
 * better measured on the same rows as all the others. */
enum { UNSHARED_ONE_IN = 6 };

typedef struct {
    double xx, yy, xy, count;
} moments;

static void add(moments *sums, double weight, double x, double y) {
    sums->xx += weight * x * x;
    sums->yy += weight * y * y;
    sums->xy += weight * x * y;
    sums->count++;
}

/* Only the words in which both have traded count, so that a short past is no reason. */
static bool are_out_of_step(const uint64_t *a, const uint64_t *b, size_t words) {
    int shared = 0, either = 0;
    for (size_t word = 0; word < words; word++) {
        if (!a[word] || !b[word])
            continue;
        const int oldest = __builtin_clzll(a[word] & b[word] ? a[word] & b[word] : 1);
        const bool is_last = word + 1 == words || !a[word + 1] || !b[word + 1];
        shared += __builtin_popcountll(a[word] & b[word]);
        either += __builtin_popcountll((a[word] | b[word]) << (is_last ? oldest : 0));
    }
    return UNSHARED_ONE_IN * (either - shared) > either;
}

/* What the columns hold for the days, over the rows that both have. */
static moments sum_by_row(const tv_alignment *table, size_t i, size_t j) {
    const size_t words = table->rows / TV_ROWS_PER_WORD, first = table->first_day_row;
    moments sums = {0};
    for (size_t row = first; row < first + table->days.count; row++) {
        const size_t word = row / TV_ROWS_PER_WORD;
        const uint64_t both = table->present[i * words + word] & table->present[j * words + word];
        if (both >> row % TV_ROWS_PER_WORD & 1)
            add(&sums, 1, table->values[i * table->rows + row],
                table->values[j * table->rows + row]);
    }
    return sums;
}

/* A span runs from one shared day to an older one, which is at least the overlap away. */
static moments sum_by_span(const tv_alignment *table, size_t i, size_t j) {
    const tv_day_rows *days = &table->days;
    uint16_t ages[TV_GRID_ROWS_MAX];
    size_t count = 0;
    for (size_t word = 0; word < days->words; word++)
        for (uint64_t both =
                 days->traded[i * days->words + word] & days->traded[j * days->words + word];
             both; both &= both - 1)
            ages[count++] = (uint16_t)(word * TV_ROWS_PER_WORD + (size_t)__builtin_ctzll(both));
    const int32_t *x = days->sums + i * days->count, *y = days->sums + j * days->count;
    moments sums = {0};
    for (size_t end = 0; end < count; end++) {
        size_t start = end + 1;
        while (start < count && (size_t)(ages[start] - ages[end]) < table->day_overlap)
            start++;
        if (start == count)
            break;
        const size_t newer = ages[end], older = ages[start];
        add(&sums, days->weights[newer] / (double)(older - newer), x[older] - x[newer],
            y[older] - y[newer]);
    }
    return sums;
}

/* The days keep their weight beside the other grids, and take the correlation of the spans. */
tv_refresh tv_refresh_pair(const tv_alignment *table, size_t i, size_t j) {
    const tv_day_rows *days = &table->days;
    if (!are_out_of_step(days->traded + i * days->words, days->traded + j * days->words,
                         days->words))
        return (tv_refresh){0};
    const moments by_row = sum_by_row(table, i, j), by_span = sum_by_span(table, i, j);
    const double spans = sqrt(by_span.xx * by_span.yy), rows = sqrt(by_row.xx * by_row.yy);
    if (spans == 0)
        return (tv_refresh){0};
    return (tv_refresh){.products = by_span.xy / spans * rows - by_row.xy,
                        .unused = rows * (1 - by_span.count / by_row.count)};
}
