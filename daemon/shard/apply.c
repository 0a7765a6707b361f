/* The path of a tick through a shard. */
#include "daemon/shard/state.h"

#include "daemon/runtime/counters.h"
#include "daemon/runtime/log.h"
#include "daemon/runtime/memory.h"
#include "daemon/shard/hours_warning.h"
#include "daemon/shard/thresholds.h"

#include <string.h>

enum { CLOCK_EVERY = 256 }; /* ticks that make no update */

/* One slice of one batch. Counts are gathered here, since the shared ones are slow to touch. */
typedef struct {
    tv_shard *shard;
    tv_tick_batch *batch;
    uint64_t verdicts[TV_VERDICT_COUNT], ticks, updates;
    const tv_tick_batch_item *last_item, *complaint;
    tv_entry *last_entry;
} slice;

/* Takes one of the places that limits.symbols allows to all shards together. What a removed
 * symbol freed still counts as in use, so memory is asked about only at a new high. */
static bool take_place(const tv_shard *shard) {
    if (shard->symbol_table.table.count == shard->symbol_table.place_count &&
        tv_memory_is_short(shard->config->options.limits.memory_bytes))
        return false;
    size_t taken = *shard->places_taken;
    while (taken < shard->config->options.limits.symbols)
        if (atomic_compare_exchange_weak(shard->places_taken, &taken, taken + 1))
            return true;
    return false;
}

static tv_verdict create(tv_shard *shard, tv_name name, const tv_tick *tick, tv_entry **entry) {
    const tv_settings *settings = tv_config_settings(shard->config, name.text);
    const tv_verdict verdict = tv_tick_screen(settings, tick);
    if (verdict != TV_ACCEPTED)
        return verdict;
    if (!tv_config_allows(shard->config, name.text))
        return TV_NOT_ALLOWED;
    if (!take_place(shard))
        return TV_TOO_MANY_SYMBOLS;
    *entry = tv_shard_adopt(shard, name, tv_instrument_create(settings, name.text), true);
    return *entry ? TV_ACCEPTED : TV_NO_MEMORY;
}

/* Were a later tick of the symbol accepted, the one refused for want of memory would be late
 * when it was sent again. */
static void refuse_the_rest(const slice *s, tv_tick_batch_item *item) {
    const tv_tick_batch *batch = s->batch;
    const char *symbol = tv_tick_batch_symbol(batch, item);
    for (size_t i = (size_t)(item - batch->items); i < batch->count; i++)
        if (batch->routes.data[i] == s->shard->index &&
            strcmp(tv_tick_batch_symbol(batch, &batch->items[i]), symbol) == 0)
            batch->items[i].verdict = TV_NO_MEMORY;
}

static tv_verdict push_first(slice *s, tv_tick_batch_item *item, tv_name name, bool *updated) {
    tv_aside *aside = tv_aside_find(&s->shard->set_aside, name.text);
    if (aside)
        return tv_shard_hold_tick(s->shard, aside, &item->tick);
    tv_verdict verdict = create(s->shard, name, &item->tick, &s->last_entry);
    if (verdict != TV_ACCEPTED)
        return verdict;
    verdict =
        tv_history_sampler_push(&s->shard->history_sampler, s->last_entry, &item->tick, updated);
    if (verdict == TV_ACCEPTED) {
        tv_journal_writer_settings(&s->shard->journal_writer, s->last_entry, TV_RECORD_CREATE);
    } else {
        tv_shard_drop(s->shard, s->last_entry);
        s->last_entry = NULL;
    }
    return verdict;
}

/* Leaves the tick's entry, if it has one, in last_entry. */
static tv_verdict push(slice *s, tv_tick_batch_item *item, bool *updated) {
    if (item->verdict != TV_ACCEPTED)
        return item->verdict;
    const tv_name name = {tv_tick_batch_symbol(s->batch, item), item->symbol_length,
                          item->symbol_hash};
    if (!s->last_entry || s->last_item->symbol_offset != item->symbol_offset)
        s->last_entry = tv_symbol_table_find(&s->shard->symbol_table, name);
    s->last_item = item;
    const tv_verdict verdict = s->last_entry
                                   ? tv_history_sampler_push(&s->shard->history_sampler,
                                                             s->last_entry, &item->tick, updated)
                                   : push_first(s, item, name, updated);
    if (verdict == TV_NO_MEMORY)
        refuse_the_rest(s, item);
    return verdict;
}

