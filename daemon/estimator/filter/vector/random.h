/* Random numbers: sixteen SFC32 generators side by side for arrays, and SplitMix64 for single
 * draws. Every CPU level draws the same bits in the same order, and every state is valid. */
#pragma once

#include "proto/base/bytes.h"

/* Kernels work on arrays padded to a multiple of TV_BLOCK. */
enum { TV_RANDOM_LANES = 16, TV_BLOCK = 2 * TV_RANDOM_LANES };

typedef struct {
    uint32_t lanes[3][TV_RANDOM_LANES];
    uint32_t counter;
    uint64_t single;
} tv_random;

void tv_random_seed(tv_random *random, uint64_t stream);

uint64_t tv_random_bits(tv_random *random);
double tv_random_uniform(tv_random *random); /* strictly between 0 and 1 */
double tv_random_normal(tv_random *random);

void tv_random_save(const tv_random *random, tv_bytes *out);
void tv_random_load(tv_random *random, tv_cursor *in);
