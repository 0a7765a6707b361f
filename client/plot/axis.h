/* Round places for the marks of an axis, and their labels. */
#pragma once

#include <stddef.h>

enum { TV_MARKS_MAX = 12 };

typedef struct {
    double low, high;
    size_t count;
    struct {
        double value;
        char label[32];
    } marks[TV_MARKS_MAX];
} tv_axis;

/* Widened to round ends. Its labels are the values times `scale`, followed by `unit`. */
tv_axis tv_axis_of_values(double low, double high, double scale, const char *unit);
tv_axis tv_axis_of_times(double first_s, double last_s); /* in UTC */
