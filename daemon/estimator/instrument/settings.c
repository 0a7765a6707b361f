/* The life of a set of settings: defaults, sealing, sharing, and their canonical text. */
#include "daemon/estimator/instrument/settings_values.h"

#include "daemon/estimator/base/units.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Student-t degrees of freedom for the papers' models on real ticks. */
#define ROBUST_TAILS 8.0

/* What saved settings mean by a key that they lack: its default in the release that first had it.
 * A new key adds a line here. No line ever changes, even if the key's default does. */
#define DEFAULTS_WHEN_ABSENT                                                                       \
    "model=auto\nresample=systematic\nseed=1\ninput=robust\nchanges=log\nclock=auto\n"             \
    "timezone=UTC\nannual_factor=auto\nhorizons=auto\n" TV_RISK_SETTINGS_WHEN_ABSENT

enum { LINE_SIZE = 512, TEXT_SIZE = 2048 };

const char *const tv_clock_names[] = {"auto", "hours", "calendar", "steps"};

tv_settings *tv_settings_create(void) {
    tv_settings *settings = calloc(1, sizeof *settings);
    if (!settings)
        return NULL;
    atomic_init(&settings->references, 1);
    settings->seed = 1;
    settings->risk = tv_risk_settings_default();
    snprintf(settings->spec.model, sizeof settings->spec.model, "auto");
    snprintf(settings->zone_name, sizeof settings->zone_name, "UTC");
    return settings;
}

/* Only the count changes, and it is atomic, so a holder of a const pointer may change it. */
const tv_settings *tv_settings_retain(const tv_settings *settings) {
    atomic_fetch_add(&((tv_settings *)settings)->references, 1);
    return settings;
}

void tv_settings_release(const tv_settings *settings) {
    tv_settings *owned = (tv_settings *)settings;
    if (owned && atomic_fetch_sub(&owned->references, 1) == 1) {
        tv_events_release(owned->events);
        tv_market_release(owned->calendar.market);
        free(owned->text);
        free(owned);
    }
}

__attribute__((format(printf, 2, 3))) static void append(char text[TEXT_SIZE], const char *format,
                                                         ...) {
    const size_t used = strlen(text);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text + used, TEXT_SIZE - used, format, arguments);
    va_end(arguments);
}

static void append_name(char text[TEXT_SIZE], const char *key, const char *name) {
    if (*name)
        append(text, "%s=%s\n", key, name);
}

static void append_filter_lines(char text[TEXT_SIZE], const tv_settings *s) {
    const tv_filter_spec *spec = &s->spec;
    append_name(text, "model", spec->model);
    append_name(text, "filter", spec->method);
    append_name(text, "resample", spec->resample);
    append_name(text, "learn", spec->learn);
    append_name(text, "pricing", spec->pricing);
    if (spec->particles)
        append(text, "particles=%" PRIu32 "\n", spec->particles);
    append(text, "seed=%" PRIu64 "\n", s->seed);
    if (spec->tails > 0)
        append(text, "tails=%.17g\n", spec->tails);
    else
        append(text, "tails=normal\n");
    for (size_t i = 0; i < spec->param_count; i++)
        append(text, "param.%s=%.17g\n", spec->params[i].name, spec->params[i].value);
}

static void append_other_lines(char text[TEXT_SIZE], const tv_settings *s) {
    append_name(text, "input", s->raw ? "raw" : "robust");
    append_name(text, "changes", s->absolute ? "absolute" : "log");
    append_name(text, "clock", tv_clock_names[s->calendar.clock]);
    append_name(text, "hours", s->hours_text);
    append_name(text, "market", s->market_name);
    append_name(text, "timezone", s->zone_name);
    if (s->calendar.annual_factor > 0)
        append(text, "annual_factor=%.17g\n", s->calendar.annual_factor);
    for (size_t i = 0; i < s->horizon_count; i++)
        append(text, "%s%.17g%s%s", i == 0 ? "horizons=" : "",
               s->horizons_s[i] / (s->in_trading_days[i] ? TV_DAY_S : 1),
               s->in_trading_days[i] ? "td" : "", i + 1 == s->horizon_count ? "\n" : ",");
    char risk[TV_RISK_SETTINGS_TEXT_SIZE];
    tv_risk_settings_write(&s->risk, risk);
    append(text, "%s", risk);
}

static bool settle_market(tv_settings *s, tv_error *error) {
    if (!s->calendar.market && !(s->calendar.market = tv_market_open(s->market_name, error)))
        return false;
    const tv_market_facts *facts = tv_market_describe(s->calendar.market);
    if (strlen(facts->name) >= sizeof s->market_name || strchr(facts->name, '\n'))
        return TV_FAIL(error, TV_ERR_INVALID,
                       "the path of market has over %d bytes, or several lines: move the file",
                       TV_MARKET_NAME_SIZE - 1);
    snprintf(s->market_name, sizeof s->market_name, "%s", facts->name);
    if (facts->zone_name) {
        snprintf(s->zone_name, sizeof s->zone_name, "%s", facts->zone_name);
        s->calendar.zone = strcmp(facts->zone_name, "UTC") == 0 ? NULL : facts->zone;
    }
    if (s->calendar.clock == TV_CLOCK_HOURS)
        s->calendar.clock = TV_CLOCK_AUTO;
    return true;
}

