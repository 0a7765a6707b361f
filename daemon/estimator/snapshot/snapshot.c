/* The saved form of an instrument, all little-endian:
 *
 *     "TVSN", u16 version, text symbol, text settings, the fields below in order, the filter's
 *     own state, u32 CRC-32 of all before it.
 *
 * Any change to this, or to a filter's state, needs a new version and a reader for the old one. */
#include "daemon/estimator/instrument/state.h"

#include "daemon/estimator/instrument/settings_values.h"
#include "proto/base/array.h"

#include <math.h>
#include <string.h>

#define MAGIC "TVSN"
enum { VERSION = 1, MAGIC_SIZE = 4, CRC_SIZE = 4, SETTINGS_TEXT_SIZE = 2048 };

typedef enum { REAL, REAL_OR_NAN, SINGLE, WHOLE, TIME, FLAG } field_kind;

typedef struct {
    size_t offset, size;
    field_kind kind;
    double low, high;
} field;

/* Wide enough for anything that screened ticks can lead to, and no wider than stays finite. */
#define SECONDS 1e24
#define MOVE 1e30
#define VARIANCE 1e120
#define WEIGHT 1e20
#define COUNT 1e19

#define FIELD(name, kind, low, high)                                                               \
    { offsetof(tv_state, name), sizeof(((tv_state *)0)->name), kind, low, high }
#define UP_TO(name, high) FIELD(name, REAL, 0, high)
#define WITHIN(name, size) FIELD(name, REAL, -(size), size)
#define COUNTER(name) FIELD(name, WHOLE, 0, COUNT)
#define INSTANT(name) FIELD(name, TIME, 0, 0)
#define BOOLEAN(name) FIELD(name, FLAG, 0, 1)
#define PRICE(name) FIELD(name, REAL_OR_NAN, -1e100, 1e100)

