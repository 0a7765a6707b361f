/* The symbols of one input, numbered from 0. */
#pragma once

#include "proto/text/span.h"

#include <stdint.h>

/* Starts zeroed. */
typedef struct {
    char **names; /* each stays where it is */
    uint32_t count;
    uint32_t *slots; /* open addressing: a number plus one, or 0 */
    size_t slot_count;
} tv_symbols;

bool tv_symbols_find(const tv_symbols *symbols, tv_span name, uint32_t *number);
/* Finds or adds. False when out of memory. */
bool tv_symbols_add(tv_symbols *symbols, tv_span name, uint32_t *number);
void tv_symbols_free(tv_symbols *symbols);
