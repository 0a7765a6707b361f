#include "daemon/config/arena.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

union tv_arena_block {
    union tv_arena_block *next;
    max_align_t alignment;
};

void *tv_arena_zeroed(tv_arena *arena, size_t size) {
    union tv_arena_block *block = calloc(1, sizeof *block + size);
    if (!block)
        return NULL;
    block->next = arena->blocks;
    arena->blocks = block;
    return block + 1;
}

char *tv_arena_format(tv_arena *arena, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    const int length = vsnprintf(NULL, 0, format, arguments);
    va_end(arguments);
    char *text = length < 0 ? NULL : tv_arena_zeroed(arena, (size_t)length + 1);
    if (!text)
        return NULL;
    va_start(arguments, format);
    vsnprintf(text, (size_t)length + 1, format, arguments);
    va_end(arguments);
    return text;
}

void tv_arena_free(tv_arena *arena) {
    while (arena->blocks) {
        union tv_arena_block *block = arena->blocks;
        arena->blocks = block->next;
        free(block);
    }
}