static const field fields[] = {
    COUNTER(ticks),
    COUNTER(updates),
    COUNTER(informed_updates),
    WITHIN(loglik, 1e300),

    COUNTER(order.times_seen),
    INSTANT(order.first_ns),
    INSTANT(order.last.time_ns),
    INSTANT(order.last.seq),
    BOOLEAN(order.on_probation),
    INSTANT(order.probation.time_ns),
    INSTANT(order.probation.seq),
    COUNTER(order.disproved_count),
    INSTANT(order.disproved_ns),
    WITHIN(waiting.level, MOVE),
    UP_TO(waiting.spread, MOVE),
    PRICE(waiting.price),

    INSTANT(clock.time_ns),
    UP_TO(clock.pace.gap_s.mean, SECONDS),
    UP_TO(clock.pace.gap_s.count, COUNT),
    UP_TO(clock.pace.period_s, SECONDS),
    UP_TO(clock.pace.votes, COUNT),
    UP_TO(clock.pace.session_gap_s.mean, SECONDS),
    UP_TO(clock.pace.session_gap_s.count, COUNT),
    UP_TO(clock.pace.session_share.mean, 1),
    UP_TO(clock.pace.session_share.count, COUNT),
    UP_TO(clock.pace.between_share.mean, 1),
    UP_TO(clock.pace.between_share.count, COUNT),
    UP_TO(clock.pace.log_burst_gap, 20),
    UP_TO(clock.pace.burst_gap_seen_s, SECONDS),
    UP_TO(clock.pace.burst_gap_s, SECONDS),
    UP_TO(clock.pace.closure_run, COUNT),
    UP_TO(clock.pace.hurry, COUNT),
    UP_TO(clock.year.open_s, SECONDS),
    UP_TO(clock.year.wall_s, SECONDS),
    UP_TO(clock.year.age_s, SECONDS),
    UP_TO(clock.year.next_reading_s, SECONDS),
    UP_TO(clock.year.shut_s, SECONDS),
    UP_TO(clock.year.days, 1e4),
    UP_TO(clock.year.open_variance, VARIANCE),
    WITHIN(clock.year.closed_variance, VARIANCE),
    UP_TO(clock.year.variance_days, COUNT),
    UP_TO(clock.year.recent_variance, VARIANCE),
    UP_TO(clock.year.history_days, 1e3),
    UP_TO(clock.year.history_variance, VARIANCE),

    BOOLEAN(started),
    BOOLEAN(priced),
    WITHIN(level, MOVE),
    WITHIN(offset, MOVE),
    WITHIN(raw_level, MOVE),
    UP_TO(raw_s, SECONDS),

    INSTANT(last_update.time_ns),
    COUNTER(last_update.ticks),
    COUNTER(last_update.jumps),
    BOOLEAN(last_update.jump),
    WITHIN(last_update.jump_size, MOVE),
    PRICE(last_update.price),
    UP_TO(last_update.annual_factor, 1e12),
    UP_TO(last_update.error_variance, VARIANCE),
    UP_TO(last_update.usual_gap_s, SECONDS),

    UP_TO(robust.quotes.usual, MOVE),
    UP_TO(robust.quotes.wide_run, COUNT),
    UP_TO(robust.quotes.standing, VARIANCE),
    UP_TO(robust.quotes.error_variance, VARIANCE),
    UP_TO(robust.quotes.seen_s, SECONDS),
    WITHIN(robust.cleaner.level, MOVE),
    UP_TO(robust.cleaner.move.mean, MOVE),
    UP_TO(robust.cleaner.move.count, COUNT),
    FIELD(robust.cleaner.held_count, WHOLE, 0, TV_HELD_MAX),
    WITHIN(robust.cleaner.held, MOVE),
    WITHIN(robust.noise.moves, MOVE),
    WITHIN(robust.noise.reversal.mean, VARIANCE),
    UP_TO(robust.noise.reversal.count, COUNT),
    UP_TO(robust.noise.grid, MOVE),
    UP_TO(robust.preaverage.weight, WEIGHT),
    WITHIN(robust.preaverage.weighted_level, WEIGHT *MOVE),
    UP_TO(robust.preaverage.span_s, SECONDS),
    UP_TO(robust.preaverage.weight_s, WEIGHT *SECONDS),
    UP_TO(robust.preaverage.weight_squared_s, WEIGHT *WEIGHT *SECONDS),
    UP_TO(robust.preaverage.carried_s, SECONDS),
    UP_TO(robust.preaverage.carried_noise, WEIGHT),
    WITHIN(robust.preaverage.base, MOVE),
    UP_TO(robust.preaverage.shared_s, SECONDS),
    WITHIN(robust.preaverage.previous.move, MOVE),
    UP_TO(robust.preaverage.previous.effective_dt_s, SECONDS),
    UP_TO(robust.preaverage.previous.noise, WEIGHT),
    UP_TO(robust.preaverage.previous.span_s, SECONDS),
    WITHIN(robust.variance_ratio.past, 1e3),
    WITHIN(robust.variance_ratio.correlation, 1e3),
    UP_TO(robust.variance_ratio.count, COUNT),
    WITHIN(robust.level, MOVE),
    PRICE(robust.price),
    UP_TO(robust.untrusted_s, SECONDS),
    BOOLEAN(robust.closed),
    BOOLEAN(robust.in_closure),
    WITHIN(robust.closure_move, MOVE),
    UP_TO(robust.closure_open_s, SECONDS),
    UP_TO(robust.wall_s, SECONDS),
    UP_TO(robust.age_s, SECONDS),
    UP_TO(robust.tick_gap_s.mean, SECONDS),
    UP_TO(robust.tick_gap_s.count, COUNT),
    UP_TO(robust.window_s.mean, SECONDS),
    UP_TO(robust.window_s.count, COUNT),
    UP_TO(robust.target_s, SECONDS),
    UP_TO(robust.variance, VARIANCE),
    COUNTER(robust.jumps),
    WITHIN(robust.jump_size, MOVE),
    UP_TO(robust.shift_age_s, SECONDS),
    UP_TO(robust.seasonality.day_s, SECONDS),
    FIELD(robust.seasonality.log_variance, SINGLE, -30, 30),
    FIELD(robust.seasonality.days, SINGLE, 0, 1e3),
    FIELD(robust.seasonality.factor_log, SINGLE, -30, 30),
    UP_TO(robust.seasonality.today_variance, VARIANCE),
    FIELD(robust.seasonality.today_s, SINGLE, 0, SECONDS),
};

static void put_field(tv_bytes *out, const field *f, const void *place) {
    switch (f->kind) {
    case REAL:
    case REAL_OR_NAN:
        for (size_t i = 0; i < f->size / sizeof(double); i++)
            tv_put_f64(out, ((const double *)place)[i]);
        break;
    case SINGLE:
        tv_put_f32_array(out, place, f->size / sizeof(float));
        break;
    case WHOLE:
        tv_put_u64(out, *(const uint64_t *)place);
        break;
    case TIME:
        for (size_t i = 0; i < f->size / sizeof(int64_t); i++)
            tv_put_i64(out, ((const int64_t *)place)[i]);
        break;
    case FLAG:
        tv_put_u8(out, *(const bool *)place);
        break;
    }
}

