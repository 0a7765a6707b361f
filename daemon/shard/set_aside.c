/* With records, the saved form is the mark, a u32 size, the snapshot, the records as in a row of
 * the journal, and a CRC-32 of all that. */
#include "daemon/shard/set_aside.h"

#include "daemon/runtime/counters.h"
#include "daemon/runtime/queue.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const char MARK[8] = "TVASIDE1"; /* no snapshot begins so */

static tv_name name_of(const char *symbol) {
    return tv_name_of(symbol, strlen(symbol));
}

static void free_aside(tv_aside *aside) {
    tv_bytes_free(&aside->snapshot);
    tv_bytes_free(&aside->records);
    free(aside);
}

void tv_aside_list_free(tv_aside_list *list) {
    tv_aside *aside;
    for (size_t cursor = 0; (aside = tv_aside_next(list, &cursor));)
        free_aside(aside);
    tv_table_free(&list->table);
}

tv_aside *tv_aside_find(const tv_aside_list *list, const char *symbol) {
    const char *text = list->table.count ? tv_table_find(&list->table, name_of(symbol)) : NULL;
    return text ? TV_OWNER(text, tv_aside, symbol) : NULL;
}

tv_aside *tv_aside_next(const tv_aside_list *list, size_t *cursor) {
    while (*cursor < list->table.capacity) {
        const char *text = list->table.slots[(*cursor)++].text;
        if (text)
            return TV_OWNER(text, tv_aside, symbol);
    }
    return NULL;
}

/* False if it has the mark and is damaged. */
static bool split(tv_cursor saved, tv_cursor *snapshot, tv_cursor *records) {
    *snapshot = saved;
    *records = (tv_cursor){0};
    uint32_t checksum;
    if (saved.left < sizeof MARK + sizeof checksum || memcmp(saved.next, MARK, sizeof MARK) != 0)
        return true;
    saved.left -= sizeof checksum;
    memcpy(&checksum, saved.next + saved.left, sizeof checksum);
    *records = saved;
    tv_get_raw(records, sizeof MARK);
    snapshot->left = tv_get_u32(records);
    snapshot->next = tv_get_raw(records, snapshot->left);
    return !records->failed && checksum == tv_crc32(saved.next, saved.left);
}

tv_aside *tv_aside_add(tv_aside_list *list, const char *symbol, tv_cursor saved,
                       const tv_error *why) {
    tv_aside *aside = calloc(1, sizeof *aside);
    if (!aside)
        return NULL;
    tv_cursor snapshot, records;
    split(saved, &snapshot, &records);
    tv_put_raw(&aside->snapshot, snapshot.next, snapshot.left);
    tv_put_raw(&aside->records, records.next, records.left);
    snprintf(aside->symbol, sizeof aside->symbol, "%s", symbol);
    snprintf(aside->why, sizeof aside->why, "%.255s", why->message);
    if (aside->snapshot.failed || aside->records.failed ||
        !tv_table_add(&list->table, name_of(aside->symbol))) {
        free_aside(aside);
        return NULL;
    }
    list->record_bytes += aside->records.size;
    tv_gauge_move(TV_SYMBOLS_SET_ASIDE, 1);
    return aside;
}

void tv_aside_remove(tv_aside_list *list, tv_aside *aside) {
    tv_table_remove(&list->table, name_of(aside->symbol));
    list->record_bytes -= aside->records.size;
    tv_gauge_move(TV_SYMBOLS_SET_ASIDE, -1);
    free_aside(aside);
}

bool tv_aside_append(tv_aside_list *list, tv_aside *aside, const tv_record *record) {
    const size_t before = aside->records.size;
    if (!tv_row_put(&aside->row, &aside->records, record))
        return false;
    list->record_bytes += aside->records.size - before;
    return aside->unsaved = true;
}

void tv_aside_save(const tv_aside *aside, tv_bytes *out) {
    const size_t start = out->size;
    if (aside->records.size) {
        tv_put_raw(out, MARK, sizeof MARK);
        tv_put_u32(out, (uint32_t)aside->snapshot.size);
    }
    tv_put_raw(out, aside->snapshot.data, aside->snapshot.size);
    tv_put_raw(out, aside->records.data, aside->records.size);
    if (aside->records.size && !out->failed)
        tv_put_u32(out, tv_crc32(out->data + start, out->size - start));
}

static bool replay_settings(tv_instrument **instrument, const tv_record *record,
                            const tv_settings *today, tv_error *error) {
    const tv_settings *settings = tv_settings_from_saved(record->settings, today, error);
    if (!settings)
        return false;
    const char *lost;
    bool ok;
    if (*instrument && record->kind == TV_RECORD_CONFIGURE) {
        ok = strcmp(tv_settings_text(settings),
                    tv_settings_text(tv_instrument_settings(*instrument))) == 0 ||
             tv_instrument_reconfigure(*instrument, settings, &lost);
    } else {
        tv_instrument_destroy(*instrument);
        ok = (*instrument = tv_instrument_create(settings, record->symbol)) != NULL;
    }
    tv_settings_release(settings);
    return ok || TV_FAIL_MEMORY(error);
}

static bool replay(tv_instrument **instrument, tv_cursor records, const tv_settings *today,
                   tv_error *error) {
    tv_row_reader reader = {.in = records};
    for (tv_record record; tv_row_next(&reader, &record);) {
        if (record.settings && !replay_settings(instrument, &record, today, error))
            return false;
        if (!record.tick || !*instrument)
            continue;
        tv_instrument_keeping(*instrument)->is_kept = false; /* no bars are made of these */
        if (tv_instrument_push(*instrument, record.tick, &(bool){0}) == TV_NO_MEMORY)
            return TV_FAIL_MEMORY(error);
    }
    return (*instrument && !reader.in.failed) ||
           TV_FAIL(error, TV_ERR_VERSION,
                   "its records are from a newer tickvold: upgrade this one");
}

tv_instrument *tv_aside_load(tv_cursor saved, const char *symbol, const tv_settings *likely,
                             tv_error *error) {
    tv_cursor snapshot, records;
    if (!split(saved, &snapshot, &records)) {
        tv_error_set(error, TV_ERR_CORRUPT, "it fails its checksum");
        return NULL;
    }
    tv_instrument *instrument = NULL;
    if ((snapshot.left || !records.left) &&
        !(instrument = tv_instrument_load(snapshot.next, snapshot.left, symbol, likely, error)))
        return NULL;
    if (replay(&instrument, records, likely, error))
        return instrument;
    tv_instrument_destroy(instrument);
    return NULL;
}
