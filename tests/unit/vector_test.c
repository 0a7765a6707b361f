/* The vector exp, log and normals: their error bounds and distributions, on every CPU level. */
#include "daemon/estimator/filter/vector/arrays.h"
#include "daemon/estimator/filter/vector/functions.h"
#include "proto/base/array.h"
#include "tests/unit/filters.h"

#include <stdlib.h>

enum { COUNT = 4096, BINS = 64 };

static void exp_keeps_its_bound(void **state) {
    (void)state;
    float x[COUNT], y[COUNT];
    for (tv_cpu level = TV_CPU_PLAIN; use_level(level); level++)
        for (int part = 0; part < 160; part++) {
            for (size_t i = 0; i < COUNT; i++)
                x[i] = (float)(part - 80) + (float)i / COUNT;
            tv_arrays()->exp(x, y, COUNT);
            for (size_t i = 0; i < COUNT; i++)
                assert_near(y[i] / exp((double)x[i]), 1, 2.5e-7 + 1e-7 * fabsf(x[i]));
        }
}

static void exp_of_anything_is_a_normal_number(void **state) {
    (void)state;
    const float x[TV_BLOCK] = {-INFINITY, INFINITY, NAN, -1e30f, 1e30f, -104, 89};
    float y[TV_BLOCK];
    for (tv_cpu level = TV_CPU_PLAIN; use_level(level); level++) {
        tv_arrays()->exp(x, y, TV_BLOCK);
        for (size_t i = 0; i < TV_BLOCK; i++)
            assert_true(isnormal(y[i]) && y[i] > 0);
    }
}

/* Released stores go on bit for bit only if it rounds as the two steps do. */
static void exp_sum_equals_exp_and_then_products(void **state) {
    (void)state;
    enum { LONG = 2 * COUNT + TV_BLOCK };
    static float w[LONG], x[LONG], y[LONG];
    for (tv_cpu level = TV_CPU_PLAIN; use_level(level); level++)
        for (size_t count = TV_BLOCK; count <= LONG; count += 4 * TV_BLOCK) {
            double sums[2], exact = 0;
            for (size_t i = 0; i < count; i++) {
                w[i] = (float)(1 + sin((double)(i + count)));
                x[i] = (float)(3 * cos((double)(i * count)));
                exact += w[i] * exp((double)x[i]);
            }
            tv_arrays()->exp(x, y, count);
            tv_arrays()->products(w, y, 0, w, -1, count, sums);
            const double sum = tv_arrays()->exp_sum(w, x, count);
            assert_near(sum / exact, 1, 1e-5);
            assert_true(sum == sums[0]);
        }
}

static void any_byte_that_differs_marks_its_block_alone(void **state) {
    (void)state;
    enum { BLOCKS = 70 };
    static char a[BLOCKS * TV_COMPARED_BYTES], b[sizeof a];
    for (tv_cpu level = TV_CPU_PLAIN; use_level(level); level++)
        for (size_t i = 0; i < sizeof a; i++) {
            const size_t block = i / TV_COMPARED_BYTES;
            uint64_t bits[2] = {UINT64_MAX, UINT64_MAX};
            b[i] = (char)(1 << i % 7);
            assert_int_equal(tv_arrays()->differing(a, b, BLOCKS, bits), 1);
            assert_int_equal(bits[block / 64], UINT64_C(1) << block % 64);
            assert_int_equal(bits[1 - block / 64], 0);
            b[i] = 0;
        }
}

static void log_keeps_its_bound(void **state) {
    (void)state;
    float x[COUNT], y[COUNT];
    for (tv_cpu level = TV_CPU_PLAIN; use_level(level); level++)
        for (int octave = -126; octave < 128; octave++) {
            for (size_t i = 0; i < COUNT; i++)
                x[i] = ldexpf(1 + (float)i / COUNT + (float)(i % 7) * 0x1p-23f, octave);
            tv_arrays()->log(x, y, COUNT);
            for (size_t i = 0; i < COUNT; i++)
                assert_near(y[i], log((double)x[i]), 4e-7 * fabs(log((double)x[i])));
        }
}

static void decay_and_quarter_turns_keep_their_bounds(void **state) {
    (void)state;
    for (int i = 0; i < 40000; i++) {
        const float x = (float)(1e-14 * pow(1.001, i)), turn = (float)i / 20000 - 1;
        assert_near(tv_decay(tv_splat(x))[0] / -expm1(-(double)x), 1, 5e-6);
        tv_vec sine, cosine;
        tv_quarter_turn(tv_splat(turn), &sine, &cosine);
        assert_near(sine[0], sin(turn * M_PI_2), 1e-6);
        assert_near(cosine[0], cos(turn * M_PI_2), 1e-6);
    }
}

