/* cmocka, with the headers that it needs first, and assertions on doubles. */
#pragma once

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

/* The parameter of a test that has no fixture. */
#define UNUSED_STATE __attribute__((unused)) void **state /* NOLINT(bugprone-macro-parentheses) */

/* Both fail on NaN, and print the value. */
#define assert_between(value, low, high) check_between(value, low, high, #value, __FILE__, __LINE__)
#define assert_near(value, expected, tolerance)                                                    \
    assert_between(value, (expected) - (tolerance), (expected) + (tolerance))

void check_between(double value, double low, double high, const char *what, const char *file,
                   int line);