static bool settle_clock(tv_settings *s, tv_error *error) {
    if (*s->market_name && !settle_market(s, error))
        return false;
    if (s->calendar.clock == TV_CLOCK_AUTO && s->calendar.hours.count > 0)
        s->calendar.clock = TV_CLOCK_HOURS;
    if (s->calendar.clock == TV_CLOCK_AUTO && s->options)
        s->calendar.clock = TV_CLOCK_CALENDAR; /* as expiries are counted */
    if (s->calendar.clock == TV_CLOCK_HOURS && s->calendar.hours.count == 0)
        return TV_FAIL(error, TV_ERR_INVALID,
                       "clock = hours needs the hours: add, say, market = XNYS, or hours = Mon-Fri "
                       "09:30-16:00 "
                       "and timezone = America/New_York");
    return true;
}

/* Robust input gets heavy tails wherever the model and filter can have them. */
static bool settle_filter(tv_settings *s, tv_error *error) {
    s->spec.absolute = s->absolute;
    if (!s->tails_given && !s->raw) {
        tv_filter_spec heavy = s->spec;
        heavy.tails = ROBUST_TAILS;
        if (tv_filter_spec_resolve(&heavy, NULL))
            s->spec.tails = ROBUST_TAILS;
    }
    if (!tv_filter_spec_resolve(&s->spec, error))
        return false;
    s->is_auto = strcmp(s->spec.model, "auto") == 0;
    s->options = s->calendar.counts_to_expiry = strcmp(s->spec.model, "implied") == 0;
    return true;
}

bool tv_settings_seal(tv_settings *settings, tv_error *error) {
    if (settings->text)
        return true;
    if (!settle_filter(settings, error) || !settle_clock(settings, error))
        return false;
    char text[TEXT_SIZE] = "";
    append_filter_lines(text, settings);
    settings->filter_text_size = strlen(text);
    append_other_lines(text, settings);
    settings->text = malloc(strlen(text) + 1);
    if (!settings->text)
        return TV_FAIL_MEMORY(error);
    memcpy(settings->text, text, strlen(text) + 1);
    return true;
}

const char *tv_settings_text(const tv_settings *settings) {
    return settings->text;
}

void tv_settings_set_events(tv_settings *settings, const tv_events *events) {
    tv_events_retain(events);
    tv_events_release(settings->events);
    settings->events = events;
}

const tv_events *tv_settings_events(const tv_settings *settings) {
    return settings->events;
}

void tv_settings_set_market(tv_settings *settings, const tv_market *market) {
    tv_market_release(settings->calendar.market);
    settings->calendar.market = tv_market_retain(market);
    snprintf(settings->market_name, sizeof settings->market_name, "%s",
             tv_market_describe(market)->name);
}

static uint64_t sessions_checksum(const tv_settings *settings) {
    return settings->calendar.market ? tv_market_describe(settings->calendar.market)->checksum : 0;
}

bool tv_settings_same_inputs(const tv_settings *a, const tv_settings *b) {
    return tv_events_checksum(a->events) == tv_events_checksum(b->events) &&
           sessions_checksum(a) == sessions_checksum(b);
}

const tv_filter_spec *tv_settings_filter_spec(const tv_settings *settings) {
    return &settings->spec;
}

static bool set_lines(tv_settings *settings, const char *text, tv_error *error) {
    for (; *(text += strspn(text, "\n")); text += strcspn(text, "\n")) {
        char line[LINE_SIZE];
        snprintf(line, sizeof line, "%.*s", (int)strcspn(text, "\n"), text);
        char *equals = strchr(line, '=');
        if (!equals)
            return TV_FAIL(error, TV_ERR_INVALID, "\"%.64s\" is not KEY=VALUE", line);
        *equals = '\0';
        if (!tv_settings_set(settings, line, equals + 1, error))
            return false;
    }
    return true;
}

/* A file of sessions that today's settings no longer name may be gone. Today's then stand in for
 * it, since the symbol is about to move to them. */
static void find_saved_market(tv_settings *settings, const tv_settings *today) {
    if (strcmp(settings->market_name, today->market_name) != 0 &&
        (settings->calendar.market = tv_market_open(settings->market_name, &(tv_error){0})))
        return;
    settings->calendar.market = tv_market_retain(today->calendar.market);
    memcpy(settings->market_name, today->market_name, sizeof settings->market_name);
}

const tv_settings *tv_settings_from_saved(const char *text, const tv_settings *today,
                                          tv_error *error) {
    tv_settings *settings = tv_settings_create();
    if (!settings) {
        tv_error_set(error, TV_ERR_MEMORY, "out of memory");
        return NULL;
    }
    settings->is_saved = true;
    tv_settings_set_events(settings, today ? today->events : NULL);
    if (set_lines(settings, DEFAULTS_WHEN_ABSENT, error) && set_lines(settings, text, error)) {
        if (today && *settings->market_name)
            find_saved_market(settings, today);
        if (tv_settings_seal(settings, error))
            return settings;
    }
    tv_settings_release(settings);
    return NULL;
}

const tv_settings *tv_settings_from_text(const char *text, tv_error *error) {
    return tv_settings_from_saved(text, NULL, error);
}
