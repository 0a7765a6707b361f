/* Dates in the usual spellings, with or without a time of day. */
#pragma once

#include "proto/text/daytime.h"

typedef enum { TV_ORDER_UNKNOWN, TV_ORDER_DMY, TV_ORDER_MDY, TV_ORDER_YMD } tv_date_order;

/* A date as it is spelled, which may not say which of its numbers is the day. */
typedef struct {
    int field[3];
    tv_date_order order; /* UNKNOWN for 01/02/2024 and for 01/02/24 */
    bool short_year;
    bool dotted;    /* 01.02.2024 */
    bool lone_pair; /* Jan 24: a month of 2024, or a day in some January */
    bool has_clock;
    tv_daytime clock;
} tv_date;

/* Bare digits are a date if they spell one: 20240102, 202401021430, 20240102143005. */
bool tv_date_scan(tv_span cell, tv_date *date);

/* Days since 1970. `order` settles what the spelling leaves open. A two-digit year is the latest
 * that is not after `last_year`. False if there is no such day. */
bool tv_date_days(const tv_date *date, tv_date_order order, int last_year, int64_t *days);

/* Days from 1970-01-01 to a Gregorian date. False if there is no such date. */
bool tv_days_from_date(int year, int month, int day, int64_t *days);
