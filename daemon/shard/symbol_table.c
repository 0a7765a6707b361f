#include "daemon/shard/symbol_table.h"

#include "daemon/runtime/queue.h"
#include "proto/base/memory.h"

#include <stdlib.h>
#include <string.h>

enum { BLOCK_ENTRIES = 512, TICKS_AHEAD = 3 };

static tv_entry *entry_at(const tv_symbol_table *symbol_table, size_t place) {
    return &symbol_table->blocks[place / BLOCK_ENTRIES][place % BLOCK_ENTRIES];
}

void tv_entry_close_tap(tv_entry *entry) {
    if (entry->tap)
        tv_bytes_free(&entry->tap->ticks);
    free(entry->tap);
    entry->tap = NULL;
}

static void free_entry(tv_entry *entry) {
    tv_entry_close_tap(entry);
    tv_bytes_free(&entry->unsaved_bars.bytes);
    tv_instrument_destroy(entry->instrument);
    entry->instrument = NULL;
}

void tv_symbol_table_free(tv_symbol_table *symbol_table) {
    size_t cursor = 0;
    for (tv_entry *entry; (entry = tv_symbol_table_next(symbol_table, &cursor));)
        free_entry(entry);
    for (size_t place = 0; place < symbol_table->place_count; place += BLOCK_ENTRIES)
        free(entry_at(symbol_table, place));
    free(symbol_table->blocks);
    tv_table_free(&symbol_table->table);
}

tv_entry *tv_symbol_table_find(const tv_symbol_table *symbol_table, tv_name name) {
    const char *symbol = tv_table_find(&symbol_table->table, name);
    return symbol ? TV_OWNER(symbol, tv_entry, symbol) : NULL;
}

tv_entry *tv_symbol_table_next(const tv_symbol_table *symbol_table, size_t *cursor) {
    while (*cursor < symbol_table->place_count) {
        tv_entry *entry = entry_at(symbol_table, (*cursor)++);
        if (entry->instrument)
            return entry;
    }
    return NULL;
}

static void prefetch_instrument(const tv_tick_group *group, size_t index) {
    const tv_entry *entry = index < group->count ? group->guesses[index] : NULL;
    if (entry && entry->instrument && (index == 0 || entry != group->guesses[index - 1]))
        tv_instrument_prefetch(entry->instrument);
}

void tv_symbol_table_warm(const tv_symbol_table *symbol_table, tv_tick_group *group) {
    for (size_t i = 0; i < group->count; i++)
        tv_table_prefetch(&symbol_table->table, group->hashes[i]);
    for (size_t i = 0; i < group->count; i++) {
        const char *symbol = tv_table_guess(&symbol_table->table, group->hashes[i]);
        group->guesses[i] = symbol ? TV_OWNER(symbol, tv_entry, symbol) : NULL;
        if (symbol)
            tv_prefetch(group->guesses[i], offsetof(tv_entry, symbol) + 1);
    }
    for (size_t i = 0; i < TICKS_AHEAD; i++)
        prefetch_instrument(group, i);
}

void tv_tick_group_step(const tv_tick_group *group, size_t index) {
    prefetch_instrument(group, index + TICKS_AHEAD);
}

static bool add_block(tv_symbol_table *symbol_table) {
    const size_t count = symbol_table->place_count / BLOCK_ENTRIES;
    tv_entry **blocks = realloc(symbol_table->blocks, (count + 1) * sizeof(tv_entry *));
    if (!blocks)
        return false;
    symbol_table->blocks = blocks;
    blocks[count] = calloc(BLOCK_ENTRIES, sizeof(tv_entry));
    return blocks[count] != NULL;
}

/* Leaves first_free at a place that is free. */
static bool make_room(tv_symbol_table *symbol_table) {
    while (symbol_table->first_free < symbol_table->place_count &&
           entry_at(symbol_table, symbol_table->first_free)->instrument)
        symbol_table->first_free++;
    if (symbol_table->first_free < symbol_table->place_count)
        return true;
    if (symbol_table->place_count % BLOCK_ENTRIES == 0 && !add_block(symbol_table))
        return false;
    symbol_table->place_count++;
    return true;
}

tv_entry *tv_symbol_table_add(tv_symbol_table *symbol_table, tv_name name,
                              tv_instrument *instrument) {
    if (!make_room(symbol_table))
        return NULL;
    tv_entry *entry = entry_at(symbol_table, symbol_table->first_free);
    *entry = (tv_entry){.place = symbol_table->first_free, .length = (uint8_t)name.length};
    name.text = memcpy(entry->symbol, name.text, name.length);
    if (!tv_table_add(&symbol_table->table, name))
        return NULL;
    entry->instrument = instrument;
    return entry;
}

void tv_symbol_table_remove(tv_symbol_table *symbol_table, tv_entry *entry) {
    tv_table_remove(&symbol_table->table, tv_name_of(entry->symbol, entry->length));
    free_entry(entry);
    if (entry->place < symbol_table->first_free)
        symbol_table->first_free = entry->place;
}