static void report_undoing(const tv_entry *entry, const tv_tick *tick) {
    int64_t after_ns;
    const size_t undone = tv_instrument_undone(entry->instrument, &after_ns);
    if (!undone)
        return;
    const bool revised = tick->time_ns > after_ns;
    tv_count(revised ? TV_BARS_REVISED : TV_TICKS_UNDONE, undone);
    if (!revised)
        TV_LOG(TV_LOG_WARNING,
               "undid the last %zu ticks of \"%s\": their times were %.0f s ahead of its feed",
               undone, entry->symbol, ((double)after_ns - (double)tick->time_ns) / TV_NS_PER_S);
}

/* Each kind has a limit of its own, so that a run of holidays cannot hide a guess. */
static void log_note(const tv_note *note, const char *symbol) {
    static tv_log_site sites[TV_NOTE_KINDS] = {
        [TV_NOTE_PRESUMED_SPLIT] = {.lines_max = TV_GUESSES_TOLD},
        [TV_NOTE_SPLIT_NOT_APPLIED] = {.lines_max = TV_GUESSES_TOLD},
        [TV_NOTE_ROLL_NOT_APPLIED] = {.lines_max = TV_GUESSES_TOLD},
        [TV_NOTE_CLOSE_IN_DOUBT] = {.lines_max = TV_GUESSES_TOLD},
        [TV_NOTE_CLOSE_DROPPED] = {.lines_max = TV_GUESSES_TOLD},
    };
    char text[TV_NOTE_TEXT_SIZE];
    tv_note_explain(note, symbol, text);
    tv_log_from(&sites[note->kind], TV_LOG_WARNING, "%s", text);
}

/* These leave a price or a day out of the figures, or may be about to. */
static bool concerns_sender(const tv_note *note) {
    return note->kind == TV_NOTE_PRESUMED_SPLIT || note->kind == TV_NOTE_CLOSE_IN_DOUBT ||
           note->kind == TV_NOTE_CLOSE_DROPPED || note->kind == TV_NOTE_SUNDAY_ROWS;
}

/* Every tick of a day that should be shut has a note, and only the first is logged. The item may
 * lose its tick to a note. */
static void report_notes(tv_entry *entry, tv_tick_batch_item *item, bool quietly) {
    const tv_note *notes;
    const size_t count = tv_instrument_notes(entry->instrument, &notes);
    for (size_t i = 0; i < count; i++) {
        const tv_note *note = &notes[i];
        if (note->kind == TV_NOTE_PRESUMED_SPLIT)
            entry->split_day = (int32_t)note->day;
        if (quietly)
            continue;
        tv_count_note(note->kind);
        if (concerns_sender(note)) {
            item->note = *note;
            item->has_note = true;
        }
        if (note->kind == TV_NOTE_SHUT_DAY && entry->shut_day == note->day)
            continue;
        if (note->kind == TV_NOTE_SHUT_DAY)
            entry->shut_day = (int32_t)note->day;
        log_note(note, entry->symbol);
    }
}

static void spread_update(tv_shard *shard, tv_entry *entry, bool quietly) {
    const tv_instrument_facts facts = tv_instrument_describe(entry->instrument);
    const bool jumped = facts.jumps > entry->jumps;
    entry->jumps = facts.jumps;
    if (quietly)
        return;
    tv_emitter_updated(&shard->emitter, entry, shard->now_ns);
    if (jumped)
        tv_thresholds_jumped(&shard->emitter, entry);
}

/* Our own stamp is late if the wall clock was set back across a restart. */
static void restamp(const slice *s, tv_tick_batch_item *item) {
    const tv_entry *entry = s->last_entry;
    item->tick.time_ns = tv_stamp_after(tv_instrument_describe(entry->instrument).time_ns,
                                        s->shard->now_ns - entry->seen_ns);
    tv_count(TV_TICKS_RESTAMPED, 1);
}

