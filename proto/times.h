/* Times: int64 nanoseconds since 1970, always a whole number of microseconds.
 *
 * Every way in rounds the exact decimal value to the nearest microsecond, halves towards the
 * future, so one instant is the same number however it was spelled. Each fails on a time that
 * int64 cannot hold (before 1677-09-21 or after 2262-04-11). Text need not be terminated. */
#pragma once

#include "proto/base/decimal.h"
#include "proto/text/date.h"

/* Under AUTO a Unix time's size gives its unit: below 1e11 s, 1e14 ms, 1e17 us, else ns. */
typedef enum { TV_UNIT_AUTO, TV_UNIT_S, TV_UNIT_MS, TV_UNIT_US, TV_UNIT_NS } tv_time_unit;

bool tv_time_from_unix(const tv_decimal *number, tv_time_unit unit, int64_t *time_ns);
/* Whole seconds plus a fraction, which is not negative and may be cut off after nine digits. */
bool tv_time_from_parts(int64_t unix_s, uint32_t fraction_ns, int64_t *time_ns);
bool tv_time_round(int64_t exact_ns, int64_t *time_ns);
/* Unix time, RFC 3339, or any spelling of tv_date_scan that can mean only one instant. No zone
 * means UTC; a date alone, midnight. */
bool tv_time_parse(const char *text, size_t length, tv_time_unit unit, int64_t *time_ns);

int64_t tv_time_now_ns(void);      /* the wall clock */
int64_t tv_monotonic_now_ns(void); /* for timeouts and rates */
double tv_monotonic_now_s(void);

/* For ticks that bring no time: the wall clock, but it never goes back. After that has been set
 * back, this runs on a hundredth slow until the two meet. One for the process, from any thread. */
int64_t tv_stamp_now_ns(void);
int64_t tv_stamp_lead_ns(void); /* over the wall clock; 0 if nothing has been stamped */
/* The least stamp that may follow one that was given `elapsed_ns` ago. */
int64_t tv_stamp_after(int64_t stamp_ns, int64_t elapsed_ns);

/* Writes terminated text into TV_NUMBER_SIZE bytes and returns its length. */
size_t tv_format_rfc3339(char *text, int64_t time_ns); /* 2023-11-14T22:13:20.123Z */
