/* From numbers to decimal text. Doubles go by Giulietti's Schubfach method, since printf has no
 * shortest form, and the packaged libraries that do are C++. */
#include "proto/base/decimal.h"

#include <math.h>
#include <pthread.h>
#include <stdatomic.h>
#include <string.h>

typedef unsigned __int128 uint128;

enum {
    POWER_MIN = -292,
    POWER_MAX = 324,
    LIMBS = 37, /* of 32 bits: room for 10^324, and for 128 bits of 2^1152 / 10^292 */
    /* Outside these positions of the point, a number is written with an exponent. */
    POINT_MIN = -3,
    POINT_MAX = 15,
    DOUBLE_DIGITS = 17, /* the most that one needs */
    EIGHT_DIGITS = 100000000,
};

#define ZEROS UINT64_C(0x3030303030303030) /* eight, as text */

/* clang-format off */
const uint64_t tv_powers_of_ten[TV_DIGITS_MAX + 1] = {
    1, 10, 100, 1000, 10000, 100000, 1000000, 10000000, 100000000, 1000000000, 10000000000,
    100000000000, 1000000000000, 10000000000000, 100000000000000, 1000000000000000,
    10000000000000000, 100000000000000000, 1000000000000000000, 10000000000000000000U};
/* clang-format on */

/* The leading 128 bits of each power of ten, rounded up. */
static uint128 powers[POWER_MAX - POWER_MIN + 1];
static pthread_once_t powers_once = PTHREAD_ONCE_INIT;
static atomic_bool has_powers; /* spares a call for each number */

static uint128 leading_bits(const uint32_t limbs[LIMBS], bool more_below) {
    int top = LIMBS - 1;
    while (!limbs[top])
        top--;
    const int shift = __builtin_clz(limbs[top]);
    uint128 bits = 0;
    for (int i = top; i > top - 4; i--)
        bits = bits << 32 | (i >= 0 ? limbs[i] : 0);
    const uint64_t next = top >= 4 ? (uint64_t)limbs[top - 4] << shift : 0;
    more_below |= (uint32_t)next != 0;
    for (int i = top - 5; i >= 0; i--)
        more_below |= limbs[i] != 0;
    return (bits << shift | next >> 32) + more_below;
}

static void compute_powers(void) {
    uint32_t large[LIMBS] = {1}, small[LIMBS] = {[LIMBS - 1] = 1};
    for (int power = 0; power <= POWER_MAX; power++) {
        powers[power - POWER_MIN] = leading_bits(large, false);
        uint64_t carry = 0;
        for (int i = 0; i < LIMBS; i++, carry >>= 32) {
            carry += (uint64_t)large[i] * 10;
            large[i] = (uint32_t)carry;
        }
    }
    for (int power = -1; power >= POWER_MIN; power--) {
        uint64_t rest = 0;
        for (int i = LIMBS - 1; i >= 0; i--, rest %= 10) {
            rest = rest << 32 | small[i];
            small[i] = (uint32_t)(rest / 10);
        }
        powers[power - POWER_MIN] = leading_bits(small, true);
    }
    has_powers = true;
}

/* The top 64 bits of the product, made odd if anything of note lies below them. */
static uint64_t scale(uint128 power, uint64_t factor) {
    const uint128 low = (uint128)(uint64_t)power * factor;
    const uint128 high = (power >> 64) * factor + (low >> 64);
    return (uint64_t)(high >> 64) | ((uint64_t)high > 1);
}

/* Of the decimals that round to a positive double, the shortest, and of those the nearest. It may
 * end in zeros. The choices are as good as random, so none of them is a branch. */
