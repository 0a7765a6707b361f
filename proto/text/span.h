/* A piece of UTF-8 text that someone else owns. It is not terminated. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct {
    const char *at;
    size_t size;
} tv_span;

enum { TV_EXCERPT_SIZE = 72 };

static inline bool tv_is_digit(char c) {
    return c >= '0' && c <= '9';
}

/* `count` is at most the size. */
static inline tv_span tv_span_after(tv_span text, size_t count) {
    return (tv_span){text.at + count, text.size - count};
}

tv_span tv_span_of(const char *text);
bool tv_span_equal(tv_span a, tv_span b);
/* Removes `word` from that end of the text, if it is there. */
bool tv_span_take_prefix(tv_span *text, const char *word);
bool tv_span_take_suffix(tv_span *text, const char *word);
/* Without white space at its ends, the no-break and invisible kinds included. */
tv_span tv_span_trim(tv_span text);
bool tv_span_is_digits(tv_span text);

/* FNV-1a. Pass 0 to begin, or an earlier result to go on. */
uint64_t tv_span_hash(tv_span text, uint64_t hash);

/* Lower case without accents, terminated, and cut off to fit. Returns its length. */
size_t tv_span_fold(tv_span text, char *folded, size_t capacity);
/* Whether `word` is one of those in `list`, which spaces separate. */
bool tv_word_in(const char *word, const char *list);

/* The start of the text, safe to print on a terminal. */
typedef struct {
    char text[TV_EXCERPT_SIZE];
} tv_excerpt;
tv_excerpt tv_span_excerpt(tv_span text);
