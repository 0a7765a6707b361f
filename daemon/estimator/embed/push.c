/* A caller's ticks, brought to the form in which the daemon's decoders give them, and pushed. */
#include "daemon/estimator/embed/failure.h"
#include "daemon/estimator/embed/state.h"
#include "proto/base/array.h"
#include "proto/estimate_fields.h"
#include "proto/message.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#define NO_TIME INT64_MIN /* which no decoded time is */
enum { COLUMNS_MAX = 7 };

/* Each makes a tick from its values, in the order of the header's columns. */

static tv_tick price_tick(const double *values) {
    return (tv_tick){.kind = TV_TICK_PRICE, .price = values[0]};
}

static tv_tick quote_tick(const double *values) {
    return (tv_tick){.kind = TV_TICK_QUOTE, .quote = {.bid = values[0], .ask = values[1]}};
}

static tv_tick return_tick(const double *values) {
    return (tv_tick){.kind = TV_TICK_RETURN,
                     .change = {.log_return = values[0], .dt_s = values[1]}};
}

static double if_finite(double value) {
    return isfinite(value) ? value : NAN;
}

static tv_tick bar_tick(const double *values) {
    tv_tick tick = tv_bar_tick(values[3]);
    tick.bar.open = if_finite(values[0]);
    tick.bar.high = if_finite(values[1]);
    tick.bar.low = if_finite(values[2]);
    tick.bar.volume = if_finite(values[4]);
    tv_bar_set_actions(&tick, values[5], values[6]);
    return tick;
}

typedef struct {
    tv_tick (*make)(const double *values);
    size_t column_count;
    bool is_needed[COLUMNS_MAX];
    double absent; /* the value in a column that is left out */
} array_form;

static const array_form array_forms[] = {
    [TICKVOL_ESTIMATOR_PRICES] = {price_tick, 1, {true}, 0},
    [TICKVOL_ESTIMATOR_QUOTES] = {quote_tick, 2, {true, true}, 0},
    [TICKVOL_ESTIMATOR_RETURNS] = {return_tick, 2, {true, false}, 0},
    [TICKVOL_ESTIMATOR_BARS] = {bar_tick, 7, {false, false, false, true}, NAN},
};

static void begin(tickvol_estimator *estimator) {
    memset(&estimator->pushed, 0, sizeof estimator->pushed);
}

static void refuse(tickvol_estimator *estimator, size_t index, tv_verdict verdict,
                   const char *reason) {
    if (estimator->pushed.refused++)
        return;
    estimator->pushed.first_refused = index;
    estimator->pushed.verdict = verdict;
    estimator->pushed.reason = reason;
}

static void keep_notes(tickvol_estimator *estimator) {
    const tv_note *notes;
    const size_t count = tv_instrument_notes(estimator->instrument, &notes);
    for (size_t i = 0; i < count; i++) {
        const size_t place = estimator->pushed.note_counts[notes[i].kind]++;
        if (place < TV_EMBED_NOTES_KEPT)
            estimator->notes[notes[i].kind][place] = notes[i];
    }
}

static void push(tickvol_estimator *estimator, size_t index, const tv_tick *tick) {
    bool updated;
    const tv_verdict verdict = tv_instrument_push(estimator->instrument, tick, &updated);
    if (verdict != TV_ACCEPTED) {
        refuse(estimator, index, verdict,
               verdict == TV_NO_MEMORY ? "out of memory" : tv_verdict_reason(verdict));
        return;
    }
    if (!estimator->first_ns)
        estimator->first_ns = tick->time_ns;
    estimator->last_ns = tick->time_ns;
    estimator->pushed.updated += updated;
    keep_notes(estimator);
}

static void push_at(tickvol_estimator *estimator, size_t index, int64_t time_ns, int64_t seq,
                    tv_tick tick) {
    tick.has_seq = seq != TICKVOL_ESTIMATOR_NO_SEQ;
    tick.seq = tick.has_seq ? seq : 0;
    if (!tv_time_round(time_ns, &tick.time_ns) ||
        (tick.kind == TV_TICK_OPTION &&
         !tv_time_round(tick.option.expiry_ns, &tick.option.expiry_ns)))
        refuse(estimator, index, TV_MALFORMED, "a time is outside the years 1678 to 2261");
    else if (tick.seq < 0)
        refuse(estimator, index, TV_MALFORMED,
               "seq is negative: for none, give TICKVOL_ESTIMATOR_NO_SEQ");
    else
        push(estimator, index, &tick);
}