/* True if the tick took long enough for a look at the clock to be cheap beside it. */
static bool apply_item(slice *s, tv_tick_batch_item *item) {
    bool updated = false;
    const size_t symbols_before = s->shard->symbol_table.table.count;
    tv_verdict verdict = push(s, item, &updated);
    if (verdict == TV_LATE && item->stamped && s->last_entry) {
        restamp(s, item);
        verdict = push(s, item, &updated);
    }
    s->verdicts[verdict]++;
    if (verdict != TV_ACCEPTED) {
        item->verdict = (uint8_t)verdict;
        if (verdict != TV_DUPLICATE && verdict != TV_SET_ASIDE) /* which is a standing problem */
            s->complaint = item;
        return false;
    }
    tv_journal_writer_tick(&s->shard->journal_writer, s->last_entry, &item->tick);
    tv_shard_saw_tick(s->shard, s->last_entry);
    report_undoing(s->last_entry, &item->tick);
    report_notes(s->last_entry, item, s->batch->quiet);
    tv_hours_warning_review(s->last_entry);
    if (updated) {
        s->updates++;
        spread_update(s->shard, s->last_entry, s->batch->quiet);
    }
    if (updated || s->last_entry->silent)
        tv_thresholds_saw_tick(s->shard->config, s->batch->quiet ? NULL : &s->shard->emitter,
                               s->last_entry, updated, 0);
    return updated || s->shard->symbol_table.table.count != symbols_before;
}

static void account(const slice *s, int64_t start_ns) {
    tv_shard *shard = s->shard;
    tv_shard_out_of_time(shard);
    for (tv_verdict verdict = 0; verdict < TV_VERDICT_COUNT; verdict++)
        if (s->verdicts[verdict])
            tv_count_ticks(verdict, s->verdicts[verdict]);
    tv_count(TV_UPDATES, s->updates);
    tv_latency_add(shard->now_ns - s->batch->arrival_ns, s->ticks);
    if (s->complaint)
        TV_LOG(TV_LOG_WARNING, "refused a tick of \"%s\": %s",
               tv_tick_batch_symbol(s->batch, s->complaint),
               tv_verdict_reason(s->complaint->verdict));
    if (!s->verdicts[TV_ACCEPTED])
        return;
    const int64_t spent_ns = shard->now_ns - start_ns;
    shard->saver.replay_cost_ns += spent_ns;
    /* One slow slice, as when the thread was preempted, moves the estimate only a little. */
    const int64_t cost_ns = shard->tick_cost_ns;
    shard->tick_cost_ns =
        (7 * cost_ns + tv_earlier(spent_ns / (int64_t)s->ticks, 4 * cost_ns + 1000)) / 8;
}

/* Applies the shard's next few ticks from `*next` on. False if the slice ran out. */
static bool apply_group(slice *s, size_t *next) {
    const tv_tick_batch *batch = s->batch;
    tv_tick_batch_item *items[TV_GROUP_TICKS];
    tv_tick_group group;
    size_t count = 0;
    for (; *next < batch->count && count < TV_GROUP_TICKS; ++*next) {
        items[count] = &batch->items[*next];
        if (batch->routes.data[*next] == s->shard->index)
            group.hashes[count++] = batch->items[*next].symbol_hash;
    }
    group.count = count;
    tv_symbol_table_warm(&s->shard->symbol_table, &group);
    for (size_t i = 0; i < count; i++) {
        tv_tick_group_step(&group, i);
        const bool was_slow = apply_item(s, items[i]);
        if ((++s->ticks % CLOCK_EVERY == 0 || was_slow) && tv_shard_out_of_time(s->shard)) {
            *next = (size_t)(items[i] - batch->items) + 1;
            return false;
        }
    }
    return true;
}

bool tv_shard_apply(tv_task *task, tv_shard *shard) {
    slice s = {.shard = shard, .batch = TV_OWNER(task, tv_tick_batch, task)};
    const int64_t start_ns = shard->now_ns;
    size_t next = shard->part->cursor;
    shard->history_sampler.writer.may_skip =
        !s.batch->acknowledged && !shard->history_sampler.writer.mirror;
    while (next < s.batch->count && apply_group(&s, &next))
        continue;
    shard->history_sampler.writer.may_skip = false;
    shard->part->cursor = next;
    account(&s, start_ns);
    return next == s.batch->count;
}
