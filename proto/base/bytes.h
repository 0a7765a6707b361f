/* Explicit little-endian encoding, for everything that is stored or sent in binary.
 *
 * Failure is sticky: write or read a whole record, then look at `failed` once. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

/* A growing buffer. Starts zeroed; clearing keeps its memory, so reuse does not allocate. */
typedef struct {
    uint8_t *data;
    size_t size, capacity;
    bool failed; /* out of memory */
} tv_bytes;

void tv_bytes_clear(tv_bytes *out);
void tv_bytes_free(tv_bytes *out);
bool tv_bytes_reserve(tv_bytes *out, size_t size); /* room for so many more; false once failed */

/* Adds `size` bytes for the caller to fill. NULL once failed. This and the other short ones are
 * inline because they are called for every few bytes of every message. */
static inline uint8_t *tv_bytes_extend(tv_bytes *out, size_t size) {
    if ((out->failed || !out->data || size > out->capacity - out->size) &&
        !tv_bytes_reserve(out, size))
        return NULL;
    out->size += size;
    return out->data + out->size - size;
}

static inline void tv_put_raw(tv_bytes *out, const void *data, size_t size) {
    uint8_t *place = tv_bytes_extend(out, size);
    if (place && size)
        memcpy(place, data, size);
}

void tv_put_f32_array(tv_bytes *out, const float *values, size_t count);
void tv_put_text(tv_bytes *out, const char *text); /* u16 length, then the bytes */

/* A position in bytes that someone else owns. Reads past the end fail and give zero. */
typedef struct {
    const uint8_t *next;
    size_t left;
    bool failed;
} tv_cursor;

/* NULL once failed. */
static inline const uint8_t *tv_get_raw(tv_cursor *in, size_t size) {
    in->failed |= size > in->left;
    if (in->failed)
        return NULL;
    const uint8_t *place = in->next;
    if (size)
        in->next += size;
    in->left -= size;
    return place;
}

/* Defines tv_put_NAME and tv_get_NAME. */
#define TV_NUMBER_CODEC(name, type)                                                                \
    static inline void tv_put_##name(tv_bytes *out, type value) {                                  \
        tv_put_raw(out, &value, sizeof value);                                                     \
    }                                                                                              \
    static inline type tv_get_##name(tv_cursor *in) {                                              \
        type value = 0;                                                                            \
        const uint8_t *place = tv_get_raw(in, sizeof value);                                       \
        if (place)                                                                                 \
            memcpy(&value, place, sizeof value);                                                   \
        return value;                                                                              \
    }
TV_NUMBER_CODEC(u8, uint8_t)
TV_NUMBER_CODEC(u16, uint16_t)
TV_NUMBER_CODEC(u32, uint32_t)
TV_NUMBER_CODEC(u64, uint64_t)
TV_NUMBER_CODEC(i64, int64_t)
TV_NUMBER_CODEC(f64, double)

/* These fail on a value outside [low, high], NaN included. */
double tv_get_f64_within(tv_cursor *in, double low, double high);
void tv_get_f32_array(tv_cursor *in, float *values, size_t count, float low, float high);
void tv_get_text(tv_cursor *in, char *text, size_t capacity);

uint32_t tv_crc32(const void *data, size_t size);
