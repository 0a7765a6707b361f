/* Saved symbols that are sound but cannot be loaded on this system, as when their time zone has
 * left it. Each is kept as it was saved, with the journal's records that came after, and is tried
 * again until it loads. Nothing else may take its name meanwhile. */
#pragma once

#include "daemon/config/config.h"
#include "daemon/estimator/instrument.h"
#include "daemon/runtime/table.h"
#include "daemon/store/journal.h"

typedef struct {
    tv_bytes snapshot; /* empty if the records begin with its creation */
    tv_bytes records;
    tv_row_writer row;
    char why[256];
    /* Of its newest snapshot in the store. `unsaved`: it has records that are not in that. */
    uint64_t position;
    uint8_t next_slot;
    bool unsaved;
    char symbol[TV_SYMBOL_MAX + 1];
} tv_aside;

/* Starts zeroed. */
typedef struct {
    tv_table table;
    size_t record_bytes;
    /* Of the round of tries. */
    size_t cursor;
    int64_t due_ns, spent_ns;
} tv_aside_list;

void tv_aside_list_free(tv_aside_list *list);
tv_aside *tv_aside_find(const tv_aside_list *list, const char *symbol);
/* `*cursor` starts at 0. NULL at the end. A removal may make the walk miss one. */
tv_aside *tv_aside_next(const tv_aside_list *list, size_t *cursor);

/* `saved` is a snapshot, what tv_aside_save wrote, or nothing. NULL when out of memory. */
tv_aside *tv_aside_add(tv_aside_list *list, const char *symbol, tv_cursor saved,
                       const tv_error *why);
void tv_aside_remove(tv_aside_list *list, tv_aside *aside);
bool tv_aside_append(tv_aside_list *list, tv_aside *aside,
                     const tv_record *record); /* or no memory */

/* Appends what stands in for its snapshot. Without records, that is the snapshot itself. */
void tv_aside_save(const tv_aside *aside, tv_bytes *out);
/* Like tv_instrument_load, but also for what tv_aside_save wrote. */
tv_instrument *tv_aside_load(tv_cursor saved, const char *symbol, const tv_settings *likely,
                             tv_error *error);