static void get_field(tv_cursor *in, const field *f, void *place) {
    switch (f->kind) {
    case REAL:
        for (size_t i = 0; i < f->size / sizeof(double); i++)
            ((double *)place)[i] = tv_get_f64_within(in, f->low, f->high);
        break;
    case REAL_OR_NAN: {
        const double value = *(double *)place = tv_get_f64(in);
        in->failed |= value < f->low || value > f->high;
        break;
    }
    case SINGLE:
        tv_get_f32_array(in, place, f->size / sizeof(float), (float)f->low, (float)f->high);
        break;
    case WHOLE: {
        const uint64_t value = *(uint64_t *)place = tv_get_u64(in);
        in->failed |= (double)value > f->high;
        break;
    }
    case TIME:
        for (size_t i = 0; i < f->size / sizeof(int64_t); i++)
            ((int64_t *)place)[i] = tv_get_i64(in);
        break;
    case FLAG: {
        const uint8_t value = tv_get_u8(in);
        in->failed |= value > 1;
        *(bool *)place = value;
        break;
    }
    }
}

void tv_instrument_save(const tv_instrument *instrument, tv_bytes *out) {
    const size_t start = out->size;
    tv_put_raw(out, MAGIC, MAGIC_SIZE);
    tv_put_u16(out, VERSION);
    tv_put_text(out, instrument->symbol);
    tv_put_text(out, instrument->settings->text);
    for (size_t i = 0; i < TV_COUNT(fields); i++)
        put_field(out, &fields[i], (const char *)&instrument->state + fields[i].offset);
    tv_filter_save(instrument->filter, out);
    if (!out->failed)
        tv_put_u32(out, tv_crc32(out->data + start, out->size - start));
}

static bool damaged(tv_error *error, const char *how) {
    return TV_FAIL(error, TV_ERR_CORRUPT, "the snapshot is damaged: %s", how);
}

/* Leaves `in` after the symbol, and short of the checksum. */
static bool open_envelope(tv_cursor *in, const char *symbol, tv_error *error) {
    if (in->left < MAGIC_SIZE + CRC_SIZE || memcmp(in->next, MAGIC, MAGIC_SIZE) != 0)
        return damaged(error, "it does not begin as one");
    in->left -= CRC_SIZE;
    tv_cursor trailer = {.next = in->next + in->left, .left = CRC_SIZE};
    if (tv_get_u32(&trailer) != tv_crc32(in->next, in->left))
        return damaged(error, "its checksum is wrong");
    tv_get_raw(in, MAGIC_SIZE);
    const unsigned version = tv_get_u16(in);
    if (version > VERSION)
        return TV_FAIL(error, TV_ERR_VERSION,
                       "the snapshot has format %u and this tickvol reads up to %d: upgrade it",
                       version, VERSION);
    char saved_symbol[TV_SYMBOL_MAX + 1];
    tv_get_text(in, saved_symbol, sizeof saved_symbol);
    if (in->failed || version == 0 || strcmp(saved_symbol, symbol) != 0)
        return damaged(error, "it is not this symbol's");
    return true;
}

static const tv_settings *get_settings(tv_cursor *in, const tv_settings *likely, tv_error *error) {
    char text[SETTINGS_TEXT_SIZE];
    tv_get_text(in, text, sizeof text);
    if (likely && strcmp(text, likely->text) == 0)
        return tv_settings_retain(likely);
    tv_error cause;
    const tv_settings *settings = tv_settings_from_text(text, &cause);
    if (!settings)
        tv_error_set(error, cause.code == TV_ERR_MEMORY ? TV_ERR_MEMORY : TV_ERR_CORRUPT,
                     "the snapshot's settings cannot be used: %s", cause.message);
    return settings;
}

static bool is_consistent(const tv_state *state) {
    const tv_order *order = &state->order;
    const tv_robust *robust = &state->robust;
    return state->updates <= state->ticks &&
           state->clock.time_ns <= (state->started ? order->last.time_ns : INT64_MAX) &&
           (!order->on_probation || order->probation.time_ns > order->last.time_ns) &&
           (robust->preaverage.span_s == 0 || robust->preaverage.weight > 0) &&
           (robust->window_s.count == 0 || robust->window_s.mean > 0);
}

tv_instrument *tv_instrument_load(const void *snapshot, size_t size, const char *symbol,
                                  const tv_settings *likely, tv_error *error) {
    tv_cursor in = {.next = snapshot, .left = size};
    const tv_settings *settings =
        open_envelope(&in, symbol, error) ? get_settings(&in, likely, error) : NULL;
    if (!settings)
        return NULL;
    tv_instrument *instrument = tv_instrument_create(settings, symbol);
    tv_settings_release(settings);
    if (!instrument) {
        tv_error_set(error, TV_ERR_MEMORY, "out of memory");
        return NULL;
    }
    for (size_t i = 0; i < TV_COUNT(fields); i++)
        get_field(&in, &fields[i], (char *)&instrument->state + fields[i].offset);
    if (!in.failed)
        tv_filter_load(instrument->filter, &in);
    if (in.failed || in.left > 0 || !is_consistent(&instrument->state)) {
        damaged(error, "a value is out of range");
        tv_instrument_destroy(instrument);
        return NULL;
    }
    return instrument;
}
