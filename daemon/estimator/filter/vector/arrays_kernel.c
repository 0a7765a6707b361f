#include "daemon/estimator/filter/vector/arrays.h"
#include "daemon/estimator/filter/vector/functions.h"

/* Float sums move into doubles this often, so that their error does not grow with the count. */
enum { SUM_RUN = 4096 };

/* A weight is at least WEIGHT_LEAST of the mean before an update, and its likelihood at least
 * e^LOG_RATIO_LEAST of the best, so their product is never denormal and the total never zero. */
#define WEIGHT_LEAST 1e-9
#define LOG_RATIO_LEAST (-45.0)
#define SQUARED_LEAST 1e-18

static size_t run_end(size_t start, size_t padded) {
    return padded - start < SUM_RUN ? padded : start + SUM_RUN;
}

typedef struct {
    tv_bits a, b, c, counter;
} generator;

TV_INLINE generator generator_open(const tv_random *random, size_t lane) {
    generator g = {.counter = (tv_bits){0} + random->counter};
    memcpy(&g.a, &random->lanes[0][lane], sizeof g.a);
    memcpy(&g.b, &random->lanes[1][lane], sizeof g.b);
    memcpy(&g.c, &random->lanes[2][lane], sizeof g.c);
    return g;
}

TV_INLINE void generator_close(generator g, tv_random *random, size_t lane) {
    memcpy(&random->lanes[0][lane], &g.a, sizeof g.a);
    memcpy(&random->lanes[1][lane], &g.b, sizeof g.b);
    memcpy(&random->lanes[2][lane], &g.c, sizeof g.c);
}

TV_INLINE tv_bits draw(generator *g) {
    const tv_bits bits = g->a + g->counter + g->b;
    g->counter += 1;
    g->a = g->b ^ (g->b >> 9);
    g->b = g->c + (g->c << 3);
    g->c = ((g->c << 21) | (g->c >> 11)) + bits;
    return bits;
}

/* Stores raw bits for a second loop to shape: two short loops keep far more work in flight than
 * one long one. */
static void fill_bits(tv_random *random, float *out, size_t padded) {
    for (size_t lane = 0; lane < TV_RANDOM_LANES; lane += TV_LANES) {
        generator g = generator_open(random, lane);
        for (size_t i = lane; i < padded; i += TV_RANDOM_LANES) {
            const tv_bits bits = draw(&g);
            memcpy(out + i, &bits, sizeof bits);
        }
        generator_close(g, random, lane);
    }
    random->counter += (uint32_t)(padded / TV_RANDOM_LANES);
}

TV_INLINE tv_bits load_bits(const float *place) {
    tv_bits bits;
    memcpy(&bits, place, sizeof bits);
    return bits;
}

TV_INLINE tv_vec log_uniform(tv_bits bits) {
    return tv_log(tv_from_ints((tv_ints)(bits >> 1)) * 0x1p-31f + 0x1p-32f);
}

static void exponentials(tv_random *random, float *out, size_t padded) {
    fill_bits(random, out, padded);
    for (size_t i = 0; i < padded; i += TV_LANES)
        tv_vec_store(out + i, -log_uniform(load_bits(out + i)));
}

/* Box and Muller's method on a half circle, with one spare bit to choose the half. */
static void normals(tv_random *random, float *out, size_t padded) {
    const size_t half = padded / 2;
    fill_bits(random, out, padded);
    for (size_t i = 0; i < half; i += TV_LANES)
        tv_vec_store(out + i, tv_sqrt(-2.0f * log_uniform(load_bits(out + i))));
    for (size_t i = 0; i < half; i += TV_LANES) {
        const tv_bits bits = load_bits(out + half + i);
        const tv_bits radius_bits = load_bits(out + i) ^ (bits << 31);
        const tv_vec radius = __builtin_convertvector((tv_floats)radius_bits, tv_vec);
        tv_vec sine, cosine;
        tv_quarter_turn(tv_from_ints((tv_ints)bits) * 0x1p-31f, &sine, &cosine);
        tv_vec_store(out + i, radius * sine);
        tv_vec_store(out + half + i, radius * cosine);
    }
}

static void clamp_each(float *x, float low, float high, size_t padded) {
    for (size_t i = 0; i < padded; i += TV_LANES)
        tv_vec_store(x + i, tv_clamp(tv_vec_load(x + i), low, high));
}

static void exp_each(const float *x, float *out, size_t padded) {
    for (size_t i = 0; i < padded; i += TV_LANES)
        tv_vec_store(out + i, tv_exp(tv_vec_load(x + i)));
}

