#include "proto/text/daytime.h"

#include "proto/base/array.h"

#include <glib.h>
#include <string.h>

enum { WORD_SIZE = 16, COMPACT_MAX = 15 };

static const struct {
    int minutes;
    const char *names;
} zones[] = {
    {0, "z utc gmt ut wet"},
    {60, "cet mez bst west"},
    {120, "cest mesz eet sast"},
    {180, "eest msk"},
    {480, "hkt sgt"},
    {540, "jst kst"},
    {600, "aest"},
    {660, "aedt"},
    {-240, "edt"},
    {-300, "est cdt"},
    {-360, "mdt"},
    {-420, "mst pdt"},
    {-480, "pst"},
};
static const char vague_zones[] = "et ct mt pt cst ist";

bool tv_is_zone_word(const char *word) {
    for (size_t i = 1; i < TV_COUNT(zones); i++)
        if (tv_word_in(word, zones[i].names))
            return true;
    return tv_word_in(word, vague_zones);
}

size_t tv_take_digits(tv_span *text, int64_t *value) {
    size_t count = 0;
    int64_t total = 0;
    for (; count < text->size && tv_is_digit(text->at[count]); count++)
        if (count < 18)
            total = total * 10 + (text->at[count] - '0');
    *value = total;
    *text = tv_span_after(*text, count);
    return count;
}

/* Takes one of `marks` if a digit follows it. */
static bool take_mark(tv_span *text, const char *marks) {
    if (text->size < 2 || !tv_is_digit(text->at[1]))
        return false;
    for (; *marks; marks++)
        if (text->at[0] == *marks) {
            *text = tv_span_after(*text, 1);
            return true;
        }
    return false;
}

static uint32_t take_fraction_ns(tv_span *text) {
    uint32_t fraction = 0, place = 100000000;
    for (; text->size && tv_is_digit(text->at[0]); *text = tv_span_after(*text, 1), place /= 10)
        fraction += place * (uint32_t)(text->at[0] - '0');
    return fraction;
}

static int64_t take_two_digits(tv_span *text) {
    tv_span pair = {text->at, 2};
    int64_t value;
    tv_take_digits(&pair, &value);
    *text = tv_span_after(*text, 2);
    return value;
}

/* The next word in lower case and without points, and the text that follows it. */
static tv_span peek_word(tv_span text, char word[WORD_SIZE]) {
    size_t length = 0;
    for (text = tv_span_trim(text); text.size && length + 1 < WORD_SIZE;
         text = tv_span_after(text, 1)) {
        if (g_ascii_isalpha(text.at[0]))
            word[length++] = g_ascii_tolower(text.at[0]);
        else if (text.at[0] != '.' || !length)
            break;
    }
    word[length] = '\0';
    return text;
}

static void take_offset(tv_span *text, tv_daytime *clock) {
    tv_span rest = tv_span_trim(*text);
    const bool west = rest.size && rest.at[0] == '-';
    if (!take_mark(&rest, "+-"))
        return;
    int64_t hours, minutes = 0;
    const size_t digits = tv_take_digits(&rest, &hours);
    if (digits == 3 || digits == 4) {
        minutes = hours % 100;
        hours /= 100;
    } else if (digits > 4 || (take_mark(&rest, ":") && tv_take_digits(&rest, &minutes) != 2)) {
        return;
    }
    if (hours > 18 || minutes > 59)
        return;
    clock->zone = TV_ZONE_OFFSET;
    clock->offset_s = (int32_t)((west ? -60 : 60) * (hours * 60 + minutes));
    *text = rest;
}

/* After an offset, a zone's name adds nothing: +01:00[Europe/Paris], GMT-0500 (Eastern Time). */
static void take_zone_name(tv_span *text, tv_daytime *clock) {
    char word[WORD_SIZE];
    const tv_span rest = peek_word(*text, word);
    const bool bracketed = !word[0] && rest.size && (rest.at[0] == '(' || rest.at[0] == '[');
    const bool regional = word[0] && rest.size && rest.at[0] == '/';
    if ((bracketed && clock->zone == TV_ZONE_OFFSET) || regional)
        *text = tv_span_after(*text, text->size);
    else if (tv_word_in(word, vague_zones))
        *text = rest;
    else
        return;
    if (clock->zone == TV_ZONE_NONE)
        clock->zone = TV_ZONE_VAGUE;
}

