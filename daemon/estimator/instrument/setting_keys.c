/* The table of instrument settings, and how each one's text is read. */
#include "daemon/estimator/instrument/settings_values.h"

#include "daemon/estimator/base/units.h"
#include "proto/base/array.h"
#include "proto/base/words.h"

#include <assert.h>
#include <stdio.h>
#include <string.h>

#define PARAM_PREFIX "param."
#define HORIZON_MIN_S 1e-3 /* a shorter one would be all noise */
#define HORIZON_MAX_S 1e9  /* thirty years */

/* One assignment, as each reader sees it. */
typedef struct {
    const char *key, *value;
    tv_error *error;
} assignment;

static bool refuse(const assignment *a, const char *expected) {
    return TV_FAIL(a->error, TV_ERR_INVALID, "%.40s cannot be \"%.80s\": give %s", a->key, a->value,
                   expected);
}

static bool is(const assignment *a, const char *word) {
    return strcmp(a->value, word) == 0;
}

static bool copy_text(const assignment *a, char *text, size_t capacity) {
    if (strlen(a->value) >= capacity || strchr(a->value, '\n'))
        return refuse(a, "a shorter value, on one line");
    memcpy(text, a->value, strlen(a->value) + 1);
    return true;
}

/* The filter checks these names when the settings are sealed. */
#define NAME_READER(field)                                                                         \
    static bool read_##field(tv_settings *s, const assignment *a) {                                \
        return copy_text(a, s->spec.field, sizeof s->spec.field);                                  \
    }
NAME_READER(model)
NAME_READER(method)
NAME_READER(resample)
NAME_READER(learn)
NAME_READER(pricing)

static bool read_particles(tv_settings *s, const assignment *a) {
    uint64_t count;
    if (!tv_parse_count(a->value, &count) || count == 0 || count > UINT32_MAX)
        return refuse(a, "a positive whole number, such as 1024");
    s->spec.particles = (uint32_t)count;
    return true;
}

static bool read_seed(tv_settings *s, const assignment *a) {
    return tv_parse_count(a->value, &s->seed) || refuse(a, "a whole number, 0 or more");
}

static bool read_tails(tv_settings *s, const assignment *a) {
    s->tails_given = !is(a, "auto");
    s->spec.tails = 0;
    if (is(a, "auto") || is(a, "normal"))
        return true;
    return (tv_parse_number(a->value, &s->spec.tails) && s->spec.tails > 2) ||
           refuse(a, "auto, normal, or Student-t degrees of freedom above 2");
}

static bool read_param(tv_settings *s, const assignment *a) {
    const char *name = a->key + strlen(PARAM_PREFIX);
    tv_filter_spec *spec = &s->spec;
    double value;
    if (!tv_parse_number(a->value, &value))
        return refuse(a, "a number");
    size_t at = 0; /* kept in name order, so that equal settings have equal text */
    while (at < spec->param_count && strcmp(spec->params[at].name, name) < 0)
        at++;
    if (at == spec->param_count || strcmp(spec->params[at].name, name) != 0) {
        if (spec->param_count == TV_PARAMS_MAX || strlen(name) >= TV_SPEC_NAME_SIZE)
            return TV_FAIL(a->error, TV_ERR_INVALID,
                           "no model has %.40s beside the other parameters given: remove it",
                           a->key);
        memmove(&spec->params[at + 1], &spec->params[at],
                (spec->param_count++ - at) * sizeof spec->params[0]);
        snprintf(spec->params[at].name, TV_SPEC_NAME_SIZE, "%s", name);
    }
    spec->params[at].value = value;
    return true;
}

static bool read_input(tv_settings *s, const assignment *a) {
    s->raw = is(a, "raw");
    return s->raw || is(a, "robust") || refuse(a, "robust or raw");
}

static bool read_changes(tv_settings *s, const assignment *a) {
    s->absolute = is(a, "absolute");
    return s->absolute || is(a, "log") || refuse(a, "log or absolute");
}

static bool read_clock(tv_settings *s, const assignment *a) {
    for (size_t kind = 0; kind < TV_COUNT(tv_clock_names); kind++)
        if (is(a, tv_clock_names[kind])) {
            s->calendar.clock = (tv_clock_kind)kind;
            return true;
        }
    return refuse(a, "auto, hours, calendar or steps");
}

/* `market` and `hours` each replace the other, so that a section can override either. */
static bool read_market(tv_settings *s, const assignment *a) {
    s->market_name[0] = '\0';
    if (is(a, "none"))
        return true;
    s->hours_text[0] = '\0';
    s->calendar.hours.count = 0;
    return copy_text(a, s->market_name, sizeof s->market_name);
}

static bool read_hours(tv_settings *s, const assignment *a) {
    s->market_name[0] = '\0';
    return copy_text(a, s->hours_text, sizeof s->hours_text) &&
           tv_hours_parse(a->value, &s->calendar.hours, a->error);
}

static bool read_timezone(tv_settings *s, const assignment *a) {
    if (!copy_text(a, s->zone_name, sizeof s->zone_name))
        return false;
    s->calendar.zone =
        is(a, "UTC") ? NULL : (s->is_saved ? tv_zone_find_saved : tv_zone_find)(a->value, a->error);
    return s->calendar.zone || is(a, "UTC");
}

