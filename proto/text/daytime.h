/* Times of day: 14:30, 2:30:05.25 PM, 14.30.05, 143005250, each with a zone or without. */
#pragma once

#include "proto/text/span.h"

#include <stdint.h>

typedef enum {
    TV_ZONE_NONE,
    TV_ZONE_OFFSET,
    TV_ZONE_VAGUE, /* a name that gives no one offset, such as ET or CST */
} tv_zone_kind;

typedef struct {
    int32_t second; /* of the day */
    uint32_t fraction_ns;
    int32_t offset_s; /* east of UTC */
    tv_zone_kind zone;
} tv_daytime;

/* Reads from the start of the text, and leaves what follows. */
bool tv_daytime_take(tv_span *text, tv_daytime *clock);
void tv_daytime_take_zone(tv_span *text, tv_daytime *clock);

/* A whole cell. Bare digits are padded on the left to `width`, since a spreadsheet turns 093000
 * into 93000. */
bool tv_daytime_read(tv_span cell, size_t width, tv_daytime *clock);

/* Whether a folded word is the short name of a zone other than UTC. */
bool tv_is_zone_word(const char *word);

/* Takes a run of digits, and returns how many there were. Only the first 18 count. */
size_t tv_take_digits(tv_span *text, int64_t *value);
