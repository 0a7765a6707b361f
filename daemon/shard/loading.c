/* How saved symbols come to a shard, and what becomes of those that cannot. */
#include "daemon/shard/state.h"

#include "daemon/runtime/log.h"
#include "daemon/runtime/problems.h"
#include "daemon/store/damaged.h"
#include "proto/times.h"

#include <stdio.h>
#include <string.h>

enum {
    RETRY_MS = 1000,
    RETRY_REST_FACTOR = 20, /* with many set aside, trying them takes a twentieth of the time */
    /* Two million ticks. Past this a partition waits, and its ticks wait in its stream. */
    HELD_BYTES = 64 << 20,
};

static tv_entry *adopt_saved(tv_shard *shard, const char *symbol, tv_cursor saved,
                             tv_error *error) {
    tv_instrument *instrument =
        tv_aside_load(saved, symbol, tv_config_settings(shard->config, symbol), error);
    tv_entry *entry = tv_shard_adopt(shard, tv_name_of(symbol, strlen(symbol)), instrument, false);
    if (instrument && !entry)
        (void)TV_FAIL_MEMORY(error);
    return entry;
}

static void report(const tv_shard *shard) {
    const tv_aside *example = tv_aside_next(&shard->set_aside, &(size_t){0});
    TV_PROBLEM_WHILE(example, TV_PROBLEM_SET_ASIDE, shard->index,
                     "the saved state of %zu symbol(s), such as \"%s\", cannot be loaded here: %s",
                     shard->set_aside.table.count, example->symbol, example->why);
}

tv_aside *tv_shard_set_aside(tv_shard *shard, const char *symbol, tv_cursor saved, tv_error *why) {
    tv_aside *aside = tv_aside_add(&shard->set_aside, symbol, saved, why);
    if (!aside)
        (void)TV_FAIL_MEMORY(why);
    else if (shard->set_aside.table.count == 1)
        report(shard);
    return aside;
}

tv_entry *tv_shard_load(tv_shard *shard, const char *symbol, const void *snapshot, size_t size,
                        tv_error *error) {
    const tv_cursor saved = {snapshot, size, false};
    tv_entry *entry = adopt_saved(shard, symbol, saved, error);
    if (!entry && error->code == TV_ERR_INVALID)
        tv_shard_set_aside(shard, symbol, saved, error);
    if (!entry && error->code == TV_ERR_CORRUPT)
        tv_keep_damaged(tv_store_path(shard->journal_writer.store), symbol, saved);
    return entry;
}

const tv_aside_list *tv_shard_asides(const tv_shard *shard) {
    return &shard->set_aside;
}

void tv_shard_drop_aside(tv_shard *shard, tv_aside *aside) {
    tv_aside_remove(&shard->set_aside, aside);
    if (shard->set_aside.table.count == 0)
        report(shard);
}

bool tv_shard_give_up_aside(tv_shard *shard, tv_aside *aside, bool (*how)(tv_shard *, tv_entry *)) {
    const char *symbol = aside->symbol;
    tv_entry *entry = tv_shard_adopt(
        shard, tv_name_of(symbol, strlen(symbol)),
        tv_instrument_create(tv_config_settings(shard->config, symbol), symbol), false);
    if (!entry)
        return false;
    entry->next_slot = aside->next_slot;
    if (!how(shard, entry)) {
        tv_shard_drop(shard, entry);
        return false;
    }
    tv_shard_drop_aside(shard, aside);
    return true;
}

/* It is held with today's settings, as it would have been applied under them. */
tv_verdict tv_shard_hold_tick(tv_shard *shard, tv_aside *aside, const tv_tick *tick) {
    if (shard->journal_writer.journaling)
        return TV_SET_ASIDE;
    tv_aside_list *list = &shard->set_aside;
    const char *symbol = aside->symbol;
    const char *today = tv_settings_text(tv_config_settings(shard->config, symbol));
    const bool is_current =
        aside->row.settings_offset &&
        strcmp((const char *)aside->records.data + aside->row.settings_offset, today) == 0;
    const bool held =
        list->record_bytes < HELD_BYTES &&
        (is_current ||
         tv_aside_append(list, aside,
                         &(tv_record){TV_RECORD_CONFIGURE, symbol, strlen(symbol), NULL, today})) &&
        tv_aside_append(list, aside,
                        &(tv_record){TV_RECORD_TICK, symbol, strlen(symbol), tick, NULL});
    return held ? TV_SET_ASIDE : TV_NO_MEMORY;
}

static void try_again(tv_shard *shard, tv_aside *aside) {
    tv_bytes *saved = &shard->saver.scratch;
    tv_bytes_clear(saved);
    tv_aside_save(aside, saved);
    tv_error error = {TV_ERR_MEMORY, "out of memory"};
    tv_entry *entry = saved->failed
                          ? NULL
                          : adopt_saved(shard, aside->symbol,
                                        (tv_cursor){saved->data, saved->size, false}, &error);
    bool changed;
    const char *lost;
    if (!entry || !tv_shard_reconfigure(shard, entry, &changed, &lost)) {
        snprintf(aside->why, sizeof aside->why, "%.255s", error.message);
        if (entry)
            tv_shard_drop(shard, entry);
        return;
    }
    TV_LOG(TV_LOG_INFO, "loaded \"%s\", which was set aside%s%s", entry->symbol,
           lost ? "; its settings have changed, and this starts afresh: " : "", lost ? lost : "");
    entry->next_slot = aside->next_slot;
    tv_journal_writer *writer = &shard->journal_writer;
    if (writer->journaling) /* the journal that its older snapshot needed has gone, so save it twice
                             */
        tv_journal_writer_found(writer, entry, tv_store_last_position(writer->store) + 1, true);
    tv_emitter_replay(&shard->emitter, entry);
    tv_shard_drop_aside(shard, aside);
}

/* Never in the middle of a task, which would see a symbol twice or not at all. */
void tv_shard_retry_asides(tv_shard *shard) {
    tv_aside_list *list = &shard->set_aside;
    if (tv_shard_asides_due_ns(shard) > shard->now_ns || shard->in_order.unfinished)
        return;
    const int64_t start_ns = shard->now_ns;
    tv_aside *aside;
    while ((aside = tv_aside_next(list, &list->cursor))) {
        try_again(shard, aside);
        if (tv_shard_out_of_time(shard))
            break;
    }
    list->spent_ns += shard->now_ns - start_ns;
    if (aside)
        return;
    list->due_ns = shard->now_ns + RETRY_MS * TV_NS_PER_MS + RETRY_REST_FACTOR * list->spent_ns;
    list->cursor = 0;
    list->spent_ns = 0;
    report(shard);
}

int64_t tv_shard_asides_due_ns(const tv_shard *shard) {
    return shard->set_aside.table.count ? shard->set_aside.due_ns : TV_NEVER;
}
