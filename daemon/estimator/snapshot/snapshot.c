/* The saved form of an instrument, all little-endian:
 *
 *     "TVSN", u16 format, text symbol, text settings, sections, u32 CRC-32 of all before it
 *     section: 4-byte tag, u16 version, u32 size, then that many bytes
 *
 * Each stage describes its own section; base/section.h says how one may grow. An instrument
 * that has a checkpoint is saved as that, and the order's section holds the ticks since. */
#include "daemon/estimator/forecast/released.h"
#include "daemon/estimator/instrument/settings_values.h"
#include "daemon/estimator/snapshot/version1.h"

#include <string.h>

#define MAGIC "TVSN"
enum { FORMAT = 2, MAGIC_SIZE = 4, CRC_SIZE = 4, SETTINGS_TEXT_SIZE = 2048 };

static const struct {
    const tv_section *section;
    size_t offset; /* of its state in tv_state */
} stages[] = {
    {&tv_state_section, 0},
    {&tv_clock_section, offsetof(tv_state, clock)},
    {&tv_holes_section, offsetof(tv_state, holes)},
    {&tv_seasonality_section, offsetof(tv_state, seasonality)},
    {&tv_robust_section, offsetof(tv_state, robust)},
    {&tv_forecaster_section, offsetof(tv_state, forecaster)},
    {&tv_returns_section, offsetof(tv_state, returns)},
    {&tv_risk_section, offsetof(tv_state, risk)},
    {&tv_usual_section, offsetof(tv_state, usual)},
    {&tv_actions_section, offsetof(tv_state, actions)},
    {&tv_events_passed_section, offsetof(tv_state, passed)},
    {&tv_news_section, offsetof(tv_state, news)},
    {&tv_floor_section, offsetof(tv_state, floor)},
    {&tv_realized_section, offsetof(tv_state, realized)},
};

/* The filter's state depends on its model, so it writes its own bytes in place of a table. */
static const tv_section filter_section = {.tag = "FILT", .version = TV_FILTER_SAVED_VERSION};

/* Likewise the order's, which begins with a flag for whether the rest is a checkpoint. */
static const tv_section order_section = {.tag = "ORDR", .version = TV_ORDER_SAVED_VERSION};

/* Returns where the section's bytes begin. */
static size_t begin_section(tv_bytes *out, const tv_section *section) {
    tv_put_raw(out, section->tag, TV_TAG_SIZE);
    tv_put_u16(out, section->version);
    tv_put_u32(out, 0);
    return out->size;
}

static void end_section(tv_bytes *out, size_t start) {
    if (out->failed)
        return;
    const size_t end = out->size;
    out->size = start - sizeof(uint32_t);
    tv_put_u32(out, (uint32_t)(end - start));
    out->size = end;
}

static void put_section(tv_bytes *out, const tv_section *section, const void *state) {
    const size_t body = begin_section(out, section);
    for (size_t i = 0; i < section->field_count; i++)
        tv_field_put(out, &section->fields[i], state);
    end_section(out, body);
}

static void get_section(tv_cursor *body, const tv_section *section, unsigned version, void *state) {
    for (size_t i = 0; i < section->field_count; i++)
        if (body->left > 0 || version == section->version)
            tv_field_get(body, &section->fields[i], state);
}

void tv_instrument_save(const tv_instrument *instrument, tv_bytes *out) {
    tv_instrument checkpoint;
    if (instrument->rollback)
        tv_rollback_view(instrument, &checkpoint);
    const tv_instrument *saved = instrument->rollback ? &checkpoint : instrument;
    const size_t start = out->size;
    tv_put_raw(out, MAGIC, MAGIC_SIZE);
    tv_put_u16(out, FORMAT);
    tv_put_text(out, instrument->symbol);
    tv_put_text(out, instrument->settings->text);
    for (size_t i = 0; i < TV_COUNT(stages); i++)
        put_section(out, stages[i].section, (const char *)&saved->state + stages[i].offset);
    put_section(out, &tv_alert_section, &instrument->alerts);
    if (instrument->keeping.is_kept)
        put_section(out, &tv_keeping_section, &instrument->keeping);
    size_t body = begin_section(out, &order_section);
    tv_put_u8(out, saved != instrument);
    tv_order_save(&instrument->order, out);
    end_section(out, body);
    body = begin_section(out, &filter_section);
    tv_filter_save(saved->filter, out);
    end_section(out, body);
    if (!out->failed)
        tv_put_u32(out, tv_crc32(out->data + start, out->size - start));
}

static bool damaged(tv_error *error, const char *how) {
    return TV_FAIL(error, TV_ERR_CORRUPT, "the snapshot is damaged: %s", how);
}

/* Leaves `in` after the symbol, and short of the checksum. */
static bool open_envelope(tv_cursor *in, const char *symbol, unsigned *format, tv_error *error) {
    if (in->left < MAGIC_SIZE + CRC_SIZE || memcmp(in->next, MAGIC, MAGIC_SIZE) != 0)
        return damaged(error, "it does not begin as one");
    in->left -= CRC_SIZE;
    tv_cursor trailer = {.next = in->next + in->left, .left = CRC_SIZE};
    if (tv_get_u32(&trailer) != tv_crc32(in->next, in->left))
        return damaged(error, "its checksum is wrong");
    tv_get_raw(in, MAGIC_SIZE);
    *format = tv_get_u16(in);
    if (*format > FORMAT)
        return TV_FAIL(error, TV_ERR_VERSION,
                       "the snapshot has format %u and this tickvol reads up to %d: upgrade it",
                       *format, FORMAT);
    char saved_symbol[TV_SYMBOL_MAX + 1];
    tv_get_text(in, saved_symbol, sizeof saved_symbol);
    if (in->failed || *format == 0 || strcmp(saved_symbol, symbol) != 0)
        return damaged(error, "it is not this symbol's");
    return true;
}

