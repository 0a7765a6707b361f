#include "daemon/shard/replay.h"

#include "daemon/shard/bar_keeper.h"
#include "daemon/shard/past.h"
#include "daemon/store/reader.h"
#include "proto/batch.h"

#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>

tv_replay *tv_replay_create(tv_instrument *live, const char *symbol, const tv_options *options) {
    static _Atomic uint64_t count;
    tv_replay *replay = calloc(1, sizeof *replay);
    if (!replay || !(replay->live = tv_instrument_clone(live))) {
        free(replay);
        return NULL;
    }
    replay->number = ++count;
    snprintf(replay->symbol, sizeof replay->symbol, "%s", symbol);
    replay->bars_max = tv_instrument_keeping(live)->is_kept ? options->history.bars : 0;
    replay->rerun.interval_ns = options->history.interval_ns;
    replay->rerun.points = options->history.points;
    replay->edit.kept = &replay->kept;
    replay->edit.live = replay->live;
    return replay;
}

void tv_replay_destroy(tv_replay *replay) {
    if (!replay)
        return;
    tv_instrument_destroy(replay->live);
    tv_rerun_free(&replay->rerun);
    tv_edit_free(&replay->edit);
    tv_bytes_free(&replay->kept.bytes);
    tv_bytes_free(&replay->changes);
    tv_bytes_free(&replay->tapped);
    free(replay);
}

/* Leaves `state` empty if the base is the live instrument itself, or if there is no base. */
static bool read_kept(tv_replay *replay, const char *store_path, tv_bytes *state, tv_error *error) {
    const tv_instrument_facts live = tv_instrument_describe(replay->live);
    tv_edit *edit = &replay->edit;
    edit->base_ns = INT64_MIN;
    tv_store_reader *reader = replay->bars_max ? tv_store_reader_open(store_path, error) : NULL;
    const bool ok =
        !replay->bars_max ||
        (reader && tv_store_read_state(reader, replay->symbol, &edit->base_ns, state, error) &&
         tv_store_read_bars(reader, replay->symbol, INT64_MIN, live.time_ns, &replay->kept, error));
    tv_store_reader_close(reader);
    const tv_kept_bar *first = replay->kept.bytes.size ? tv_bar_at(&replay->kept, 0) : NULL;
    edit->has_base = !first || first->first_ns != live.since_ns ||
                     (state->size && edit->base_ns <= first->first_ns);
    if (!edit->has_base)
        tv_bytes_clear(state);
    if (edit->has_base && !state->size) {
        edit->base_ns = live.time_ns;
        replay->kept.bytes.size = 0;
    }
    return ok;
}

static tv_instrument *load_base(const tv_replay *replay, const tv_bytes *state, tv_error *error) {
    const tv_settings *settings = tv_instrument_settings(replay->live);
    tv_instrument *base =
        tv_instrument_load(state->data, state->size, replay->symbol, settings, error);
    if (!base) {
        tv_error_set(error, error->code,
                     "the state that the bars of \"%s\" follow cannot be loaded (%s): feed its "
                     "whole past with --replace",
                     replay->symbol, error->message);
    } else if (tv_instrument_settings(base) != settings &&
               !tv_instrument_reconfigure(base, settings, &(const char *){NULL})) {
        tv_instrument_destroy(base);
        (void)TV_FAIL_MEMORY(error);
        return NULL;
    }
    return base;
}

static bool is_fresh(const tv_replay *replay) {
    return !replay->edit.has_base || replay->edit.drops_base;
}

static bool begin(tv_replay *replay, const tv_bytes *state, tv_error *error) {
    tv_instrument **instrument = &replay->rerun.instrument;
    if (!is_fresh(replay) && state->size)
        return (*instrument = load_base(replay, state, error)) != NULL;
    *instrument = is_fresh(replay)
                      ? tv_instrument_create(tv_instrument_settings(replay->live), replay->symbol)
                      : tv_instrument_clone(replay->live);
    return *instrument || TV_FAIL_MEMORY(error);
}

static void put_bars(tv_replay *replay) {
    const tv_bar_list *bars = &replay->edit.bars;
    tv_bars_difference difference;
    tv_put_span_change(&replay->changes, TV_STATES_DROP, replay->symbol, INT64_MIN, INT64_MAX);
    if (!is_fresh(replay))
        tv_put_state(&replay->changes, replay->rerun.instrument, replay->symbol);
    if (!tv_bars_differ(&replay->kept, bars, &difference))
        return;
    tv_put_span_change(&replay->changes, TV_BARS_DROP, replay->symbol, difference.from_ns,
                       difference.to_ns);
    tv_put_bars_change(&replay->changes, replay->symbol, tv_bar_at(bars, difference.first),
                       difference.end - difference.first);
}

