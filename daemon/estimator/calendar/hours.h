/* A market's weekly opening hours, in its local time. */
#pragma once

#include "proto/base/error.h"
#include "proto/text/zone.h"

#include <stddef.h>
#include <stdint.h>

enum { TV_SPANS_MAX = 64 }; /* nine a day, more than any market has */

/* Sorted spans that neither touch nor overlap, in seconds from Monday 00:00. */
typedef struct {
    size_t count;
    struct {
        int32_t from_s, to_s;
    } spans[TV_SPANS_MAX];
} tv_hours;

/* Reads "Mon-Fri 09:30-12:00 13:00-16:00, Sun 18:00-02:00". A span that ends at or before its
 * start runs into the next day. Without days, a span applies to all seven. */
bool tv_hours_parse(const char *text, tv_hours *hours, tv_error *error);

double tv_hours_weekly_s(const tv_hours *hours);

/* The open seconds from one instant to a later one. */
double tv_hours_open_s(const tv_hours *hours, const tv_zone *zone, int64_t from_ns, int64_t to_ns);