static void log_each(const float *x, float *out, size_t padded) {
    for (size_t i = 0; i < padded; i += TV_LANES)
        tv_vec_store(out + i, tv_log(tv_vec_load(x + i)));
}

static void blend(float a, const float *x, float b, const float *y, float c, float *out,
                  size_t padded) {
    for (size_t i = 0; i < padded; i += TV_LANES)
        tv_vec_store(out + i, a * tv_vec_load(x + i) + (b * tv_vec_load(y + i) + c));
}

static double largest(const float *x, size_t padded) {
    tv_vec even = tv_splat(-1e38), odd = even;
    for (size_t i = 0; i < padded; i += 2 * TV_LANES) {
        even = tv_max(tv_vec_load(x + i), even);
        odd = tv_max(tv_vec_load(x + i + TV_LANES), odd);
    }
    return tv_max_lanes(tv_max(even, odd));
}

static tv_weight_sums reweigh(float *w, const float *log_likelihood, float scale, size_t padded) {
    tv_weight_sums sums = {.shift = largest(log_likelihood, padded)};
    const tv_vec shift = tv_splat(sums.shift);
    for (size_t start = 0; start < padded; start += SUM_RUN) {
        tv_vec total = {0}, squares = {0};
        for (size_t i = start, end = run_end(start, padded); i < end; i += TV_LANES) {
            const tv_vec ratio =
                tv_max(tv_vec_load(log_likelihood + i) - shift, tv_splat(LOG_RATIO_LEAST));
            const tv_vec before = tv_max(tv_vec_load(w + i) * scale, tv_splat(WEIGHT_LEAST));
            const tv_vec after = tv_max(before * tv_exp_within(ratio), tv_splat(SQUARED_LEAST));
            tv_vec_store(w + i, after);
            total += after;
            squares += after * after;
        }
        sums.total += tv_sum_lanes(total);
        sums.squares += tv_sum_lanes(squares);
    }
    return sums;
}

static void products(const float *w, const float *x, float x_centre, const float *y, float y_centre,
                     size_t padded, double sums[2]) {
    sums[0] = sums[1] = 0;
    for (size_t start = 0; start < padded; start += SUM_RUN) {
        tv_vec first = {0}, second = {0};
        for (size_t i = start, end = run_end(start, padded); i < end; i += 2 * TV_LANES) {
            const size_t j = i + TV_LANES;
            const tv_vec even = tv_vec_load(w + i) * (tv_vec_load(x + i) - x_centre);
            const tv_vec odd = tv_vec_load(w + j) * (tv_vec_load(x + j) - x_centre);
            first += even + odd;
            second +=
                even * (tv_vec_load(y + i) - y_centre) + odd * (tv_vec_load(y + j) - y_centre);
        }
        sums[0] += tv_sum_lanes(first);
        sums[1] += tv_sum_lanes(second);
    }
}

TV_INLINE tv_vec weighted_exp(const float *w, const float *x) {
    const tv_floats stored = __builtin_convertvector(tv_exp_within(tv_vec_load(x)), tv_floats);
    return tv_unfused(tv_vec_load(w) * __builtin_convertvector(stored, tv_vec));
}

static double exp_sum(const float *w, const float *x, size_t padded) {
    double sum = 0;
    for (size_t start = 0; start < padded; start += SUM_RUN) {
        tv_vec part = {0};
        for (size_t i = start, end = run_end(start, padded); i < end; i += 2 * TV_LANES)
            part += weighted_exp(w + i, x + i) + weighted_exp(w + i + TV_LANES, x + i + TV_LANES);
        sum += tv_sum_lanes(part);
    }
    return sum;
}

static void strands(const float *w, const float *x, float centre, size_t padded,
                    tv_strand_sums *sums) {
    for (size_t lane = 0; lane < TV_RANDOM_LANES; lane += TV_LANES) {
        tv_vec mass = {0}, first = {0}, second = {0};
        for (size_t i = lane; i < padded; i += TV_RANDOM_LANES) {
            const tv_vec weight = tv_vec_load(w + i), offset = tv_vec_load(x + i) - centre;
            mass += weight;
            first += weight * offset;
            second += weight * offset * offset;
        }
        tv_vec_store(sums->mass + lane, mass);
        tv_vec_store(sums->first + lane, first);
        tv_vec_store(sums->second + lane, second);
    }
}

