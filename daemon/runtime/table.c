#include "daemon/runtime/table.h"

#include "proto/base/memory.h"

#include <stdlib.h>
#include <string.h>

enum { FIRST_CAPACITY = 16 }; /* a power of two; the table is kept at most half full */

static uint64_t mix(uint64_t bits) {
    bits *= UINT64_C(0x9E3779B97F4A7C15); /* 2^64 over the golden ratio */
    return bits ^ (bits >> 32);
}

tv_name tv_name_of(const char *text, size_t length) {
    uint64_t hash = length, word;
    size_t done = 0;
    for (; done + sizeof word <= length; done += sizeof word) {
        memcpy(&word, text + done, sizeof word);
        hash = mix(hash ^ word);
    }
    for (word = 0; done < length; done++)
        word = word << 8 | (uint8_t)text[done];
    return (tv_name){text, (uint32_t)length, (uint32_t)mix(mix(hash ^ word))};
}

void tv_table_free(tv_table *table) {
    free(table->slots);
    *table = (tv_table){0};
}

/* The slot that holds the name, or the empty one where it belongs. */
static tv_name *probe(const tv_table *table, tv_name name) {
    const size_t mask = table->capacity - 1;
    for (size_t i = name.hash & mask;; i = (i + 1) & mask) {
        tv_name *slot = &table->slots[i];
        if (!slot->text || (slot->hash == name.hash && slot->length == name.length &&
                            tv_same_bytes(slot->text, name.text, name.length)))
            return slot;
    }
}

const char *tv_table_find(const tv_table *table, tv_name name) {
    return table->count ? probe(table, name)->text : NULL;
}

void tv_table_prefetch(const tv_table *table, uint32_t hash) {
    if (table->count)
        __builtin_prefetch(&table->slots[hash & (table->capacity - 1)]);
}

const char *tv_table_guess(const tv_table *table, uint32_t hash) {
    if (!table->count)
        return NULL;
    const size_t mask = table->capacity - 1;
    size_t i = hash & mask;
    while (table->slots[i].text && table->slots[i].hash != hash)
        i = (i + 1) & mask;
    return table->slots[i].text;
}

static bool grow(tv_table *table) {
    tv_table larger = {.count = table->count,
                       .capacity = table->capacity ? 2 * table->capacity : FIRST_CAPACITY};
    larger.slots = calloc(larger.capacity, sizeof *larger.slots);
    if (!larger.slots)
        return false;
    for (size_t i = 0; i < table->capacity; i++)
        if (table->slots[i].text)
            *probe(&larger, table->slots[i]) = table->slots[i];
    free(table->slots);
    *table = larger;
    return true;
}

bool tv_table_add(tv_table *table, tv_name name) {
    if (2 * table->count >= table->capacity && !grow(table))
        return false;
    *probe(table, name) = name;
    table->count++;
    return true;
}

/* Later names of the same run move back into the hole, so no tombstones pile up. */
void tv_table_remove(tv_table *table, tv_name name) {
    const size_t mask = table->capacity - 1;
    size_t hole = (size_t)(probe(table, name) - table->slots);
    for (size_t i = (hole + 1) & mask; table->slots[i].text; i = (i + 1) & mask)
        if (((i - table->slots[i].hash) & mask) >= ((i - hole) & mask)) {
            table->slots[hole] = table->slots[i];
            hole = i;
        }
    table->slots[hole] = (tv_name){0};
    table->count--;
}
