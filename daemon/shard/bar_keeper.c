#include "daemon/shard/bar_keeper.h"

#include "daemon/runtime/counters.h"
#include "daemon/store/history_change.h"

enum { STATES = 16 }; /* among history.bars, so a cut takes about that share of them */

/* A symbol's rows share pages of the store, so writing many costs little more than writing one. The
 * journal has their ticks meanwhile. */
enum { BARS_A_WRITE = 32 };

void tv_put_state(tv_bytes *out, const tv_instrument *instrument, const char *symbol) {
    tv_bytes state = {0};
    tv_instrument_save(instrument, &state);
    tv_put_state_change(out, symbol, tv_instrument_describe(instrument).firm_ns, &state);
    tv_bytes_free(&state);
}

/* It waits for a moment when no leap is provisional, so that no tick can undo it. */
bool tv_put_state_if_due(tv_bytes *out, tv_instrument *instrument, const char *symbol,
                         int64_t time_ns, uint64_t bars_max) {
    tv_keeping *keeping = tv_instrument_keeping(instrument);
    if (keeping->bars < bars_max / STATES)
        return false;
    const tv_instrument_facts facts = tv_instrument_describe(instrument);
    if (facts.firm_ns != facts.time_ns || time_ns <= facts.time_ns)
        return false;
    keeping->bars = 0;
    tv_put_state(out, instrument, symbol);
    return true;
}

/* It leaves room for the bars that come before the next state. */
void tv_put_trim(tv_bytes *out, const char *symbol, uint64_t bars_max) {
    tv_put_span_change(out, TV_BARS_TRIM, symbol, 0, (int64_t)(bars_max - bars_max / STATES));
}

static void forget_bar(tv_entry *entry) {
    entry->bar.ticks = 0;
    entry->bar_end_ns = 0;
    entry->bar_unsaved = false;
}

static void forget_all(tv_entry *entry) {
    forget_bar(entry);
    tv_bytes_free(&entry->unsaved_bars.bytes);
}

static void put_older(tv_bytes *out, tv_entry *entry) {
    tv_bar_list *bars = &entry->unsaved_bars;
    if (tv_bar_count(bars))
        tv_put_bars_change(out, entry->symbol, tv_bar_at(bars, 0), tv_bar_count(bars));
    out->failed |= bars->bytes.failed;
    tv_bytes_clear(&bars->bytes);
}

static void write_scratch(tv_change_writer *writer, tv_entry *entry) {
    if (!writer->scratch.size && !writer->scratch.failed)
        return;
    if (!tv_change_writer_must_skip(writer) &&
        tv_change_writer_write(writer, entry->symbol, &writer->scratch))
        return;
    tv_keeping *keeping = tv_instrument_keeping(entry->instrument);
    tv_count(TV_BARS_SKIPPED, keeping->is_kept);
    keeping->is_kept = false;
    forget_all(entry);
}

static void put_drop_from(tv_bytes *out, const tv_entry *entry, int64_t from_ns) {
    tv_put_span_change(out, TV_BARS_DROP, entry->symbol, from_ns, INT64_MAX);
    tv_put_span_change(out, TV_STATES_DROP, entry->symbol, from_ns, INT64_MAX);
}

static void begin_anew(tv_bytes *out, tv_entry *entry, bool is_kept) {
    tv_entry_close_tap(entry);
    forget_all(entry);
    *tv_instrument_keeping(entry->instrument) = (tv_keeping){.is_kept = is_kept};
    put_drop_from(out, entry, INT64_MIN);
    if (is_kept && tv_instrument_describe(entry->instrument).ticks)
        tv_put_state(out, entry->instrument, entry->symbol);
}

void tv_bar_keeper_prepare(tv_change_writer *writer, tv_entry *entry, int64_t time_ns) {
    const uint64_t bars_max = writer->journal_writer->options->history.bars;
    const bool is_kept = tv_instrument_keeping(entry->instrument)->is_kept;
    if (!is_kept && (!bars_max || tv_change_writer_must_skip(writer)))
        return;
    tv_bytes *out = tv_change_writer_begin(writer);
    if (!is_kept || !bars_max) {
        begin_anew(out, entry, bars_max > 0);
    } else {
        /* The store may be ahead of a symbol that has just been loaded. */
        if (!entry->bars_resumed)
            put_drop_from(out, entry, tv_instrument_describe(entry->instrument).time_ns + 1);
        if (!entry->tap &&
            tv_put_state_if_due(out, entry->instrument, entry->symbol, time_ns, bars_max)) {
            put_older(out, entry);
            tv_put_trim(out, entry->symbol, bars_max);
        }
    }
    entry->bars_resumed = true;
    write_scratch(writer, entry);
}

static void put_unsaved(tv_bytes *out, tv_entry *entry) {
    put_older(out, entry);
    if (entry->bar_unsaved)
        tv_put_bars_change(out, entry->symbol, &entry->bar, 1);
    entry->bar_unsaved = false;
}

void tv_bar_keeper_take(tv_change_writer *writer, tv_entry *entry, const tv_tick *tick) {
    tv_keeping *keeping = tv_instrument_keeping(entry->instrument);
    if (!keeping->is_kept)
        return;
    tv_bytes *out = tv_change_writer_begin(writer);
    int64_t after_ns;
    const bool undid = tv_instrument_undone(entry->instrument, &after_ns);
    tv_bar_list *older = &entry->unsaved_bars;
    if (undid || tv_bar_count(older) == BARS_A_WRITE - 1 || older->bytes.failed)
        put_unsaved(out, entry);
    else if (entry->bar_unsaved)
        tv_put_raw(&older->bytes, &entry->bar, sizeof entry->bar);
    if (undid)
        tv_put_span_change(out, TV_BARS_DROP, entry->symbol, after_ns + 1, INT64_MAX);
    else
        keeping->bars++;
    entry->bar = tv_kept_bar_of(tick);
    entry->bar_unsaved = true;
    entry->bar_end_ns =
        tv_kept_bar_can_grow(&entry->bar) ? tv_minute_start(tick->time_ns) + 60 * TV_NS_PER_S : 0;
    write_scratch(writer, entry);
}

void tv_bar_keeper_flush(tv_change_writer *writer, tv_entry *entry) {
    put_unsaved(tv_change_writer_begin(writer), entry);
    write_scratch(writer, entry);
    /* A restart from here makes a second piece of the minute, so this does too. One that is all of
     * one time goes on, since the next could have its key. */
    if (entry->bar.tick.time_ns > entry->bar.first_ns)
        forget_bar(entry);
}

void tv_bar_keeper_end(tv_change_writer *writer, tv_entry *entry) {
    tv_bar_keeper_flush(writer, entry);
    forget_bar(entry);
}

void tv_bar_keeper_drop(tv_change_writer *writer, tv_entry *entry) {
    begin_anew(tv_change_writer_begin(writer), entry, false);
    write_scratch(writer, entry);
}
