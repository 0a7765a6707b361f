#include "proto/text/date.h"

#include "proto/text/months.h"

#include <glib.h>
#include <string.h>

enum { DATE_SIZE_MAX = 96, WORD_SIZE = 40, FIRST_YEAR = 1678, LAST_YEAR = 2261 };
/* Bare digits could be anything, so they must spell a year that markets have known. */
enum { FIRST_COMPACT_YEAR = 1790, LAST_COMPACT_YEAR = 2100 };

/* The pieces of a date, in the order in which they came. */
typedef struct {
    int number[3];
    size_t digits[3], count;
    int month; /* by name */
    bool month_first;
    char period; /* 'q' in 2024-Q1, 'm' in 2024M01 */
    char separator;
} pieces;

static bool is_complete(const pieces *date) {
    return date->count + (date->month != 0) == 3;
}

static bool take_compact(tv_span *text, size_t digits, pieces *found) {
    tv_span day = {text->at, 8};
    int64_t value;
    tv_take_digits(&day, &value);
    *found =
        (pieces){.number = {(int)(value / 10000), (int)(value / 100 % 100), (int)(value % 100)},
                 .digits = {4, 2, 2},
                 .count = 3};
    *text = tv_span_after(*text, 8);
    const bool has_decimals = digits == 8 && text->size && (*text->at == '.' || *text->at == ',');
    return !has_decimals && found->number[0] >= FIRST_COMPACT_YEAR &&
           found->number[0] <= LAST_COMPACT_YEAR;
}

static bool take_number(tv_span *text, pieces *found, tv_date *date) {
    tv_span rest = *text;
    int64_t value;
    const size_t digits = tv_take_digits(&rest, &value);
    if (is_complete(found) || (digits <= 2 && rest.size && rest.at[0] == ':')) {
        const bool first = !date->has_clock;
        date->has_clock = true;
        return first && tv_daytime_take(text, &date->clock);
    }
    if (digits >= 8 && !found->count && !found->month)
        return take_compact(text, digits, found);
    if (digits > 4 || digits == 3)
        return false;
    if (!found->count && rest.size)
        found->separator = rest.at[0];
    found->number[found->count] = (int)value;
    found->digits[found->count++] = digits;
    *text = rest;
    return true;
}

static bool is_letter(char c) {
    return g_ascii_isalpha(c) || (c & 0x80);
}

static bool take_word(tv_span *text, pieces *found, tv_date *date) {
    tv_span spelled = {text->at, 0};
    while (spelled.size < text->size && is_letter(text->at[spelled.size]))
        spelled.size++;
    const tv_span before = *text;
    *text = tv_span_after(*text, spelled.size);
    if (is_complete(found) && spelled.size == 1 && spelled.at[0] == 'T')
        return true;
    char word[WORD_SIZE];
    if (!tv_span_fold(tv_span_trim(spelled), word, sizeof word))
        return true;
    const int month = tv_month_named(word);
    /* In "mar 2 ene 2024" the first word was a Tuesday. */
    if (month && found->count < 3 && (!found->month || (found->month == 3 && found->month_first))) {
        found->month_first = found->count == 0;
        found->month = month;
        return true;
    }
    if (tv_word_in(word, "q m") && found->count < 2) {
        found->period = word[0];
        return true;
    }
    if (tv_is_date_filler(word))
        return true;
    *text = before;
    if (is_complete(found))
        tv_daytime_take_zone(text, &date->clock);
    return text->size < before.size;
}

static bool take_piece(tv_span *text, pieces *found, tv_date *date) {
    const char c = text->at[0];
    if (tv_is_digit(c))
        return take_number(text, found, date);
    if (is_letter(c))
        return take_word(text, found, date);
    const bool offset_follows = c == '+' || (c == '-' && text->size == 6 && text->at[3] == ':');
    if (offset_follows && is_complete(found) && !date->has_clock) {
        tv_daytime_take_zone(text, &date->clock);
        return !text->size;
    }
    *text = tv_span_after(*text, 1);
    return c == '-' || c == ' ' || c == '/' || c == '.' || c == ',' || c == '\'' || c == '_' ||
           ((c == ';' || c == ':') && is_complete(found));
}

static bool settle(tv_date *date, int year, size_t year_digits, int month, int day) {
    date->field[0] = year;
    date->field[1] = month;
    date->field[2] = day;
    date->order = TV_ORDER_YMD;
    date->short_year = year_digits == 2;
    return year_digits >= 2 && month >= 1 && month <= 12 && day >= 1 && day <= 31;
}