void tv_daytime_take_zone(tv_span *text, tv_daytime *clock) {
    if (text->size == 1 && tv_span_take_prefix(text, "Z"))
        clock->zone = TV_ZONE_OFFSET;
    if (text->size)
        take_offset(text, clock);
    if (!text->size)
        return;
    char word[WORD_SIZE];
    const tv_span rest = peek_word(*text, word);
    for (size_t i = 0; i < TV_COUNT(zones); i++) {
        if (!tv_word_in(word, zones[i].names))
            continue;
        *text = rest;
        if (clock->zone == TV_ZONE_NONE) {
            clock->zone = TV_ZONE_OFFSET;
            clock->offset_s = zones[i].minutes * 60;
            if (i == 0)
                take_offset(text, clock);
        }
        break;
    }
    take_zone_name(text, clock);
}

static bool take_half_of_day(tv_span *text, int64_t *hour) {
    char word[WORD_SIZE];
    const tv_span rest = peek_word(*text, word);
    const bool am = strcmp(word, "am") == 0, pm = strcmp(word, "pm") == 0;
    if (am || pm || strcmp(word, "uhr") == 0)
        *text = rest;
    if (pm && *hour < 12)
        *hour += 12;
    else if (am && *hour == 12)
        *hour = 0;
    return !am || *hour < 12;
}

typedef struct {
    int64_t hour, minute, second;
    uint32_t fraction_ns;
} reading;

/* HHMM, HHMMSS, or HHMMSS and then a fraction: at once, or after a point or a space. */
static bool take_compact(tv_span *text, size_t digits, reading *time) {
    if (digits != 4 && digits != 6 && (digits < 9 || digits > COMPACT_MAX || digits % 3))
        return false;
    time->hour = take_two_digits(text);
    time->minute = take_two_digits(text);
    if (digits >= 6)
        time->second = take_two_digits(text);
    if (digits > 6 || (digits == 6 && take_mark(text, "., ")))
        time->fraction_ns = take_fraction_ns(text);
    return true;
}

static bool take_separated(tv_span *text, reading *time) {
    tv_take_digits(text, &time->hour);
    if (!take_mark(text, ":.h")) { /* 9 AM */
        char word[WORD_SIZE];
        peek_word(*text, word);
        return tv_word_in(word, "am pm");
    }
    const bool colons = text->at[-1] == ':';
    if (tv_take_digits(text, &time->minute) > 2)
        return false;
    if (!take_mark(text, colons ? ":" : ":."))
        return true;
    if (tv_take_digits(text, &time->second) > 2)
        return false;
    if (take_mark(text, ".,:"))
        time->fraction_ns = take_fraction_ns(text);
    return true;
}

bool tv_daytime_take(tv_span *text, tv_daytime *clock) {
    size_t digits = 0;
    while (digits < text->size && tv_is_digit(text->at[digits]))
        digits++;
    reading time = {0};
    if (!digits || !(digits <= 2 ? take_separated(text, &time) : take_compact(text, digits, &time)))
        return false;
    if (text->size > 1 && !take_half_of_day(text, &time.hour))
        return false;
    const int64_t second = time.hour * 3600 + time.minute * 60 + time.second;
    if (time.minute > 59 || time.second > 60 || second > 86400)
        return false;
    *clock = (tv_daytime){.second = (int32_t)second, .fraction_ns = time.fraction_ns};
    tv_daytime_take_zone(text, clock);
    return true;
}

bool tv_daytime_read(tv_span cell, size_t width, tv_daytime *clock) {
    char padded[COMPACT_MAX];
    if (cell.size < width && width <= sizeof padded && tv_span_is_digits(cell)) {
        memset(padded, '0', width);
        memcpy(padded + width - cell.size, cell.at, cell.size);
        cell = (tv_span){padded, width};
    }
    return tv_daytime_take(&cell, clock) && !cell.size;
}