static bool read_annual_factor(tv_settings *s, const assignment *a) {
    s->calendar.annual_factor = 0;
    return is(a, "auto") ||
           (tv_parse_number(a->value, &s->calendar.annual_factor) &&
            s->calendar.annual_factor >= 1e-6 && s->calendar.annual_factor <= 1e12) ||
           refuse(a, "auto, or the clock's days in a year, such as 252");
}

static bool read_horizons(tv_settings *s, const assignment *a) {
    s->horizon_count = 0;
    memset(s->in_trading_days, 0, sizeof s->in_trading_days);
    if (is(a, "auto"))
        return true;
    for (const char *at = a->value; *(at += strspn(at, " ,")); at += strcspn(at, " ,")) {
        char word[40];
        double seconds;
        snprintf(word, sizeof word, "%.*s", (int)strcspn(at, " ,"), at);
        if (s->horizon_count == TV_HORIZONS_MAX)
            return TV_FAIL(a->error, TV_ERR_LIMIT, "horizons has over %d values: give fewer",
                           TV_HORIZONS_MAX);
        tv_risk_horizon days;
        if (strstr(word, "td") && tv_risk_horizon_parse(word, &days, NULL)) {
            seconds = (double)days.days * TV_DAY_S;
            s->in_trading_days[s->horizon_count] = true;
        } else if (!tv_parse_duration(word, &seconds) || seconds < HORIZON_MIN_S ||
                   seconds > HORIZON_MAX_S) {
            return refuse(a, "auto, or a list such as 300, 1h, 1d, each from 1ms to 1e9 seconds, "
                             "or whole trading days from 1td to 365td");
        }
        s->horizons_s[s->horizon_count++] = seconds;
    }
    return s->horizon_count > 0 || refuse(a, "auto, or a list such as 300, 1h, 1d");
}

static bool read_risk_horizons(tv_settings *s, const assignment *a) {
    return tv_risk_settings_read_horizons(&s->risk, a->value, a->error);
}

static bool read_risk_levels(tv_settings *s, const assignment *a) {
    return tv_risk_settings_read_levels(&s->risk, a->value, a->error);
}

/* A default in words, such as "by model", is settled when the settings are sealed. */
static const struct {
    tv_setting_key about;
    bool (*read)(tv_settings *, const assignment *);
} keys[] = {
    {{"model", "auto", "auto, baili, logsv, hull-white, heston, implied, garch or ewma"},
     read_model},
    {{"filter", "by model", "sir, apf, optimal, gpf, gspf, grid, wce1, wce2, ekf or ukf"},
     read_method},
    {{"resample", "systematic", "systematic, stratified, residual or multinomial"}, read_resample},
    {{"learn", "by model", "how parameters are learned: off, moments or liu-west"}, read_learn},
    {{"pricing", "by model", "the option formula of model implied: heston or black-scholes"},
     read_pricing},
    {{"particles", "by model", "the number of particles, or of grid points"}, read_particles},
    {{"seed", "1", "picks the random numbers, with the symbol's name unless model is auto"},
     read_seed},
    {{"tails", "auto", "returns are normal, or Student-t with this many degrees of freedom"},
     read_tails},
    {{PARAM_PREFIX "NAME", "learned",
      "a model parameter: fixed under learn = off, else the starting point"},
     read_param},
    {{"input", "robust", "robust (cleaning, noise, jumps), or raw (one update a tick)"},
     read_input},
    {{"changes", "log", "log, or absolute for prices that can be zero or negative"}, read_changes},
    {{"clock", "auto", "when time passes: auto, hours, calendar or steps"}, read_clock},
    {{"market", "none", "XNYS, XLON, XETR, XTKS or a file: the zone, hours and holidays"},
     read_market},
    {{"hours", "none", "opening hours for clock = hours, such as Mon-Fri 09:30-16:00"}, read_hours},
    {{"timezone", "UTC", "the zone of the hours and of the time-of-day profile"}, read_timezone},
    {{"annual_factor", "auto", "turns a day's variance into a year's"}, read_annual_factor},
    {{"horizons", "auto",
      "forecast horizons: open market such as 300, 1h, 1d, or trading days such as 21td"},
     read_horizons},
    {{"risk_horizons", TV_RISK_HORIZONS_DEFAULT,
      "horizons of value at risk: trading days such as 1d, or open market such as 1h"},
     read_risk_horizons},
    {{"risk_levels", TV_RISK_LEVELS_DEFAULT,
      "confidence levels of value at risk, each for both tails"},
     read_risk_levels},
};

const tv_setting_key *tv_setting_key_at(size_t index) {
    return index < TV_COUNT(keys) ? &keys[index].about : NULL;
}

bool tv_settings_set(tv_settings *settings, const char *key, const char *value, tv_error *error) {
    assert(!settings->text);
    const assignment a = {key, value, error};
    if (strncmp(key, PARAM_PREFIX, strlen(PARAM_PREFIX)) == 0)
        return read_param(settings, &a);
    tv_nearest nearest = {.word = key};
    for (size_t i = 0; i < TV_COUNT(keys); i++) {
        if (strcmp(key, keys[i].about.key) == 0)
            return keys[i].read(settings, &a);
        tv_nearest_offer(&nearest, keys[i].about.key);
    }
    return TV_FAIL(error, TV_ERR_NOT_FOUND, "unknown setting \"%.64s\": the nearest is \"%s\"", key,
                   nearest.best);
}