static tv_decimal shortest(double value) {
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    const uint64_t fraction = bits & ((UINT64_C(1) << 52) - 1);
    const int biased = (int)(bits >> 52);
    const uint64_t mantissa = biased ? fraction | UINT64_C(1) << 52 : fraction;
    const int twos = (biased ? biased : 1) - 1075;
    const bool narrow_below = !fraction && biased > 1;
    /* Fixed-point logarithms: of 2 and 3/4 to base 10, then of 10 to base 2. */
    const int tens = (twos * 1262611 - (narrow_below ? 524031 : 0)) >> 22;
    const int shift = twos + ((-tens * 1741647) >> 19) + 1;

    /* The value and the ends of its rounding interval, in quarters of 10^tens. */
    if (!has_powers)
        pthread_once(&powers_once, compute_powers);
    const uint128 power = powers[-tens - POWER_MIN];
    const uint64_t open = mantissa & 1;
    const uint64_t low = scale(power, (4 * mantissa - 2 + narrow_below) << shift) + open;
    const uint64_t middle = scale(power, 4 * mantissa << shift);
    const uint64_t high = scale(power, (4 * mantissa + 2) << shift) - open;

    const uint64_t below = middle / 4, coarse = below / 10;
    const bool coarse_up = 40 * coarse + 40 <= high;
    const bool is_coarse = (coarse != 0) & ((low <= 40 * coarse) != coarse_up);
    const bool fits_up = 4 * below + 4 <= high, is_nearer_up = middle + (below & 1) > 4 * below + 2;
    const bool must_choose = (low <= 4 * below) == fits_up;
    const uint64_t fine = below + ((must_choose & is_nearer_up) | (!must_choose & fits_up));
    return (tv_decimal){.digits =
                            fine ^ ((fine ^ 10 * (coarse + coarse_up)) & -(uint64_t)is_coarse),
                        .exponent = tens};
}

/* Eight digits as the bytes of one word, in the order of text. They are found by halving in all
 * lanes at once. */
static inline uint64_t spread_digits(uint64_t value) {
    const uint64_t fours = value / 10000 | value % 10000 << 32;
    const uint64_t hundreds = (fours * 10486 >> 20) & UINT64_C(0x0000007F0000007F);
    const uint64_t pairs = hundreds | (fours - 100 * hundreds) << 16;
    const uint64_t tens = (pairs * 103 >> 10) & UINT64_C(0x000F000F000F000F);
    return tens | (pairs - 10 * tens) << 8;
}

/* Writes the last `count` of eight digits, and spoils the rest of eight bytes. */
static inline void put_eight(char *text, uint64_t value, size_t count) {
    memcpy(text, &(uint64_t){(spread_digits(value) + ZEROS) >> 8 * (8 - count)}, 8);
}

/* How many of a word of digits come before its trailing zeros. */
static inline size_t count_kept(uint64_t digits) {
    return (size_t)(70 - __builtin_clzll(digits << 1 | 1)) / 8;
}

static size_t count_digits(uint64_t value) {
    const size_t guess = (size_t)(64 - __builtin_clzll(value | 1)) * 1233 >> 12;
    return guess + ((value | 1) >= tv_powers_of_ten[guess]);
}

/* Spoils up to seven bytes after the number. */
static size_t put_digits(char *text, uint64_t value) {
    if (value < 10) {
        *text = (char)('0' + value);
        return 1;
    }
    const size_t count = count_digits(value), leading = (count - 1) % 8 + 1;
    if (count > 16) {
        put_eight(text, value / EIGHT_DIGITS / EIGHT_DIGITS, leading);
        put_eight(text + leading, value / EIGHT_DIGITS % EIGHT_DIGITS, 8);
    } else {
        put_eight(text, count > 8 ? value / EIGHT_DIGITS : value, leading);
    }
    if (count > 8)
        put_eight(text + count - 8, value % EIGHT_DIGITS, 8);
    return count;
}

size_t tv_format_u64(char *text, uint64_t value) {
    const size_t length = put_digits(text, value);
    text[length] = '\0';
    return length;
}

size_t tv_format_i64(char *text, int64_t value) {
    const bool negative = value < 0;
    *text = '-';
    return negative + tv_format_u64(text + negative, negative ? -(uint64_t)value : (uint64_t)value);
}

static size_t put_exponent(char *text, int exponent) {
    size_t length = 0;
    text[length++] = 'e';
    if (exponent < 0) {
        text[length++] = '-';
        exponent = -exponent;
    }
    if (exponent >= 100)
        text[length++] = (char)('0' + exponent / 100);
    if (exponent >= 10)
        text[length++] = (char)('0' + exponent / 10 % 10);
    text[length++] = (char)('0' + exponent % 10);
    return length;
}

/* Most prices have few decimals. No two decimals of up to 15 digits are the same double, so one
 * that reads back as the value is the shortest. Returns 0 for any other value. */
