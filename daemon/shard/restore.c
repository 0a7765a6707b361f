/* Brings a shard back from the store: each symbol's newest sound snapshot, then the journal past
 * it, under the settings that it was written with, and only then today's settings.
 *
 * Every shard reads the whole store and keeps what is its own, so the count of workers may change
 * from one run to the next. Damage costs only the symbols that it touches. A symbol whose settings
 * cannot be used on this system is set aside. Any other fault stops the start, since going on would
 * lose ticks that are safe on the disk. */
#include "daemon/shard/state.h"

#include "daemon/runtime/counters.h"
#include "daemon/runtime/log.h"
#include "daemon/shard/bar_keeper.h"
#include "daemon/shard/thresholds.h"
#include "daemon/store/damaged.h"
#include "daemon/store/reader.h"
#include "proto/times.h"

#include <inttypes.h>
#include <string.h>

typedef struct {
    tv_shard *shard;
    tv_store_reader *reader;
    int64_t wall_ns;
    tv_journal_extent journal; /* saved_before drops to 0 if a newest snapshot may be missing */
    tv_bytes positions; /* of the snapshot loaded at each place in the symbol table, as uint64_t */
    const tv_settings *old_settings; /* the last that were not today's */
    uint64_t ticks;
} restorer;

static void set_seen(const restorer *r, tv_entry *entry, int64_t wall_ns) {
    const int64_t age_ns = wall_ns > 0 && wall_ns < r->wall_ns ? r->wall_ns - wall_ns : 0;
    entry->seen_ns = r->shard->now_ns - age_ns;
}

/* Table places are reused, so every symbol that is added passes through here. */
static bool set_position(restorer *r, const tv_entry *entry, uint64_t position, tv_error *error) {
    const size_t end = (entry->place + 1) * sizeof position;
    if (end > r->positions.size && !tv_bytes_extend(&r->positions, end - r->positions.size))
        return TV_FAIL_MEMORY(error);
    memcpy(r->positions.data + end - sizeof position, &position, sizeof position);
    return true;
}

static uint64_t position_of(const restorer *r, const tv_entry *entry) {
    uint64_t position;
    memcpy(&position, r->positions.data + entry->place * sizeof position, sizeof position);
    return position;
}

/* True if the fault is one to go on from. */
static bool is_damage(const char *symbol, tv_error *error) {
    if (error->code != TV_ERR_CORRUPT)
        return TV_FAIL(error, error->code, "the snapshot of \"%s\": %s", symbol, error->message);
    tv_count(TV_SNAPSHOTS_DAMAGED, 1);
    TV_LOG(TV_LOG_WARNING,
           "a snapshot of \"%s\" is damaged (%s); falling back to its other one and the journal",
           symbol, error->message);
    return true;
}

static tv_entry *load_snapshot(restorer *r, const tv_snapshot_label *label, tv_error *error) {
    tv_cursor state;
    return tv_store_read_snapshot(r->reader, label, &state, error)
               ? tv_shard_load(r->shard, label->symbol, state.next, state.left, error)
               : NULL;
}

static bool keep_unlabelled(restorer *r, const tv_snapshot_label *label, tv_error *error) {
    tv_cursor state;
    if (!tv_store_read_snapshot(r->reader, label, &state, error))
        return error->code == TV_ERR_CORRUPT;
    tv_keep_damaged(tv_store_path(r->shard->journal_writer.store), label->symbol, state);
    return true;
}