/* The checksum has held, so settings that fail do so for want of something here, such as a time
 * zone. That is no damage. */
static const tv_settings *get_settings(tv_cursor *in, const tv_settings *likely, tv_error *error) {
    char text[SETTINGS_TEXT_SIZE];
    tv_get_text(in, text, sizeof text);
    if (likely && strcmp(text, likely->text) == 0)
        return tv_settings_retain(likely);
    tv_error cause;
    const tv_settings *settings = tv_settings_from_saved(text, likely, &cause);
    if (!settings)
        tv_error_set(error, cause.code == TV_ERR_MEMORY ? TV_ERR_MEMORY : TV_ERR_INVALID,
                     "the snapshot's settings cannot be used: %s", cause.message);
    return settings;
}

static bool is_known(const tv_section *section, const uint8_t *tag, unsigned version) {
    return memcmp(tag, section->tag, TV_TAG_SIZE) == 0 && version <= section->version;
}

/* False if only a later release could have written it. Damage fails `body`. */
static bool read_section(tv_instrument *instrument, const uint8_t *tag, unsigned version,
                         tv_cursor *body) {
    if (is_known(&tv_alert_section, tag, version)) {
        get_section(body, &tv_alert_section, version, &instrument->alerts);
        return true;
    }
    if (is_known(&tv_keeping_section, tag, version)) {
        get_section(body, &tv_keeping_section, version, &instrument->keeping);
        return true;
    }
    if (memcmp(tag, TV_RELEASED_FORECASTER_TAG, TV_TAG_SIZE) == 0 && version == 1) {
        tv_forecaster_read_released(body, &instrument->state.forecaster);
        return true;
    }
    if (is_known(&filter_section, tag, version)) {
        tv_filter_load(instrument->filter, version, body);
        return true;
    }
    for (size_t i = 0; i < TV_COUNT(stages); i++) {
        const tv_section *section = stages[i].section;
        if (!is_known(section, tag, version))
            continue;
        get_section(body, section, version, (char *)&instrument->state + stages[i].offset);
        return true;
    }
    return false;
}

static bool read_sections(tv_instrument *instrument, tv_cursor *in, bool *is_checkpoint,
                          tv_error *error) {
    while (in->left > 0 && !in->failed) {
        const uint8_t *tag = tv_get_raw(in, TV_TAG_SIZE);
        const unsigned version = tv_get_u16(in);
        tv_cursor body = {.left = tv_get_u32(in)};
        body.next = tv_get_raw(in, body.left);
        if (in->failed)
            break;
        if (is_known(&order_section, tag, version)) {
            *is_checkpoint = tv_get_u8(&body);
            if (!tv_order_load(&instrument->order, &body))
                return TV_FAIL_MEMORY(error);
        } else if (!read_section(instrument, tag, version, &body)) {
            return TV_FAIL(error, TV_ERR_VERSION,
                           "the snapshot has a section from a later tickvol: upgrade this one");
        }
        in->failed = body.failed || body.left > 0;
    }
    return true;
}

static bool is_consistent(const tv_state *state) {
    for (size_t i = 0; i < TV_COUNT(stages); i++) {
        const tv_section *section = stages[i].section;
        if (section->is_consistent &&
            !section->is_consistent((const char *)state + stages[i].offset))
            return false;
    }
    return true;
}

/* The log's ticks must be ones that could have been applied to the state that they follow. */
static bool fits_order(const tv_instrument *instrument, bool is_checkpoint) {
    const tv_order *order = &instrument->order;
    const tv_mark at = is_checkpoint ? order->before_log : order->last;
    for (size_t i = 0; i < order->count; i++)
        if (tv_tick_screen(instrument->settings, &order->log[i].tick) != TV_ACCEPTED)
            return false;
    if (is_checkpoint ? order->count == 0 : order->count > 0 && order->before_log.exists)
        return false;
    return !instrument->state.started ||
           (at.exists && instrument->state.clock.time_ns <= at.time_ns);
}

static bool read_state(tv_instrument *instrument, unsigned format, tv_cursor *in, tv_error *error) {
    bool is_checkpoint = false;
    tv_probation probation = {0};
    if (format == 1 && !tv_snapshot_read_version1(instrument, in, &probation))
        return TV_FAIL_MEMORY(error);
    if (format > 1 && !read_sections(instrument, in, &is_checkpoint, error))
        return false;
    if (in->failed || in->left > 0 || !is_consistent(&instrument->state) ||
        !fits_order(instrument, is_checkpoint))
        return damaged(error, "a value is out of range");
    if (!instrument->settings->is_auto) /* release 1.1.0 kept it across a change of model */
        tv_forecaster_forget(&instrument->state.forecaster);
    return (is_checkpoint ? tv_instrument_resume(instrument)
                          : tv_snapshot_take_probation(instrument, &probation)) ||
           TV_FAIL_MEMORY(error);
}

tv_instrument *tv_instrument_load(const void *snapshot, size_t size, const char *symbol,
                                  const tv_settings *likely, tv_error *error) {
    tv_cursor in = {.next = snapshot, .left = size};
    unsigned format;
    const tv_settings *settings =
        open_envelope(&in, symbol, &format, error) ? get_settings(&in, likely, error) : NULL;
    if (!settings)
        return NULL;
    tv_instrument *instrument = tv_instrument_create(settings, symbol);
    tv_settings_release(settings);
    if (!instrument)
        tv_error_set(error, TV_ERR_MEMORY, "out of memory");
    else if (read_state(instrument, format, &in, error))
        return instrument;
    tv_instrument_destroy(instrument);
    return NULL;
}
