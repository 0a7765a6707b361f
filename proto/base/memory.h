/* Helpers for the path of a tick, where a call or a cache miss costs more than the work. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

/* Starts to bring these bytes into the cache, for writing. */
static inline __attribute__((always_inline)) void tv_prefetch(const void *start, size_t size) {
    enum { CACHE_LINE = 64 };
    for (size_t offset = 0; offset < size; offset += CACHE_LINE)
        __builtin_prefetch((const char *)start + offset, 1);
    __builtin_prefetch((const char *)start + size - 1, 1);
}

/* For a few bytes, as of a symbol. memcmp's wide loads stall on bytes that were just written. */
static inline bool tv_same_bytes(const void *a, const void *b, size_t size) {
    unsigned difference = 0;
    for (size_t i = 0; i < size; i++)
        difference |= ((const unsigned char *)a)[i] ^ ((const unsigned char *)b)[i];
    return !difference;
}