static tickvol_estimator_status outcome_of_one(const tickvol_estimator *estimator) {
    return estimator->pushed.refused
               ? tv_embed_fail(TICKVOL_ESTIMATOR_REFUSED, estimator->pushed.reason)
               : TICKVOL_ESTIMATOR_OK;
}

static tickvol_estimator_status push_one(tickvol_estimator *estimator, int64_t time_ns, int64_t seq,
                                         tv_tick tick) {
    begin(estimator);
    push_at(estimator, 0, time_ns, seq, tick);
    return outcome_of_one(estimator);
}

tickvol_estimator_status tickvol_estimator_push_price(tickvol_estimator *estimator, int64_t time_ns,
                                                      int64_t seq, double price) {
    return push_one(estimator, time_ns, seq, price_tick(&price));
}

tickvol_estimator_status tickvol_estimator_push_quote(tickvol_estimator *estimator, int64_t time_ns,
                                                      int64_t seq, double bid, double ask) {
    return push_one(estimator, time_ns, seq, quote_tick((double[]){bid, ask}));
}

tickvol_estimator_status tickvol_estimator_push_return(tickvol_estimator *estimator,
                                                       int64_t time_ns, int64_t seq,
                                                       double log_return, double dt_s) {
    return push_one(estimator, time_ns, seq, return_tick((double[]){log_return, dt_s}));
}

tickvol_estimator_status tickvol_estimator_push_bar(tickvol_estimator *estimator, int64_t time_ns,
                                                    int64_t seq, double open, double high,
                                                    double low, double close, double volume) {
    return tickvol_estimator_push_bar_with_actions(estimator, time_ns, seq, open, high, low, close,
                                                   volume, 0, 0);
}

tickvol_estimator_status
tickvol_estimator_push_bar_with_actions(tickvol_estimator *estimator, int64_t time_ns, int64_t seq,
                                        double open, double high, double low, double close,
                                        double volume, double split, double dividend) {
    return push_one(estimator, time_ns, seq,
                    bar_tick((double[]){open, high, low, close, volume, split, dividend}));
}

tickvol_estimator_status tickvol_estimator_push_option(tickvol_estimator *estimator,
                                                       int64_t time_ns, int64_t seq, double price,
                                                       double spot, double strike,
                                                       int64_t expiry_ns, double rate,
                                                       int is_call) {
    const tv_tick tick = {.kind = TV_TICK_OPTION,
                          .option = {.price = price,
                                     .spot = spot,
                                     .strike = strike,
                                     .rate = rate,
                                     .expiry_ns = expiry_ns,
                                     .is_call = is_call != 0}};
    return push_one(estimator, time_ns, seq, tick);
}

tickvol_estimator_status tickvol_estimator_push_json(tickvol_estimator *estimator, const char *json,
                                                     size_t size) {
    begin(estimator);
    const tv_message message = {.topic = "", .payload = json, .payload_size = size};
    const tv_decode_options options = {.default_symbol = estimator->symbol};
    tv_error error;
    if (!tv_message_decode(&message, &options, NO_TIME, &estimator->decoded, &error))
        return tv_embed_fail_with(&error);
    if (estimator->decoded.count != 1)
        return tv_embed_fail(TICKVOL_ESTIMATOR_INVALID, "give one tick");
    const tv_decoded_tick *decoded = estimator->decoded.ticks;
    if (decoded->verdict != TV_ACCEPTED)
        refuse(estimator, 0, decoded->verdict, decoded->reason);
    else if (decoded->tick.time_ns == NO_TIME)
        refuse(estimator, 0, TV_MALFORMED, "a tick needs a time");
    else if (strcmp(decoded->symbol, estimator->symbol) != 0)
        refuse(estimator, 0, TV_MALFORMED,
               "the tick is of another symbol: give each symbol an estimator of its own");
    else
        push(estimator, 0, &decoded->tick);
    return outcome_of_one(estimator);
}

static bool has_columns(const array_form *form, const double *const *columns) {
    for (size_t j = 0; j < form->column_count; j++)
        if (form->is_needed[j] && (!columns || !columns[j]))
            return false;
    return true;
}

