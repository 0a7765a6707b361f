#include "daemon/estimator/filter/vector/random.h"

#include <math.h>

static uint64_t scramble(uint64_t bits) {
    bits = (bits ^ (bits >> 30)) * UINT64_C(0xbf58476d1ce4e5b9);
    bits = (bits ^ (bits >> 27)) * UINT64_C(0x94d049bb133111eb);
    return bits ^ (bits >> 31);
}

uint64_t tv_random_bits(tv_random *random) {
    return scramble(random->single += UINT64_C(0x9e3779b97f4a7c15));
}

void tv_random_seed(tv_random *random, uint64_t stream) {
    random->single = scramble(stream);
    random->counter = 1;
    for (size_t word = 0; word < 3; word++)
        for (size_t lane = 0; lane < TV_RANDOM_LANES; lane++)
            random->lanes[word][lane] = (uint32_t)tv_random_bits(random);
}

double tv_random_uniform(tv_random *random) {
    return ((double)(int64_t)(tv_random_bits(random) >> 12) + 0.5) * 0x1p-52;
}

double tv_random_normal(tv_random *random) {
    const double radius = sqrt(-2 * log(tv_random_uniform(random)));
    return radius * cos(2 * M_PI * tv_random_uniform(random));
}

void tv_random_save(const tv_random *random, tv_bytes *out) {
    for (size_t word = 0; word < 3; word++)
        for (size_t lane = 0; lane < TV_RANDOM_LANES; lane++)
            tv_put_u32(out, random->lanes[word][lane]);
    tv_put_u32(out, random->counter);
    tv_put_u64(out, random->single);
}

void tv_random_load(tv_random *random, tv_cursor *in) {
    for (size_t word = 0; word < 3; word++)
        for (size_t lane = 0; lane < TV_RANDOM_LANES; lane++)
            random->lanes[word][lane] = tv_get_u32(in);
    random->counter = tv_get_u32(in);
    random->single = tv_get_u64(in);
}
