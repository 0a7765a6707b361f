#include "daemon/estimator/covariance/day_rows.h"

#include <stdlib.h>

/* If a share p of returns is zero for want of trades, about 0.7 p of the others are under p times
 * their mean size. On a grid so coarse that p of them round to zero, hardly any is. */
#define SMALL_SHARE_MIN 0.35

bool tv_day_rows_init(tv_day_rows *days, size_t symbols, size_t count) {
    const size_t words = count / TV_ROWS_PER_WORD + 1;
    *days = (tv_day_rows){.count = count,
                          .words = words,
                          .weights = calloc(count + 1, sizeof *days->weights),
                          .sums = calloc(symbols * count + 1, sizeof *days->sums),
                          .traded = calloc(symbols * words, sizeof *days->traded)};
    return days->weights && days->sums && days->traded;
}

void tv_day_rows_free(tv_day_rows *days) {
    free(days->weights);
    free(days->sums);
    free(days->traded);
}

void tv_day_rows_set(tv_day_rows *days, size_t symbol, size_t row, int8_t code) {
    days->sums[symbol * days->count + row] = (int32_t)code;
    days->traded[symbol * days->words + row / TV_ROWS_PER_WORD] |= UINT64_C(1)
                                                                   << row % TV_ROWS_PER_WORD;
}

static bool zeros_are_no_trade(const tv_day_rows *days, const int32_t *codes,
                               const uint64_t *present) {
    double rows = 0, moves = 0, size = 0, small = 0;
    for (size_t word = 0; word < days->words; word++)
        rows += __builtin_popcountll(present[word]);
    for (size_t row = 0; row < days->count; row++) {
        moves += codes[row] != 0;
        size += abs(codes[row]);
    }
    if (moves == 0)
        return true;
    const double zero_share = 1 - moves / rows, limit = zero_share * size / moves;
    for (size_t row = 0; row < days->count; row++)
        small += codes[row] != 0 && abs(codes[row]) <= limit;
    return small > SMALL_SHARE_MIN * zero_share * moves;
}

void tv_day_rows_finish(tv_day_rows *days, size_t symbol) {
    int32_t *sums = days->sums + symbol * days->count, newer = 0;
    uint64_t *traded = days->traded + symbol * days->words;
    const bool drops_zeros = zeros_are_no_trade(days, sums, traded);
    for (size_t row = 0; row < days->count; row++) {
        const int32_t own = sums[row];
        if (drops_zeros && own == 0)
            traded[row / TV_ROWS_PER_WORD] &= ~(UINT64_C(1) << row % TV_ROWS_PER_WORD);
        sums[row] = newer;
        newer += own;
    }
}