static size_t put_price(char *text, double value) {
    enum { DECIMALS = 7, ONE = 10000000 };
    if (!(value >= 1e-3 && value < 1e8))
        return 0;
    const int64_t scaled = (int64_t)(value * ONE + 0.5);
    if ((double)scaled / ONE != value)
        return 0;
    const uint64_t whole = (uint64_t)scaled / ONE;
    const size_t length = count_digits(whole);
    put_eight(text, whole, length);
    /* After a leading 0, which gives way to the point. */
    const uint64_t fraction = spread_digits((uint64_t)scaled % ONE);
    memcpy(text + length, &(uint64_t){fraction + ZEROS - ('0' - '.')}, sizeof fraction);
    return length + count_kept(fraction);
}

static size_t put_positive(char *text, double value) {
    const size_t short_length = put_price(text, value);
    if (short_length)
        return short_length;
    tv_decimal number = shortest(value);
    for (; number.digits < tv_powers_of_ten[DOUBLE_DIGITS - 2]; number.exponent--)
        number.digits *= 10; /* a denormal */
    const bool is_short = number.digits < tv_powers_of_ten[DOUBLE_DIGITS - 1];
    const uint64_t digits = number.digits * (1 + 9 * (uint64_t)is_short),
                   head = digits / EIGHT_DIGITS;
    const int point = DOUBLE_DIGITS - is_short + number.exponent;
    const uint64_t middle = spread_digits(head % EIGHT_DIGITS),
                   last = spread_digits(digits % EIGHT_DIGITS);
    /* The caller's next write waits for the length, so that seldom waits for the digits. */
    size_t count =
        (size_t)(DOUBLE_DIGITS - is_short - (number.digits % 10 == 0) - (number.digits % 100 == 0));
    if (__builtin_expect(number.digits % 1000 == 0, 0))
        count = 1 + (last ? 8 + count_kept(last) : count_kept(middle));
    const bool has_exponent = point < POINT_MIN || point > POINT_MAX;

    const size_t start = has_exponent || point > 0 ? 0 : (size_t)(2 - point);
    memcpy(text, &(uint64_t){ZEROS - (('0' - '.') << 8)}, 8);
    text[start] = (char)('0' + head / EIGHT_DIGITS);
    memcpy(text + start + 1, &(uint64_t){middle + ZEROS}, 8);
    memcpy(text + start + 9, &(uint64_t){last + ZEROS}, 8);
    if (start)
        return start + count;
    /* The digits after the point are written again, one place further on. */
    const size_t whole = has_exponent ? 1 : (size_t)point;
    const uint128 rest = ((uint128)(last + ZEROS) << 64 | (middle + ZEROS)) >> 8 * (whole - 1);
    text[whole] = '.';
    memcpy(text + whole + 1, &(uint64_t){(uint64_t)rest}, 8);
    memcpy(text + whole + 9, &(uint64_t){(uint64_t)(rest >> 64)}, 8);
    const size_t length = count > whole ? count + 1 : whole;
    return has_exponent ? length + put_exponent(text + length, point - 1) : length;
}

size_t tv_format_double(char *text, double value) {
    if (!isfinite(value) || value == 0) {
        memcpy(text, value != 0 ? "null" : signbit(value) ? "-0.0" : "0\0\0\0", sizeof "null");
        return text[1] ? 4 : 1;
    }
    const bool negative = value < 0;
    *text = '-';
    const size_t length = negative + put_positive(text + negative, fabs(value));
    text[length] = '\0';
    return length;
}

size_t tv_format_time(char *text, int64_t time_ns) {
    const uint64_t ns_per_s = 1000000000;
    const bool negative = time_ns < 0;
    const uint64_t size = negative ? -(uint64_t)time_ns : (uint64_t)time_ns;
    *text = '-';
    const size_t whole = negative + tv_format_u64(text + negative, size / ns_per_s);
    size_t length = whole;
    if (size % ns_per_s) { /* the leading 1 keeps the fraction's zeros, and becomes the point */
        length += tv_format_u64(text + whole, ns_per_s + size % ns_per_s);
        text[whole] = '.';
        while (text[length - 1] == '0')
            length--;
    }
    text[length] = '\0';
    return length;
}
