/* When a symbol has been seen to trade: in which minutes of the day, and at which times of the
 * week. It stands in for a calendar that was never told. */
#pragma once

#include "daemon/estimator/base/units.h"

#include <string.h>

enum { TV_FINE_BINS = 288, TV_WEEKDAYS = 7, TV_WEEK_HOURS = TV_WEEK_S / TV_HOUR_S };

/* For each five minutes, whether it traded: bit 0 for today, and one for each trading day before.
 */
typedef struct {
    uint8_t traded[TV_FINE_BINS];
} tv_day_habit;

static inline void tv_day_habit_mark(tv_day_habit *habit, int bin) {
    habit->traded[bin] |= 1;
}

/* Open on two of the last four trading days, or on the only one so far. So neither a half day nor
 * some trades after hours change the hours, and a change of clocks does within three days. */
static inline bool tv_day_habit_is_open(const tv_day_habit *habit, int bin, double days_seen) {
    const unsigned days = habit->traded[bin] >> 1 & 0xf;
    return (days & (days - 1)) != 0 || (days != 0 && days_seen < 3);
}

/* Whether six bins from this one have the same record, and so are all open or all shut. */
static inline bool tv_day_habit_six_agree(const tv_day_habit *habit, int bin) {
    uint32_t first, last;
    memcpy(&first, &habit->traded[bin], sizeof first);
    memcpy(&last, &habit->traded[bin + 2], sizeof last);
    const uint32_t each = habit->traded[bin] * 0x01010101U;
    return (((first ^ each) | (last ^ each)) & 0x1e1e1e1eU) == 0;
}

void tv_day_habit_end_day(tv_day_habit *habit);

/* The next day of the week on which it trades at least half as often as on `day`. */
int tv_next_trading_weekday(const uint8_t times_traded[TV_WEEKDAYS], int day);

/* Starts zeroed. */
typedef struct {
    bool traded[TV_WEEK_HOURS];
} tv_week_habit;

void tv_week_habit_mark(tv_week_habit *habit, int64_t unix_s);
bool tv_week_habit_is_open(const tv_week_habit *habit, int64_t unix_s);