/* The base holds the bar of its own time, which counts again only if it is a revision. */
static size_t first_to_push(const tv_replay *replay) {
    const tv_bar_list *bars = &replay->edit.bars;
    if (is_fresh(replay))
        return 0;
    const size_t after = tv_bar_list_after(bars, replay->edit.base_ns);
    const tv_kept_bar *own = after ? tv_bar_at(bars, after - 1) : NULL;
    return after - (own && own->ticks == 1 && own->tick.kind == TV_TICK_BAR &&
                    replay->edit.base_ratio == 0);
}

static bool push_bars(tv_replay *replay) {
    const tv_bar_list *bars = &replay->edit.bars;
    tv_instrument *instrument = replay->rerun.instrument;
    tv_keeping *keeping = tv_instrument_keeping(instrument);
    *keeping = (tv_keeping){.is_kept = replay->bars_max > 0};
    for (size_t i = first_to_push(replay); i < tv_bar_count(bars); i++) {
        const tv_kept_bar *bar = tv_bar_at(bars, i);
        /* A state that would be cut at once is not worth its bytes. */
        if (replay->bars_max && tv_bar_count(bars) - i <= replay->bars_max)
            tv_put_state_if_due(&replay->changes, instrument, replay->symbol, bar->first_ns,
                                replay->bars_max);
        if (tv_rerun_push(&replay->rerun, bar) == TV_NO_MEMORY)
            return false;
        keeping->bars++;
        replay->bars++;
    }
    if (replay->bars_max)
        tv_put_trim(&replay->changes, replay->symbol, replay->bars_max);
    tv_rerun_coarsen(&replay->rerun);
    return !replay->changes.failed;
}

static int64_t history_start_ns(const tv_replay *replay) {
    const tv_bar_list *bars = &replay->edit.bars;
    if (!is_fresh(replay))
        return tv_instrument_describe(replay->rerun.instrument).firm_ns + 1;
    return tv_bar_at(bars, 0)->first_ns;
}

static bool rerun(tv_replay *replay) {
    const tv_edit *edit = &replay->edit;
    if (edit->base_ratio > 0 && !is_fresh(replay))
        tv_instrument_rescale(replay->rerun.instrument, edit->base_ratio);
    if (edit->past.bytes.size &&
        !tv_merge_past(&replay->rerun, replay->symbol, tv_bar_at(&edit->past, 0),
                       tv_bar_count(&edit->past), &replay->changes))
        return false;
    replay->from_ns = history_start_ns(replay);
    if (replay->bars_max)
        put_bars(replay);
    return push_bars(replay);
}

/* A symbol of ticks loses a little by each replay, and would have one at every start. */
static bool is_in_vain(const tv_replay *replay) {
    if (!replay->is_for_events || !tv_instrument_past_events_changed(replay->rerun.instrument))
        return false;
    for (size_t i = 0; i < tv_bar_count(&replay->kept); i++)
        if (tv_bar_at(&replay->kept, i)->ticks > 1)
            return true;
    return false;
}

bool tv_replay_run(tv_replay *replay, const char *store_path, const tv_correction *correction,
                   tv_error *error) {
    tv_bytes state = {0};
    bool ok = read_kept(replay, store_path, &state, error) &&
              (correction || replay->kept.bytes.size ||
               TV_FAIL(error, TV_ERR_NOT_FOUND,
                       "no bars of \"%s\" are kept to learn from: feed its past with --replace",
                       replay->symbol)) &&
              (tv_edit_make(&replay->edit, correction) || TV_FAIL_MEMORY(error));
    ok = ok && (!replay->edit.changes || begin(replay, &state, error));
    tv_bytes_free(&state);
    if (!ok || !replay->edit.changes)
        return ok;
    if (is_in_vain(replay)) {
        tv_rerun_free(&replay->rerun);
        return true;
    }
    return rerun(replay) || TV_FAIL_MEMORY(error);
}

bool tv_replay_catch_up(tv_replay *replay) {
    tv_cursor in = {replay->tapped.data, replay->tapped.size, false};
    while (in.left) {
        tv_tick tick;
        tv_get_tick(&in, &tick);
        const tv_kept_bar bar = tv_kept_bar_of(&tick);
        if (tv_rerun_push(&replay->rerun, &bar) == TV_NO_MEMORY)
            return false;
    }
    tv_bytes_clear(&replay->tapped);
    return true;
}

void tv_replay_end(tv_replay *replay, tv_instrument *live) {
    tv_instrument *instrument = replay->rerun.instrument;
    tv_instrument_succeed(instrument, live);
    tv_instrument_keeping(instrument)->is_kept &= tv_instrument_keeping(live)->is_kept;
    if (replay->rerun.span.open)
        tv_rerun_put_history(
            &replay->rerun,
            tv_history_change_of(TV_HISTORY_PREPEND, replay->symbol, replay->from_ns),
            &replay->changes);
    const tv_history_change aging = tv_history_change_of(TV_HISTORY_COARSEN, replay->symbol, 0);
    tv_put_history_change(&replay->changes, &aging, NULL);
}
