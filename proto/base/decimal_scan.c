/* From decimal text to numbers. */
#include "proto/base/decimal.h"

#include "proto/base/array.h"

#include <stdlib.h>

#define DIGITS_FULL UINT64_C(1000000000000000000) /* the least number of 19 digits */
enum {
    EXPONENT_CAP = 100000000, /* far outside any double, and safe to add to in 32 bits */
    EXACT_DIGITS = 15,        /* always fit a double */
    DECIDING_DIGITS = 780,    /* no tie between two doubles has more */
};

static bool is_digit(char c) {
    return c >= '0' && c <= '9';
}

/* Returns the length of "e-12" at `text`, or 0. */
static size_t scan_exponent(const char *text, size_t length, int64_t *exponent) {
    if (length < 2 || (text[0] | 0x20) != 'e')
        return 0;
    const size_t first = text[1] == '-' || text[1] == '+' ? 2 : 1;
    size_t at = first;
    int64_t value = 0;
    for (; at < length && is_digit(text[at]); at++)
        if (value < EXPONENT_CAP)
            value = value * 10 + (text[at] - '0');
    *exponent += text[1] == '-' ? -value : value;
    return at > first ? at : 0;
}

size_t tv_decimal_scan(const char *text, size_t length, tv_decimal *number) {
    const bool negative = length && text[0] == '-';
    const size_t first = negative || (length && text[0] == '+');
    size_t at = first;
    uint64_t digits = 0;
    int64_t exponent = 0;
    bool inexact = false;
    for (; at < length && is_digit(text[at]); at++) {
        if (digits < DIGITS_FULL) {
            digits = digits * 10 + (uint64_t)(text[at] - '0');
        } else {
            exponent++;
            inexact |= text[at] != '0';
        }
    }
    const bool has_point = at < length && text[at] == '.';
    for (at += has_point; has_point && at < length && is_digit(text[at]); at++) {
        if (digits < DIGITS_FULL) {
            digits = digits * 10 + (uint64_t)(text[at] - '0');
            exponent--;
        } else {
            inexact |= text[at] != '0';
        }
    }
    const bool has_digits = at > first + has_point;
    at += scan_exponent(text + at, length - at, &exponent);
    if (llabs(exponent) > EXPONENT_CAP)
        exponent = exponent < 0 ? -EXPONENT_CAP : EXPONENT_CAP;
    *number = (tv_decimal){digits, (int32_t)exponent, negative, inexact};
    return has_digits ? at : 0;
}

/* Hands strtod digits and an exponent only: with no decimal point, the locale cannot matter. */
static double value_by_strtod(const tv_decimal *number, const char *text, size_t length) {
    char plain[DECIDING_DIGITS + 2 + TV_NUMBER_SIZE];
    size_t size = tv_format_u64(plain, number->digits);
    int64_t exponent = number->exponent;
    size_t skip = size;
    bool significant = false;
    for (size_t i = 0; number->inexact && i < length && (text[i] | 0x20) != 'e'; i++) {
        significant |= text[i] >= '1' && text[i] <= '9';
        if (!significant || !is_digit(text[i]))
            continue;
        if (skip) {
            skip--;
        } else if (size < DECIDING_DIGITS || (size == DECIDING_DIGITS && text[i] != '0')) {
            plain[size++] = text[i];
            exponent--;
        }
    }
    plain[size++] = 'e';
    tv_format_i64(plain + size, exponent);
    return strtod(plain, NULL);
}

double tv_decimal_value(const tv_decimal *number, const char *text, size_t length) {
    static const double exact[] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                   1e8,  1e9,  1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
                                   1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};
    const size_t power = (size_t)abs(number->exponent);
    double size;
    /* When both factors are exact doubles, one operation rounds correctly (Clinger). */
    if (number->digits <= UINT64_C(1) << 53 && power < TV_COUNT(exact))
        size = number->exponent < 0 ? (double)number->digits / exact[power]
                                    : (double)number->digits * exact[power];
    else
        size = value_by_strtod(number, text, length);
    return number->negative ? -size : size;
}

/* Digits with at most a point, and too few to need rounding: nearly every price. */
static bool parse_short(const char *text, size_t length, double *value) {
    int64_t digits = 0;
    size_t point = length;
    for (size_t at = 0; at < length; at++) {
        if (is_digit(text[at]))
            digits = digits * 10 + (text[at] - '0');
        else if (text[at] == '.' && point == length && at)
            point = at;
        else
            return false;
    }
    *value = point == length
                 ? (double)digits
                 : (double)digits / (double)(int64_t)tv_powers_of_ten[length - 1 - point];
    return true;
}

bool tv_decimal_parse(const char *text, size_t length, double *value) {
    if (length && length <= EXACT_DIGITS && parse_short(text, length, value))
        return true;
    tv_decimal number;
    if (!length || tv_decimal_scan(text, length, &number) != length)
        return false;
    *value = tv_decimal_value(&number, text, length);
    return true;
}
