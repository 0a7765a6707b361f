/* Decimal text against the C library's. */
#include "proto/base/array.h"
#include "proto/base/decimal.h"
#include "tests/unit/check.h"
#include "tests/unit/messages.h"

#include <float.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void assert_same_bits(double a, double b) {
    assert_memory_equal(&a, &b, sizeof a);
}

static int significant_digits(const char *text) {
    int count = 0, kept = 0;
    for (text += strspn(text, "-0."); *text && *text != 'e'; text++) {
        count += *text != '.';
        if (*text > '0')
            kept = count;
    }
    return kept;
}

static void assert_shortest(double value) {
    char text[TV_NUMBER_SIZE], other[64];
    const size_t length = tv_format_double(text, value);
    assert_int_equal(length, strlen(text));
    assert_same_bits(strtod(text, NULL), value);
    const int digits = significant_digits(text);
    if (digits > 1) {
        snprintf(other, sizeof other, "%.*e", digits - 2, value);
        assert_true(strtod(other, NULL) != value);
    }
    double parsed;
    assert_true(tv_decimal_parse(text, length, &parsed));
    assert_same_bits(parsed, value);
}

static void doubles_are_written_shortest_and_read_back(void **state) {
    (void)state;
    uint64_t seed = 1;
    for (int i = 0; i < 200000; i++) {
        const uint64_t bits = next_test_bits(&seed);
        double value;
        memcpy(&value, &bits, sizeof value);
        if (isfinite(value))
            assert_shortest(value);
        assert_shortest((double)(bits >> bits % 64) / pow(10, i % 25));
    }
    for (int power = -1074; power <= 1023; power++) {
        assert_shortest(ldexp(1, power));
        assert_shortest(nextafter(ldexp(1, power), 0));
        assert_shortest(nextafter(ldexp(1, power), INFINITY));
    }
}

static void doubles_look_as_people_write_them(void **state) {
    (void)state;
    static const struct {
        double value;
        const char *text;
    } cases[] = {{0, "0"},
                 {-0.0, "-0.0"},
                 {81, "81"},
                 {0.166, "0.166"},
                 {-189.37, "-189.37"},
                 {3.4e-4, "0.00034"},
                 {3.4e-5, "3.4e-5"},
                 {1e14, "100000000000000"},
                 {1e15, "1e15"},
                 {1e23, "1e23"},
                 {5e-324, "5e-324"},
                 {NAN, "null"},
                 {-INFINITY, "null"},
                 {DBL_MAX, "1.7976931348623157e308"},
                 {1700000000.123456, "1700000000.123456"}};
    for (size_t i = 0; i < TV_COUNT(cases); i++) {
        char text[TV_NUMBER_SIZE];
        tv_format_double(text, cases[i].value);
        assert_string_equal(text, cases[i].text);
    }
}

static void integers_match_printf(void **state) {
    (void)state;
    char text[TV_NUMBER_SIZE], expected[32];
    uint64_t seed = 2;
    for (unsigned i = 0; i < 20000; i++) {
        const uint64_t value =
            i < 40 ? tv_powers_of_ten[i / 2] - i % 2 : next_test_bits(&seed) >> i % 64;
        assert_int_equal(tv_format_u64(text, value), snprintf(expected, 32, "%" PRIu64, value));
        assert_string_equal(text, expected);
    }
    tv_format_i64(text, INT64_MIN);
    assert_string_equal(text, "-9223372036854775808");
}

static void assert_parses_as_strtod(const char *text) {
    double value;
    assert_true(tv_decimal_parse(text, strlen(text), &value));
    assert_same_bits(value, strtod(text, NULL));
}

static void text_is_read_as_strtod_reads_it(void **state) {
    (void)state;
    uint64_t seed = 3;
    char text[1200];
    for (int i = 0; i < 100000; i++) {
        const size_t length = 2 + next_test_bits(&seed) % 30;
        for (size_t j = 0; j < length; j++)
            text[j] = "0000123456789"[next_test_bits(&seed) % 13];
        text[next_test_bits(&seed) % length] = '.';
        snprintf(text + length, 16, "e%d", i % 2 ? i % 700 - 350 : i % 20 - 10);
        assert_parses_as_strtod(text);
    }
    /* A tie between two doubles, broken only a thousand digits on. */
    assert_parses_as_strtod("9007199254740993");
    snprintf(text, sizeof text, "9007199254740993.%01000d", 1);
    assert_parses_as_strtod(text);
    assert_parses_as_strtod("1e99999999999999999999");
    assert_parses_as_strtod("-1e-99999999999999999999");
}

static void other_text_is_refused(void **state) {
    (void)state;
    static const char *const cases[] = {"",     "-",   ".",     "e5", "1e", "1e+",
                                        "0x10", "1,5", "1.2.3", " 1", "nan"};
    double value;
    for (size_t i = 0; i < TV_COUNT(cases); i++)
        assert_false(tv_decimal_parse(cases[i], strlen(cases[i]), &value));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(doubles_are_written_shortest_and_read_back),
        cmocka_unit_test(doubles_look_as_people_write_them),
        cmocka_unit_test(integers_match_printf),
        cmocka_unit_test(text_is_read_as_strtod_reads_it),
        cmocka_unit_test(other_text_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
