#include "proto/base/bytes.h"

#include <stdlib.h>
#include <string.h>
#include <zlib.h>

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "numbers are copied as they lie");

enum { FIRST_CAPACITY = 256 };

void tv_bytes_clear(tv_bytes *out) {
    out->size = 0;
    out->failed = false;
}

void tv_bytes_free(tv_bytes *out) {
    free(out->data);
    *out = (tv_bytes){0};
}

static bool grow(tv_bytes *out, size_t extra) {
    if (extra > SIZE_MAX / 4 - out->size)
        return false;
    size_t capacity = out->capacity ? out->capacity : FIRST_CAPACITY;
    while (capacity < out->size + extra)
        capacity *= 2;
    uint8_t *data = realloc(out->data, capacity);
    if (!data)
        return false;
    out->data = data;
    out->capacity = capacity;
    return true;
}

bool tv_bytes_reserve(tv_bytes *out, size_t size) {
    if (!out->failed && (!out->data || size > out->capacity - out->size))
        out->failed = !grow(out, size);
    return !out->failed;
}

double tv_get_f64_within(tv_cursor *in, double low, double high) {
    const double value = tv_get_f64(in);
    in->failed |= !(value >= low && value <= high);
    return in->failed ? 0 : value;
}

void tv_put_f32_array(tv_bytes *out, const float *values, size_t count) {
    tv_put_raw(out, values, count * sizeof *values);
}

void tv_get_f32_array(tv_cursor *in, float *values, size_t count, float low, float high) {
    const uint8_t *place = tv_get_raw(in, count * sizeof *values);
    if (!place)
        return;
    memcpy(values, place, count * sizeof *values);
    unsigned within = 1;
    for (size_t i = 0; i < count; i++)
        within &= (unsigned)(values[i] >= low) & (unsigned)(values[i] <= high);
    in->failed |= !within;
}

void tv_put_text(tv_bytes *out, const char *text) {
    const size_t length = strnlen(text, UINT16_MAX);
    tv_put_u16(out, (uint16_t)length);
    tv_put_raw(out, text, length);
}

void tv_get_text(tv_cursor *in, char *text, size_t capacity) {
    const size_t length = tv_get_u16(in);
    const uint8_t *place = tv_get_raw(in, length);
    text[0] = '\0';
    if (!place || length >= capacity || memchr(place, 0, length)) {
        in->failed = true;
        return;
    }
    memcpy(text, place, length);
    text[length] = '\0';
}

uint32_t tv_crc32(const void *data, size_t size) {
    return (uint32_t)crc32_z(0, data, size);
}
