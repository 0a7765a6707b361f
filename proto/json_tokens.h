/* The tokens of JSON that can be used where they lie. Each scan returns just
 * past its token, or NULL for anything else, which is then jansson's to judge. */
#pragma once

#include "proto/base/utf8.h"
#include "proto/fields.h"

#include <endian.h>
#include <string.h>

static inline bool tv_json_is_space(char c) {
    return c == ' ' || c == '\n' || c == '\r' || c == '\t';
}

static inline const char *tv_json_skip_space(const char *at, const char *end) {
    while (at < end && (uint8_t)*at <= ' ' && tv_json_is_space(*at))
        at++;
    return at;
}

/* The first quote, backslash, control or byte beyond ASCII, or one of the last seven bytes. */
static inline const char *tv_json_skip_ascii(const char *at, const char *end) {
    const uint64_t ones = UINT64_C(0x0101010101010101);
    for (uint64_t bytes; end - at >= 8; at += 8) {
        memcpy(&bytes, at, sizeof bytes);
        bytes = le64toh(bytes);
        /* With one bit flipped, a quote is the next byte after the controls. */
        const uint64_t stops =
            (bytes | ((bytes ^ 2 * ones) - 0x21 * ones) | ((bytes ^ '\\' * ones) - ones)) &
            ones << 7;
        if (stops)
            return at + __builtin_ctzll(stops) / 8;
    }
    return at;
}

/* One without escapes. */
__attribute__((always_inline)) static inline const char *
tv_json_scan_string(const char *at, const char *end, tv_field_value *field) {
    if (at == end || *at != '"')
        return NULL;
    const char *text = ++at;
    while ((at = tv_json_skip_ascii(at, end)) < end && *at != '"') {
        uint32_t character = (uint8_t)*at;
        const size_t size = character < 0x80 ? 1 : tv_utf8_next(at, (size_t)(end - at), &character);
        if (!size || character < 0x20 || character == '\\')
            return NULL;
        at += size;
    }
    *field = (tv_field_value){text, (size_t)(at - text), TV_VALUE_STRING};
    return at < end ? at + 1 : NULL;
}

/* NULL unless there is at least one. */
static inline const char *tv_json_scan_digits(const char *at, const char *end) {
    const char *first = at;
    while (at < end && *at >= '0' && *at <= '9')
        at++;
    return at > first ? at : NULL;
}

static inline const char *tv_json_scan_number(const char *at, const char *end,
                                              tv_field_value *field) {
    const char *text = at;
    at += *at == '-';
    at = at < end && *at == '0' ? at + 1 : tv_json_scan_digits(at, end);
    if (at && at < end && *at == '.')
        at = tv_json_scan_digits(at + 1, end);
    if (at && at < end && (*at | 0x20) == 'e') {
        at++;
        at = tv_json_scan_digits(at + (at < end && (*at == '-' || *at == '+')), end);
    }
    if (at)
        *field = (tv_field_value){text, (size_t)(at - text), TV_VALUE_NUMBER};
    return at;
}

static inline const char *tv_json_scan_word(const char *at, const char *end, const char *word) {
    const size_t length = strlen(word);
    return (size_t)(end - at) >= length && memcmp(at, word, length) == 0 ? at + length : NULL;
}

/* From before a member's name to the start of its value. */
__attribute__((always_inline)) static inline const char *
tv_json_scan_name(const char *at, const char *end, tv_field_value *name) {
    at = tv_json_scan_string(tv_json_skip_space(at, end), end, name);
    if (!at)
        return NULL;
    at = tv_json_skip_space(at, end);
    return at < end && *at == ':' ? tv_json_skip_space(at + 1, end) : NULL;
}
