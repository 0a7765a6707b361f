/* Numbers as decimal text: exact, fast, and the same in every locale. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { TV_NUMBER_SIZE = 48 }; /* room that a formatter needs; it may scribble past its result */

/* Each writes terminated text and returns its length. */
size_t tv_format_u64(char *text, uint64_t value);
size_t tv_format_i64(char *text, int64_t value);
/* The shortest text that reads back as the same double, valid in JSON: 0.166, 81, 3.4e-7.
 * A number that is not finite gives "null". */
size_t tv_format_double(char *text, double value);
size_t tv_format_time(char *text, int64_t time_ns); /* as seconds: 1700000000.123 */

enum { TV_DIGITS_MAX = 19 }; /* as many as always fit 64 bits */
extern const uint64_t tv_powers_of_ten[TV_DIGITS_MAX + 1];

/* A decimal number taken apart: digits x 10^exponent. */
typedef struct {
    uint64_t digits; /* the first 19 significant ones */
    int32_t exponent;
    bool negative;
    bool inexact; /* a digit other than 0 came after those */
} tv_decimal;

/* Reads [sign] digits [. digits] [e [sign] digits] and returns its length; 0 if there is none.
 * Digits on one side of the point are enough. The text need not be terminated. */
size_t tv_decimal_scan(const char *text, size_t length, tv_decimal *number);
/* The nearest double to `number`, which was scanned from these `length` bytes. May be infinite. */
double tv_decimal_value(const tv_decimal *number, const char *text, size_t length);
/* Both steps. False unless the whole of the text is a decimal number. */
bool tv_decimal_parse(const char *text, size_t length, double *value);
