#include "client/plot/axis.h"

#include "proto/base/array.h"

#include <math.h>
#include <stdio.h>
#include <time.h>

enum { VALUE_STEPS = 5, TIME_STEPS = 8, HOUR_S = 3600, DAY_S = 86400, MONTH_S = 2629746 };

static double round_step(double least) {
    const double power = pow(10, floor(log10(least)));
    return power * (least <= power ? 1 : least <= 2 * power ? 2 : least <= 5 * power ? 5 : 10);
}

tv_axis tv_axis_of_values(double low, double high, double scale, const char *unit) {
    if (!(high - low > 1e-12))
        high = low + 0.01;
    const double step = round_step((high - low) / VALUE_STEPS);
    const double first = floor(low / step), last = ceil(high / step);
    tv_axis axis = {.low = first * step, .high = last * step};
    for (; axis.count < TV_MARKS_MAX && first + (double)axis.count <= last; axis.count++) {
        const double value = (first + (double)axis.count) * step + 0.0;
        axis.marks[axis.count].value = value;
        snprintf(axis.marks[axis.count].label, sizeof axis.marks->label, "%g%s", value * scale,
                 unit);
    }
    return axis;
}

static void mark_time(tv_axis *axis, time_t moment, double step_s) {
    struct tm parts;
    if ((double)moment < axis->low || axis->count == TV_MARKS_MAX || !gmtime_r(&moment, &parts))
        return;
    axis->marks[axis->count].value = (double)moment;
    char *label = axis->marks[axis->count++].label;
    const size_t size = sizeof axis->marks->label;
    if (step_s >= 12.0 * MONTH_S)
        strftime(label, size, "%Y", &parts);
    else if (step_s >= MONTH_S)
        strftime(label, size, "%b %Y", &parts);
    else if (moment % DAY_S == 0)
        strftime(label, size, "%Y-%m-%d", &parts);
    else
        strftime(label, size, step_s >= 60 ? "%H:%M" : "%H:%M:%S", &parts);
}

static void mark_months(tv_axis *axis, int months) {
    const time_t start = (time_t)axis->low;
    struct tm parts = {0};
    gmtime_r(&start, &parts);
    for (int month = ((parts.tm_year + 1900) * 12 + parts.tm_mon) / months * months;;
         month += months) {
        struct tm first = {.tm_year = month / 12 - 1900, .tm_mon = month % 12, .tm_mday = 1};
        const time_t moment = timegm(&first);
        if ((double)moment > axis->high)
            return;
        mark_time(axis, moment, (double)months * MONTH_S);
    }
}

tv_axis tv_axis_of_times(double first_s, double last_s) {
    static const int seconds[] = {1,     5,         15,        30,         60,         300,
                                  900,   1800,      HOUR_S,    3 * HOUR_S, 6 * HOUR_S, 12 * HOUR_S,
                                  DAY_S, 2 * DAY_S, 7 * DAY_S, 14 * DAY_S};
    static const int months[] = {1, 2, 3, 6, 12, 24, 60, 120, 240, 600, 1200};
    tv_axis axis = {.low = first_s, .high = fmax(last_s, first_s + 1)};
    const double least_s = (axis.high - axis.low) / TIME_STEPS;
    for (size_t i = 0; i < TV_COUNT(seconds); i++) {
        if (seconds[i] < least_s)
            continue;
        for (time_t at = (time_t)floor(first_s / seconds[i]) * seconds[i]; (double)at <= axis.high;
             at += seconds[i])
            mark_time(&axis, at, seconds[i]);
        return axis;
    }
    size_t i = 0;
    while (i + 1 < TV_COUNT(months) && (double)months[i] * MONTH_S < least_s)
        i++;
    mark_months(&axis, months[i]);
    return axis;
}
