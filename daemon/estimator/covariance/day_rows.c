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

static bool zeros_are_no_trade(size_t count, const int8_t *codes, const bool *present) {
    int rows = 0, moves = 0, size = 0, small = 0;
    for (size_t row = 0; row < count; row++) {
        rows += present[row];
        moves += codes[row] != 0;
        size += abs(codes[row]);
    }
    if (moves == 0)
        return true;
    const double zero_share = 1 - (double)moves / rows;
    const int limit = (int)(zero_share * size / moves);
    for (size_t row = 0; row < count && limit > 0; row++)
        small += (codes[row] != 0) & (abs(codes[row]) <= limit);
    return small > SMALL_SHARE_MIN * zero_share * moves;
}

void tv_day_rows_set(tv_day_rows *days, size_t symbol, const int8_t *codes, const bool *present) {
    const size_t count = days->count;
    const bool keeps_zeros = !zeros_are_no_trade(count, codes, present);
    int32_t *sums = days->sums + symbol * count, newer = 0;
    uint64_t *traded = days->traded + symbol * days->words;
    for (size_t row = 0; row < count;) {
        uint64_t bits = 0;
        for (uint64_t bit = 1; bit && row < count; bit <<= 1, row++) {
            bits |= (keeps_zeros ? present[row] : codes[row] != 0) ? bit : 0;
            sums[row] = newer;
            newer += codes[row];
        }
        *traded++ = bits;
    }
}