static void stretch(float *x, const float *scale, const float *offset, size_t padded) {
    for (size_t lane = 0; lane < TV_RANDOM_LANES; lane += TV_LANES) {
        const tv_vec a = tv_vec_load(scale + lane), b = tv_vec_load(offset + lane);
        for (size_t i = lane; i < padded; i += TV_RANDOM_LANES)
            tv_vec_store(x + i, a * tv_vec_load(x + i) + b);
    }
}

static void mass_below(const float *w, const float *x, const float *cuts, size_t padded,
                       double *mass) {
    tv_vec sums[TV_CUTS];
#pragma GCC unroll 6
    for (size_t k = 0; k < TV_CUTS; k++)
        sums[k] = tv_splat(0);
    for (size_t i = 0; i < padded; i += TV_LANES) {
        const tv_vec weight = tv_vec_load(w + i), value = tv_vec_load(x + i);
#pragma GCC unroll 6
        for (size_t k = 0; k < TV_CUTS; k++)
            sums[k] = tv_add_if_less(sums[k], weight, value, tv_splat(cuts[k]));
    }
#pragma GCC unroll 6
    for (size_t k = 0; k < TV_CUTS; k++)
        mass[k] = tv_sum_lanes(sums[k]);
}

#ifdef TV_LEVEL_AVX512
static void running_max(tv_index *indices, size_t padded) {
    const __m512i zero = _mm512_setzero_si512(), last = _mm512_set1_epi32(TV_LANES - 1);
    __m512i before = zero;
    for (size_t i = 0; i < padded; i += TV_LANES) {
        __m512i most = _mm512_loadu_si512(indices + i);
        most = _mm512_max_epi32(most, _mm512_alignr_epi32(most, zero, TV_LANES - 1));
        most = _mm512_max_epi32(most, _mm512_alignr_epi32(most, zero, TV_LANES - 2));
        most = _mm512_max_epi32(most, _mm512_alignr_epi32(most, zero, TV_LANES - 4));
        most = _mm512_max_epi32(most, _mm512_alignr_epi32(most, zero, TV_LANES - 8));
        _mm512_storeu_si512(indices + i, _mm512_max_epi32(most, before));
        before = _mm512_max_epi32(before, _mm512_permutexvar_epi32(last, most));
    }
}
#else
static void running_max(tv_index *indices, size_t padded) {
    uint32_t most = 0;
    for (size_t i = 0; i < padded; i += 2) {
        const uint32_t first = indices[i], pair = indices[i + 1] > first ? indices[i + 1] : first;
        indices[i] = first > most ? first : most;
        indices[i + 1] = most = pair > most ? pair : most;
    }
}
#endif

TV_INLINE bool differs(const char *a, const char *b) {
#if defined(TV_LEVEL_AVX512)
    return _mm512_cmpneq_epi32_mask(_mm512_loadu_si512(a), _mm512_loadu_si512(b)) != 0;
#else
    tv_bits any = {0};
#pragma GCC unroll 4
    for (size_t i = 0; i < TV_COMPARED_BYTES; i += sizeof any) {
        tv_bits one, other;
        memcpy(&one, a + i, sizeof one);
        memcpy(&other, b + i, sizeof other);
        any |= one ^ other;
    }
#if defined(TV_LEVEL_AVX2)
    return !_mm256_testz_si256((__m256i)any, (__m256i)any);
#else
    uint32_t lanes[TV_LANES];
    memcpy(lanes, &any, sizeof lanes);
    return memcmp(lanes, (uint32_t[TV_LANES]){0}, sizeof lanes) != 0;
#endif
#endif
}

static size_t differing(const void *a, const void *b, size_t blocks, uint64_t *bits) {
    size_t count = 0;
    for (size_t first = 0; first < blocks; first += 64) {
        uint64_t word = 0;
#pragma GCC unroll 4
        for (size_t i = first + 64 < blocks ? first + 64 : blocks; i-- > first;)
            word = 2 * word + differs((const char *)a + i * TV_COMPARED_BYTES,
                                      (const char *)b + i * TV_COMPARED_BYTES);
        bits[first / 64] = word;
        count += (size_t)__builtin_popcountll(word);
    }
    return count;
}

const tv_array_kernels TV_KERNEL(tv_arrays) = {
    .normals = normals,
    .exponentials = exponentials,
    .clamp = clamp_each,
    .exp = exp_each,
    .log = log_each,
    .blend = blend,
    .reweigh = reweigh,
    .products = products,
    .exp_sum = exp_sum,
    .strands = strands,
    .stretch = stretch,
    .mass_below = mass_below,
    .running_max = running_max,
    .differing = differing,
};
