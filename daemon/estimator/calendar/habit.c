#include "daemon/estimator/calendar/habit.h"

void tv_day_habit_end_day(tv_day_habit *habit) {
    for (int i = 0; i < TV_FINE_BINS; i++)
        habit->traded[i] = (uint8_t)(habit->traded[i] << 1);
}

int tv_next_trading_weekday(const uint8_t times_traded[TV_WEEKDAYS], int day) {
    int next = day;
    do
        next = next == TV_WEEKDAYS - 1 ? 0 : next + 1;
    while (2 * times_traded[next] < times_traded[day]);
    return next;
}

static size_t hour_of_week(int64_t unix_s) {
    const int64_t hour = tv_floor_div(unix_s, TV_HOUR_S);
    return (size_t)(hour - tv_floor_div(hour, TV_WEEK_HOURS) * TV_WEEK_HOURS);
}

void tv_week_habit_mark(tv_week_habit *habit, int64_t unix_s) {
    habit->traded[hour_of_week(unix_s)] = true;
}

bool tv_week_habit_is_open(const tv_week_habit *habit, int64_t unix_s) {
    return habit->traded[hour_of_week(unix_s)];
}