static bool load_symbol(void *context, const char *symbol, tv_error *error) {
    restorer *r = context;
    if (!tv_shard_owns(r->shard, symbol))
        return true;
    tv_snapshot_label labels[TV_SNAPSHOT_SLOTS];
    size_t count = 0;
    bool damaged = false;
    for (unsigned slot = 0; slot < TV_SNAPSHOT_SLOTS; slot++)
        if (tv_store_read_label(r->reader, symbol, slot, &labels[count], error))
            count++;
        else if (error->code != TV_ERR_NOT_FOUND &&
                 !(damaged = is_damage(symbol, error) && keep_unlabelled(r, &labels[count], error)))
            return false;

    const size_t newest = count == TV_SNAPSHOT_SLOTS && labels[1].position > labels[0].position;
    for (size_t i = 0; i < count; i++) {
        const tv_snapshot_label *label = &labels[newest ^ i];
        tv_entry *entry = load_snapshot(r, label, error);
        if (!entry && error->code == TV_ERR_INVALID) {
            tv_aside *aside = tv_aside_find(&r->shard->set_aside, symbol);
            aside->position = label->position;
            aside->next_slot = (uint8_t)(label->slot ^ 1);
            if (damaged)
                r->journal.saved_before = 0;
            return true;
        }
        if (!entry && (damaged = is_damage(symbol, error)))
            continue;
        if (!entry)
            return false;
        entry->next_slot = (uint8_t)(label->slot ^ 1);
        set_seen(r, entry, label->seen_ns);
        if (damaged || (count < TV_SNAPSHOT_SLOTS && label->position + 1 < r->journal.saved_before))
            r->journal.saved_before = 0;
        /* Its other snapshot may need any row up to this one, or need mending. */
        if (r->journal.first <= label->position)
            tv_journal_writer_found(&r->shard->journal_writer, entry, r->journal.first, false);
        else if (damaged)
            tv_journal_writer_found(&r->shard->journal_writer, entry, label->position + 1, false);
        return set_position(r, entry, label->position, error);
    }
    r->journal.saved_before = 0;
    TV_LOG(TV_LOG_ERROR, "\"%s\" has no sound snapshot: it keeps only what the journal holds",
           symbol);
    return true;
}

/* Borrowed. NULL on failure. */
static const tv_settings *settings_for(restorer *r, const tv_record *record, tv_error *error) {
    const tv_settings *today = tv_config_settings(r->shard->config, record->symbol);
    if (!record->settings || strcmp(record->settings, tv_settings_text(today)) == 0)
        return today;
    if (!r->old_settings || strcmp(record->settings, tv_settings_text(r->old_settings)) != 0) {
        tv_settings_release(r->old_settings);
        r->old_settings = tv_settings_from_saved(record->settings, today, error);
    }
    return r->old_settings;
}

/* A tick may come for a symbol that is not there: one that is removed further on, or one whose
 * snapshots are both damaged. It then starts under today's settings. */
static bool replay_settings(restorer *r, const tv_record *record, tv_entry **entry,
                            tv_error *error) {
    const tv_settings *settings = settings_for(r, record, error);
    if (!settings)
        return TV_FAIL(error, error->code, "the settings of \"%s\" in the journal: %s",
                       record->symbol, error->message);
    const char *lost;
    if (*entry)
        tv_history_sampler_interrupt(&r->shard->history_sampler, *entry);
    if (*entry && record->kind == TV_RECORD_CONFIGURE)
        return tv_instrument_reconfigure((*entry)->instrument, settings, &lost) ||
               TV_FAIL_MEMORY(error);
    *entry = tv_shard_adopt(r->shard, tv_name_of(record->symbol, record->symbol_length),
                            tv_instrument_create(settings, record->symbol), false);
    return *entry ? set_position(r, *entry, 0, error) : TV_FAIL_MEMORY(error);
}

/* The record has settings that cannot be used here, so the symbol is set aside as it stands. */
static bool set_aside_from(restorer *r, const tv_record *record, tv_entry *entry, tv_error *error) {
    tv_shard *shard = r->shard;
    tv_bytes *saved = &shard->saver.scratch;
    tv_bytes_clear(saved);
    if (entry && record->kind == TV_RECORD_CONFIGURE) {
        tv_history_sampler_flush(&shard->history_sampler, entry);
        tv_instrument_save(entry->instrument, saved);
    }
    if (entry)
        tv_shard_drop(shard, entry);
    tv_aside *aside = saved->failed
                          ? NULL
                          : tv_shard_set_aside(shard, record->symbol,
                                               (tv_cursor){saved->data, saved->size, false}, error);
    return (aside && tv_aside_append(&shard->set_aside, aside, record)) || TV_FAIL_MEMORY(error);
}

