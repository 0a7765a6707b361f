/* A hash table of names. A name lives inside the item that it stands for, and TV_OWNER leads
 * from one to the other. Unlike GLib's, it survives a failed allocation. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* A view of a name, with its hash. The text need not be terminated. */
typedef struct {
    const char *text;
    uint32_t length, hash;
} tv_name;

/* The hash may differ between versions, so it must never be stored. */
tv_name tv_name_of(const char *text, size_t length);

/* Starts zeroed. A slot whose text is NULL is empty. */
typedef struct {
    tv_name *slots;
    size_t count, capacity;
} tv_table;

void tv_table_free(tv_table *table); /* but not its items */

const char *tv_table_find(const tv_table *table, tv_name name); /* the text as added, or NULL */
/* For fetching ahead. A guess compares only hashes, so it does not touch the item. */
void tv_table_prefetch(const tv_table *table, uint32_t hash);
const char *tv_table_guess(const tv_table *table, uint32_t hash);

/* The name is not there yet, and its text stays put until removed. False when out of memory. */
bool tv_table_add(tv_table *table, tv_name name);
void tv_table_remove(tv_table *table, tv_name name); /* it is there */
