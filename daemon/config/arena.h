/* Many small allocations that are freed together. */
#pragma once

#include <stddef.h>

/* Starts zeroed. */
typedef struct {
    union tv_arena_block *blocks;
} tv_arena;

/* Each gives NULL when out of memory. */
void *tv_arena_zeroed(tv_arena *arena, size_t size);
char *tv_arena_format(tv_arena *arena, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

void tv_arena_free(tv_arena *arena);