static bool assemble_named(const pieces *found, tv_date *date) {
    if (found->count == 1) {
        date->lone_pair = found->digits[0] == 2;
        return settle(date, found->number[0], found->digits[0], found->month, 1);
    }
    const size_t year = found->digits[0] == 4 ? 0 : 1;
    return found->count == 2 && settle(date, found->number[year], found->digits[year], found->month,
                                       found->number[1 - year]);
}

/* A month or a quarter stands for its first day. */
static bool assemble_period(const pieces *found, tv_date *date) {
    const size_t year = found->digits[0] == 4 ? 0 : 1;
    const int part = found->number[1 - year];
    const bool marked = found->period || found->separator == '-' || found->separator == '/';
    return marked && found->digits[year] == 4 && found->digits[1 - year] <= 2 &&
           settle(date, found->number[year], 4, found->period == 'q' ? 3 * part - 2 : part, 1);
}

static bool assemble(const pieces *found, tv_date *date) {
    if (found->month)
        return assemble_named(found, date);
    if (found->count == 2)
        return assemble_period(found, date);
    if (found->count < 3 || found->digits[1] > 2)
        return false;
    if (found->digits[0] == 4)
        return settle(date, found->number[0], 4, found->number[1], found->number[2]);
    memcpy(date->field, found->number, sizeof date->field);
    date->short_year = found->digits[2] <= 2;
    date->dotted = found->separator == '.';
    return found->separator != ',' && found->number[1] >= 1 && found->number[1] <= 31;
}

/* Takes 2024-01-31, the commonest spelling, in one step. */
static void take_iso(tv_span *text, pieces *found) {
    static const char form[] = "0000-00-00";
    const size_t size = sizeof form - 1;
    int numbers[3] = {0}, *number = numbers;
    if (text->size < size || (text->size > size && text->at[size] != ' ' && text->at[size] != 'T'))
        return;
    for (size_t i = 0; i < size; i++) {
        const char c = text->at[i];
        if (form[i] == '-' ? c != '-' : !tv_is_digit(c))
            return;
        if (c == '-')
            number++;
        else
            *number = 10 * *number + (c - '0');
    }
    *found = (pieces){{numbers[0], numbers[1], numbers[2]}, {4, 2, 2}, 3, .separator = '-'};
    *text = tv_span_after(*text, size);
}

bool tv_date_scan(tv_span cell, tv_date *date) {
    *date = (tv_date){0};
    pieces found = {0};
    if (!cell.size || cell.size > DATE_SIZE_MAX || cell.at[0] == '-')
        return false;
    take_iso(&cell, &found);
    while (cell.size)
        if (!take_piece(&cell, &found, date))
            return false;
    return assemble(&found, date);
}

bool tv_days_from_date(int year, int month, int day, int64_t *days) {
    static const int before[] = {0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334, 365};
    enum { DAYS_BEFORE_1970 = 719162 };
    if (year < 1 || month < 1 || month > 12 || day < 1)
        return false;
    const bool is_leap_year = year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
    if (day > before[month] - before[month - 1] + (is_leap_year && month == 2))
        return false;
    const int64_t past = year - 1;
    *days = past * 365 + past / 4 - past / 100 + past / 400 + before[month - 1] +
            (is_leap_year && month > 2) + day - 1 - DAYS_BEFORE_1970;
    return true;
}

bool tv_date_days(const tv_date *date, tv_date_order order, int last_year, int64_t *days) {
    static const int places[][3] = {/* of the year, the month and the day */
                                    [TV_ORDER_UNKNOWN] = {2, 1, 0},
                                    [TV_ORDER_DMY] = {2, 1, 0},
                                    [TV_ORDER_MDY] = {2, 0, 1},
                                    [TV_ORDER_YMD] = {0, 1, 2}};
    if (date->order != TV_ORDER_UNKNOWN)
        order = date->order;
    if (order == TV_ORDER_UNKNOWN && date->field[0] != date->field[1])
        return false;
    const int *place = places[order];
    int year = date->field[place[0]];
    if (date->short_year)
        year = last_year - (last_year - year) % 100;
    return year >= FIRST_YEAR && year <= LAST_YEAR &&
           tv_days_from_date(year, date->field[place[1]], date->field[place[2]], days);
}
