#include "proto/base/array.h"
#include "proto/times.h"
#include "tests/unit/check.h"
#include "tests/unit/messages.h"

#include <string.h>

static int64_t parsed(const char *text, tv_time_unit unit) {
    int64_t time_ns = 0;
    if (!tv_time_parse(text, strlen(text), unit, &time_ns))
        fail_msg("%s was refused", text);
    return time_ns;
}

static void one_instant_is_one_number_however_it_is_spelled(void **state) {
    (void)state;
    static const char *const spellings[] = {"1700000000.1234565",
                                            "1700000000.123457499999999999999",
                                            "1700000000123.457",
                                            "1700000000123457",
                                            "1700000000123456500",
                                            "1.700000000123457e9",
                                            "17000000001234570e-7",
                                            "2023-11-14T22:13:20.1234565Z",
                                            "2023-11-14 22:13:20.123457",
                                            "2023-11-14t23:43:20.1234574999+01:30",
                                            "2023-11-14T17:13:20.123457-0500"};
    for (size_t i = 0; i < TV_COUNT(spellings); i++)
        assert_int_equal(parsed(spellings[i], TV_UNIT_AUTO), 1700000000123457000);
}

static void halves_round_to_the_future_before_1970_too(void **state) {
    (void)state;
    int64_t rounded;
    assert_true(tv_time_round(-1500, &rounded));
    assert_int_equal(rounded, -1000);
    assert_true(tv_time_round(-1501, &rounded));
    assert_int_equal(rounded, -2000);
    assert_int_equal(parsed("-0.0000015", TV_UNIT_AUTO), -1000);
    assert_int_equal(parsed("-0.00000150000000000000000000001", TV_UNIT_AUTO), -2000);
    assert_int_equal(parsed("1969-12-31T23:59:59.9999985Z", TV_UNIT_AUTO), -1000);
}

static void size_gives_the_unit_unless_one_is_named(void **state) {
    (void)state;
    assert_int_equal(parsed("9000000000", TV_UNIT_AUTO), 9000000000000000000);
    assert_int_equal(parsed("1e11", TV_UNIT_AUTO), 100000000000000000);
    assert_int_equal(parsed("1e14", TV_UNIT_AUTO), 100000000000000000);
    assert_int_equal(parsed("1e17", TV_UNIT_AUTO), 100000000000000000);
    assert_int_equal(parsed("-631152000000", TV_UNIT_AUTO), parsed("1950-01-01", TV_UNIT_AUTO));
    assert_int_equal(parsed("86400000", TV_UNIT_MS), parsed("1970-01-02", TV_UNIT_AUTO));
    assert_int_equal(parsed("0e999", TV_UNIT_AUTO), 0);
}

static void impossible_times_are_refused(void **state) {
    (void)state;
    static const char *const cases[] = {"",
                                        "now",
                                        "99999999999",
                                        "9223372036854775807",
                                        "1e19",
                                        "1e400",
                                        "-9300000000",
                                        "2023-02-29",
                                        "1900-02-29",
                                        "2023-13-01",
                                        "2023-00-10",

                                        "2023-11-14T24:00:01Z",
                                        "03/04/2024",
                                        "13/04/24",
                                        "Jan 24",
                                        "2023-11-14 22:13 ET",

                                        "2023-11-14T22:13:20Zx",
                                        "2262-04-12",
                                        "1677-09-21",
                                        "0000-01-01"};
    int64_t time_ns;
    for (size_t i = 0; i < TV_COUNT(cases); i++)
        if (tv_time_parse(cases[i], strlen(cases[i]), TV_UNIT_AUTO, &time_ns))
            fail_msg("%s was taken", cases[i]);
}

/* The RFC 3339 text comes from gmtime, so this holds our calendar to the C library's. */
static void written_times_read_back(void **state) {
    (void)state;
    uint64_t seed = 4;
    char text[TV_NUMBER_SIZE];
    for (int i = 0; i < 100000; i++) {
        const int64_t time_ns = (int64_t)next_test_bits(&seed) / 1000 * 1000;
        tv_format_time(text, time_ns);
        assert_int_equal(parsed(text, TV_UNIT_AUTO), time_ns);
        tv_format_rfc3339(text, time_ns);
        assert_int_equal(parsed(text, TV_UNIT_AUTO), time_ns);
    }
    tv_format_time(text, -500000000);
    assert_string_equal(text, "-0.5");
    assert_int_equal(parsed("2016-12-31T23:59:60Z", TV_UNIT_AUTO), 1483228800000000000);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(one_instant_is_one_number_however_it_is_spelled),
        cmocka_unit_test(halves_round_to_the_future_before_1970_too),
        cmocka_unit_test(size_gives_the_unit_unless_one_is_named),
        cmocka_unit_test(impossible_times_are_refused),
        cmocka_unit_test(written_times_read_back),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
