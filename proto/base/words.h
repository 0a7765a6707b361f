/* The words of settings and flags: numbers, durations, and the name that a misspelling meant. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Each takes the whole of `text` or fails. Numbers are finite. */
bool tv_parse_number(const char *text, double *value);
bool tv_parse_count(const char *text, uint64_t *value);
/* Seconds, or a number with one of ns, us, ms, s, m, min, h, d, w. Not negative. */
bool tv_parse_duration(const char *text, double *seconds);

/* Finds the nearest valid name: set `word`, offer each name, then read `best`. */
typedef struct {
    const char *word;
    const char *best;
    size_t distance;
} tv_nearest;

void tv_nearest_offer(tv_nearest *search, const char *name);
