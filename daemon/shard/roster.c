#include "daemon/shard/roster.h"

#include "daemon/runtime/queue.h"

#include <stdlib.h>
#include <string.h>

enum { BLOCK_ENTRIES = 512, CACHE_LINE = 64, TICKS_AHEAD = 3 };

static tv_entry *entry_at(const tv_roster *roster, size_t place) {
    return &roster->blocks[place / BLOCK_ENTRIES][place % BLOCK_ENTRIES];
}

void tv_roster_free(tv_roster *roster) {
    size_t cursor = 0;
    for (tv_entry *entry; (entry = tv_roster_next(roster, &cursor));)
        tv_instrument_destroy(entry->instrument);
    for (size_t place = 0; place < roster->place_count; place += BLOCK_ENTRIES)
        free(entry_at(roster, place));
    free(roster->blocks);
    tv_table_free(&roster->table);
}

tv_entry *tv_roster_find(const tv_roster *roster, tv_name name) {
    const char *symbol = tv_table_find(&roster->table, name);
    return symbol ? TV_OWNER(symbol, tv_entry, symbol) : NULL;
}

tv_entry *tv_roster_next(const tv_roster *roster, size_t *cursor) {
    while (*cursor < roster->place_count) {
        tv_entry *entry = entry_at(roster, (*cursor)++);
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

void tv_roster_warm(const tv_roster *roster, tv_tick_group *group) {
    for (size_t i = 0; i < group->count; i++)
        tv_table_prefetch(&roster->table, group->hashes[i]);
    for (size_t i = 0; i < group->count; i++) {
        const char *symbol = tv_table_guess(&roster->table, group->hashes[i]);
        group->guesses[i] = symbol ? TV_OWNER(symbol, tv_entry, symbol) : NULL;
        for (size_t offset = 0; symbol && offset < sizeof(tv_entry); offset += CACHE_LINE)
            __builtin_prefetch((const char *)group->guesses[i] + offset, 1);
    }
    for (size_t i = 0; i < TICKS_AHEAD; i++)
        prefetch_instrument(group, i);
}

void tv_tick_group_step(const tv_tick_group *group, size_t index) {
    prefetch_instrument(group, index + TICKS_AHEAD);
}

static bool add_block(tv_roster *roster) {
    const size_t count = roster->place_count / BLOCK_ENTRIES;
    tv_entry **blocks = realloc(roster->blocks, (count + 1) * sizeof(tv_entry *));
    if (!blocks)
        return false;
    roster->blocks = blocks;
    blocks[count] = calloc(BLOCK_ENTRIES, sizeof(tv_entry));
    return blocks[count] != NULL;
}

/* Leaves first_free at a place that is free. */
static bool make_room(tv_roster *roster) {
    while (roster->first_free < roster->place_count &&
           entry_at(roster, roster->first_free)->instrument)
        roster->first_free++;
    if (roster->first_free < roster->place_count)
        return true;
    if (roster->place_count % BLOCK_ENTRIES == 0 && !add_block(roster))
        return false;
    roster->place_count++;
    return true;
}

tv_entry *tv_roster_add(tv_roster *roster, tv_name name, tv_instrument *instrument) {
    if (!make_room(roster))
        return NULL;
    tv_entry *entry = entry_at(roster, roster->first_free);
    *entry = (tv_entry){.place = roster->first_free, .length = (uint8_t)name.length};
    name.text = memcpy(entry->symbol, name.text, name.length);
    if (!tv_table_add(&roster->table, name))
        return NULL;
    entry->instrument = instrument;
    return entry;
}

void tv_roster_remove(tv_roster *roster, tv_entry *entry) {
    tv_table_remove(&roster->table, tv_name_of(entry->symbol, entry->length));
    tv_instrument_destroy(entry->instrument);
    entry->instrument = NULL;
    if (entry->place < roster->first_free)
        roster->first_free = entry->place;
}