static tv_tick tick_of_row(const array_form *form, const double *const *columns, size_t row) {
    double values[COLUMNS_MAX];
    for (size_t j = 0; j < form->column_count; j++)
        values[j] = columns[j] ? columns[j][row] : form->absent;
    return form->make(values);
}

static unsigned parts_at(const char *const *paths, size_t count) {
    unsigned parts = 0;
    for (size_t j = 0; j < count; j++) {
        const tv_column *field = tv_estimate_field(paths[j], strcspn(paths[j], "."));
        parts |= field ? field->part : TV_PARTS_ALL;
    }
    return parts;
}

static void fill_row(tickvol_estimator *estimator, bool updated, unsigned parts,
                     const char *const *paths, size_t count, double *row) {
    tickvol_estimator_answer *answer = NULL;
    if (updated)
        tv_embed_estimate(estimator, parts, &answer);
    for (size_t j = 0; j < count; j++)
        row[j] = answer ? tickvol_estimator_answer_number(answer, paths[j]) : NAN;
}

tickvol_estimator_status tickvol_estimator_push_arrays(tickvol_estimator *estimator,
                                                       tickvol_estimator_arrays kind, size_t count,
                                                       const int64_t *times_ns, const int64_t *seqs,
                                                       const double *const *columns,
                                                       const char *const *paths, size_t path_count,
                                                       double *numbers) {
    begin(estimator);
    if ((size_t)kind >= TV_COUNT(array_forms))
        return tv_embed_fail(TICKVOL_ESTIMATOR_INVALID,
                             "release " TV_VERSION " has no such kind of array");
    const array_form *form = &array_forms[kind];
    if (count && (!times_ns || !has_columns(form, columns) || (path_count && (!paths || !numbers))))
        return tv_embed_fail(TICKVOL_ESTIMATOR_INVALID,
                             "an array is NULL: give the times, the columns that this kind needs, "
                             "and with paths, room for their numbers");
    const unsigned parts = count ? parts_at(paths, path_count) : 0;
    for (size_t i = 0; i < count; i++) {
        const size_t before = estimator->pushed.updated;
        push_at(estimator, i, times_ns[i], seqs ? seqs[i] : TICKVOL_ESTIMATOR_NO_SEQ,
                tick_of_row(form, columns, i));
        if (path_count)
            fill_row(estimator, estimator->pushed.updated > before, parts, paths, path_count,
                     numbers + i * path_count);
    }
    if (!estimator->pushed.refused)
        return TICKVOL_ESTIMATOR_OK;
    tv_error error;
    tv_error_set(&error, TV_ERR_INVALID, "refused %zu of %zu ticks, the first at index %zu: %s",
                 estimator->pushed.refused, count, estimator->pushed.first_refused,
                 estimator->pushed.reason);
    return tv_embed_fail(TICKVOL_ESTIMATOR_REFUSED, error.message);
}

size_t tickvol_estimator_updated(const tickvol_estimator *estimator) {
    return estimator->pushed.updated;
}

size_t tickvol_estimator_refused(const tickvol_estimator *estimator) {
    return estimator->pushed.refused;
}

const char *tickvol_estimator_refusal(const tickvol_estimator *estimator) {
    return estimator->pushed.refused ? tv_verdict_name(estimator->pushed.verdict) : NULL;
}

const char *tickvol_estimator_note(tickvol_estimator *estimator, size_t index) {
    for (tv_note_kind kind = 0; kind < TV_NOTE_KINDS; kind++) {
        const size_t count = estimator->pushed.note_counts[kind];
        const size_t sentences = count > TV_EMBED_NOTES_KEPT ? TV_EMBED_NOTES_KEPT + 1 : count;
        if (index >= sentences) {
            index -= sentences;
            continue;
        }
        if (index < TV_EMBED_NOTES_KEPT)
            tv_note_explain(&estimator->notes[kind][index], estimator->symbol, estimator->note);
        else
            snprintf(estimator->note, sizeof estimator->note, "%s: and %zu more of the kind %s",
                     estimator->symbol, count - TV_EMBED_NOTES_KEPT, tv_note_kind_name(kind));
        return estimator->note;
    }
    return NULL;
}
