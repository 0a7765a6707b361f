#include "daemon/shard/roster.h"

#include "daemon/runtime/queue.h"

#include <stdlib.h>
#include <string.h>

enum { FIRST_CAPACITY = 16 };

static void free_entry(tv_entry *entry) {
    tv_instrument_destroy(entry->instrument);
    free(entry);
}

void tv_roster_free(tv_roster *roster) {
    size_t cursor = 0;
    for (tv_entry *entry; (entry = tv_roster_next(roster, &cursor));)
        free_entry(entry);
    free(roster->places);
    tv_table_free(&roster->table);
}

tv_entry *tv_roster_find(const tv_roster *roster, tv_name name) {
    const char *symbol = tv_table_find(&roster->table, name);
    return symbol ? TV_OWNER(symbol, tv_entry, symbol) : NULL;
}

tv_entry *tv_roster_next(const tv_roster *roster, size_t *cursor) {
    while (*cursor < roster->place_count)
        if (roster->places[(*cursor)++])
            return roster->places[*cursor - 1];
    return NULL;
}

/* Leaves first_free at a place that is empty. */
static bool make_room(tv_roster *roster) {
    while (roster->first_free < roster->place_count && roster->places[roster->first_free])
        roster->first_free++;
    if (roster->first_free < roster->place_count)
        return true;
    if (roster->place_count == roster->capacity) {
        const size_t capacity = roster->capacity ? 2 * roster->capacity : FIRST_CAPACITY;
        tv_entry **places = realloc(roster->places, capacity * sizeof(tv_entry *));
        if (!places)
            return false;
        roster->places = places;
        roster->capacity = capacity;
    }
    roster->places[roster->place_count++] = NULL;
    return true;
}

tv_entry *tv_roster_add(tv_roster *roster, tv_name name, tv_instrument *instrument) {
    tv_entry *entry = make_room(roster) ? calloc(1, sizeof *entry + name.length + 1) : NULL;
    if (!entry)
        return NULL;
    name.text = memcpy(entry->symbol, name.text, name.length);
    if (!tv_table_add(&roster->table, name)) {
        free(entry);
        return NULL;
    }
    entry->instrument = instrument;
    entry->length = (uint8_t)name.length;
    entry->place = roster->first_free;
    return roster->places[entry->place] = entry;
}

void tv_roster_remove(tv_roster *roster, tv_entry *entry) {
    tv_table_remove(&roster->table, tv_name_of(entry->symbol, entry->length));
    roster->places[entry->place] = NULL;
    if (entry->place < roster->first_free)
        roster->first_free = entry->place;
    free_entry(entry);
}