static bool replay_record(restorer *r, const tv_journal_row *row, const tv_record *record,
                          tv_error *error) {
    tv_shard *shard = r->shard;
    const tv_name name = tv_name_of(record->symbol, record->symbol_length);
    if (tv_route(name.hash, shard->count) != shard->index)
        return true;
    tv_aside *aside = tv_aside_find(&shard->set_aside, record->symbol);
    if (aside && row->position <= aside->position)
        return true;
    if (aside && record->kind != TV_RECORD_REMOVE && record->kind != TV_RECORD_CREATE)
        return tv_aside_append(&shard->set_aside, aside, record) || TV_FAIL_MEMORY(error);
    if (aside)
        tv_shard_drop_aside(shard, aside);
    tv_entry *entry = tv_symbol_table_find(&shard->symbol_table, name);
    if (entry && row->position <= position_of(r, entry))
        return true;
    if (record->kind == TV_RECORD_REMOVE) {
        if (entry) {
            tv_bar_keeper_drop(&shard->history_sampler.writer, entry);
            tv_shard_drop(shard, entry);
        }
        return true;
    }
    if ((!entry || record->settings) && !replay_settings(r, record, &entry, error))
        return error->code == TV_ERR_INVALID && set_aside_from(r, record, entry, error);
    if (record->tick) {
        bool updated;
        if (tv_history_sampler_push(&shard->history_sampler, entry, record->tick, &updated) ==
            TV_NO_MEMORY)
            return TV_FAIL_MEMORY(error);
        tv_thresholds_saw_tick(shard->config, NULL, entry, updated, row->stored_ns);
        set_seen(r, entry, row->stored_ns);
        r->ticks++;
    }
    tv_journal_writer_found(&shard->journal_writer, entry, row->position, true);
    return true;
}

static bool replay_row(void *context, const tv_journal_row *row, tv_error *error) {
    restorer *r = context;
    tv_row_reader reader = {.in = row->records};
    for (tv_record record; tv_row_next(&reader, &record);)
        if (!replay_record(r, row, &record, error))
            return false;
    if (reader.in.failed && r->shard->index == 0) {
        tv_count(TV_JOURNAL_ROWS_DAMAGED, 1);
        TV_LOG(TV_LOG_ERROR,
               "row %" PRIu64 " of the journal is damaged: any of its ticks that no snapshot "
               "holds are lost",
               row->position);
    }
    return true;
}

static bool replay_journal(restorer *r, tv_error *error) {
    const int64_t start_ns = tv_monotonic_now_ns();
    r->shard->history_sampler.replaying = true;
    const bool ok = tv_store_each_row(r->reader, r->journal.saved_before, replay_row, r, error);
    r->shard->history_sampler.replaying = false;
    r->shard->saver.replay_cost_ns = tv_monotonic_now_ns() - start_ns;
    tv_count(TV_TICKS_REPLAYED, r->ticks);
    return ok;
}

static bool move_to_today(tv_shard *shard, tv_error *error) {
    for (tv_entry *entry; (entry = tv_shard_next(shard));) {
        bool changed;
        const char *lost;
        if (!tv_shard_reconfigure(shard, entry, &changed, &lost))
            return TV_FAIL_MEMORY(error);
        if (lost)
            TV_LOG(TV_LOG_WARNING,
                   "the settings of \"%s\" have changed, and this starts afresh: %s", entry->symbol,
                   lost);
        entry->jumps = tv_instrument_describe(entry->instrument).jumps;
    }
    return true;
}

/* Their records move from the journal, which will be pruned, to their snapshots' slots. */
static bool save_asides(tv_shard *shard, tv_error *error) {
    tv_journal_writer *writer = &shard->journal_writer;
    tv_bytes *saved = &shard->saver.scratch;
    tv_aside *aside;
    for (size_t cursor = 0; (aside = tv_aside_next(&shard->set_aside, &cursor));) {
        if (!aside->unsaved)
            continue;
        tv_bytes_clear(saved);
        tv_aside_save(aside, saved);
        tv_write *write = saved->failed ? NULL : tv_journal_writer_write(writer);
        tv_snapshot_label label = {.position = tv_store_last_position(writer->store)};
        memcpy(label.symbol, aside->symbol, sizeof label.symbol);
        for (; label.slot < TV_SNAPSHOT_SLOTS; label.slot++)
            if (!write || !tv_write_snapshot(write, &label, saved))
                return TV_FAIL_MEMORY(error);
        tv_journal_writer_submit(writer);
    }
    return true;
}

bool tv_shard_restore(tv_shard *shard, tv_error *error) {
    restorer r = {.shard = shard, .wall_ns = tv_time_now_ns()};
    r.reader = tv_store_reader_open(tv_store_path(shard->journal_writer.store), error);
    shard->broken =
        !(r.reader && tv_store_read_extent(r.reader, &r.journal, error) &&
          tv_store_each_saved_symbol(r.reader, load_symbol, &r, error) &&
          replay_journal(&r, error) && save_asides(shard, error) && move_to_today(shard, error));
    tv_store_reader_close(r.reader);
    tv_settings_release(r.old_settings);
    tv_bytes_free(&r.positions);
    /* Even a shard with no symbols has to tell the store, by a round, that it needs no rows. */
    shard->journal_writer.needs_rows_since_ns = shard->now_ns;
    return !shard->broken;
}
