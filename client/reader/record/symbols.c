#include "client/reader/record/symbols.h"

#include <stdlib.h>
#include <string.h>

/* The name's slot, or the empty one where it belongs. */
static uint32_t *slot_for(const tv_symbols *symbols, tv_span name) {
    for (size_t at = tv_span_hash(name, 0) >> 16;; at++) {
        uint32_t *slot = &symbols->slots[at & (symbols->slot_count - 1)];
        if (!*slot || tv_span_equal(tv_span_of(symbols->names[*slot - 1]), name))
            return slot;
    }
}

bool tv_symbols_find(const tv_symbols *symbols, tv_span name, uint32_t *number) {
    const uint32_t found = symbols->count ? *slot_for(symbols, name) : 0;
    if (found)
        *number = found - 1;
    return found != 0;
}

static bool grow(tv_symbols *symbols) {
    const size_t slot_count = symbols->slot_count ? 2 * symbols->slot_count : 16;
    char **names = realloc(symbols->names, slot_count / 2 * sizeof *names);
    if (!names)
        return false;
    symbols->names = names;
    uint32_t *slots = calloc(slot_count, sizeof *slots);
    if (!slots)
        return false;
    free(symbols->slots);
    symbols->slots = slots;
    symbols->slot_count = slot_count;
    for (uint32_t i = 0; i < symbols->count; i++)
        *slot_for(symbols, tv_span_of(names[i])) = i + 1;
    return true;
}

bool tv_symbols_add(tv_symbols *symbols, tv_span name, uint32_t *number) {
    if (tv_symbols_find(symbols, name, number))
        return true;
    if (symbols->count == symbols->slot_count / 2 && !grow(symbols))
        return false;
    char *copy = strndup(name.at, name.size);
    if (!copy)
        return false;
    *number = symbols->count;
    symbols->names[symbols->count++] = copy;
    *slot_for(symbols, name) = symbols->count;
    return true;
}

void tv_symbols_free(tv_symbols *symbols) {
    for (uint32_t i = 0; i < symbols->count; i++)
        free(symbols->names[i]);
    free(symbols->names);
    free(symbols->slots);
    *symbols = (tv_symbols){0};
}
