/* UTF-8, one character at a time. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* The length in bytes of the first character, or 0 if it is not well formed. `length` > 0. */
size_t tv_utf8_next(const char *text, size_t length, uint32_t *character);

/* C0, DEL and C1: what a terminal may obey rather than show. */
static inline bool tv_is_control(uint32_t character) {
    return character < 0x20 || (character >= 0x7F && character < 0xA0);
}