static void every_level_draws_the_same_normals(void **state) {
    (void)state;
    static float plain[3][COUNT], drawn[3][COUNT];
    for (tv_cpu level = TV_CPU_PLAIN; use_level(level); level++) {
        tv_random random;
        tv_random_seed(&random, 11);
        for (size_t call = 0; call < 3; call++) {
            tv_random_normals(&random, level == TV_CPU_PLAIN ? plain[call] : drawn[call], COUNT);
            for (size_t i = 0; level != TV_CPU_PLAIN && i < COUNT; i++)
                assert_near(drawn[call][i], plain[call][i], 2e-5);
        }
    }
}

static double normal_below(double x) {
    return erfc(-x * M_SQRT1_2) / 2;
}

/* Bins a sixth wide out to 5.17 either way, and one for each tail beyond. */
static void normals_have_the_normal_law_out_to_the_tails(void **state) {
    (void)state;
    const size_t calls = repeats(16000);
    const double total = (double)calls * COUNT;
    double seen[BINS] = {0}, misfit = 0;
    float x[COUNT];
    tv_random random;
    tv_random_seed(&random, 1);
    for (size_t call = 0; call < calls; call++) {
        tv_random_normals(&random, x, COUNT);
        for (size_t i = 0; i < COUNT; i++)
            seen[(size_t)tv_within(x[i] * 6.0 + BINS / 2.0, 0, BINS - 1)]++;
    }
    for (int bin = 0; bin < BINS; bin++) {
        const double expected = total * ((bin == BINS - 1 ? 1 : normal_below((bin - 31) / 6.0)) -
                                         (bin == 0 ? 0 : normal_below((bin - 32) / 6.0)));
        assert_near(seen[bin], expected, 4.5 * sqrt(expected) + 1);
        misfit += (seen[bin] - expected) * (seen[bin] - expected) / expected;
    }
    assert_between(misfit, 33, 104); /* chi-squared on 63 degrees, at 0.1% either side */
}

/* The lags pair neighbouring lanes, one lane's successive draws, and a sine with its cosine. */
static void normals_are_independent(void **state) {
    (void)state;
    static const size_t lags[] = {1, TV_RANDOM_LANES, COUNT / 2};
    const size_t calls = repeats(1000);
    double linear[TV_COUNT(lags) + 1] = {0}, squared[TV_COUNT(lags) + 1] = {0};
    float x[COUNT], other[COUNT];
    tv_random random, next_stream;
    tv_random_seed(&random, 2);
    tv_random_seed(&next_stream, 3);
    for (size_t call = 0; call < calls; call++) {
        tv_random_normals(&random, x, COUNT);
        tv_random_normals(&next_stream, other, COUNT);
        for (size_t k = 0; k <= TV_COUNT(lags); k++)
            for (size_t i = 0; i < COUNT / 2; i++) {
                const double a = x[i], b = k < TV_COUNT(lags) ? x[i + lags[k]] : other[i];
                linear[k] += a * b;
                squared[k] += (a * a - 1) * (b * b - 1) / 2;
            }
    }
    for (size_t k = 0; k <= TV_COUNT(lags); k++) {
        assert_near(linear[k] / sqrt((double)calls * COUNT / 2), 0, 4);
        assert_near(squared[k] / sqrt((double)calls * COUNT / 2), 0, 4);
    }
}

static void a_level_that_the_cpu_lacks_is_refused(void **state) {
    (void)state;
    tv_error error;
    setenv("TICKVOL_CPU", "avx1024", 1);
    assert_false(tv_cpu_check(&error));
    assert_non_null(strstr(error.message, tv_cpu_name(tv_cpu_best())));
    setenv("TICKVOL_CPU", "portable", 1);
    assert_true(tv_cpu_check(&error));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(exp_keeps_its_bound),
        cmocka_unit_test(exp_of_anything_is_a_normal_number),
        cmocka_unit_test(exp_sum_equals_exp_and_then_products),
        cmocka_unit_test(any_byte_that_differs_marks_its_block_alone),
        cmocka_unit_test(log_keeps_its_bound),
        cmocka_unit_test(decay_and_quarter_turns_keep_their_bounds),
        cmocka_unit_test(every_level_draws_the_same_normals),
        cmocka_unit_test(normals_have_the_normal_law_out_to_the_tails),
        cmocka_unit_test(normals_are_independent),
        cmocka_unit_test(a_level_that_the_cpu_lacks_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
