/* An instrument's settings. They come and go as text, by the keys in tv_setting_keys. */
#pragma once

#include "daemon/estimator/market.h"
#include "proto/events.h"

#include <stddef.h>
#include <stdint.h>

enum { TV_PARAMS_MAX = 8, TV_SPEC_NAME_SIZE = 24 };
enum { TV_PARTICLES_MIN = 32, TV_PARTICLES_MAX = 1 << 20 };

/* What the user chose, by name. An empty name or a zero count means the model's default. */
typedef struct {
    char model[TV_SPEC_NAME_SIZE];
    char method[TV_SPEC_NAME_SIZE]; /* the `filter` setting */
    char resample[TV_SPEC_NAME_SIZE];
    char learn[TV_SPEC_NAME_SIZE];
    char pricing[TV_SPEC_NAME_SIZE]; /* for `implied`: heston or black-scholes */
    uint32_t particles;
    bool absolute; /* returns are price changes and not logarithms, so their mean has no Ito term */
    double tails;  /* Student-t degrees of freedom of returns, above 2; 0 for Gaussian */
    size_t param_count;
    struct {
        char name[TV_SPEC_NAME_SIZE];
        double value;
    } params[TV_PARAMS_MAX];
} tv_filter_spec;

/* Every model's name in turn, then NULL. */
const char *tv_filter_model_at(size_t index);
/* The same for the `filter` setting. */
const char *tv_filter_method_at(size_t index);

/* An option, as model `implied` sees it. */
typedef struct {
    double price, spot, strike;
    double rate_per_day, days_to_expiry;
    bool is_call;
} tv_option_quote;

/* Immutable once sealed, and then safe to share between instruments and threads. */
typedef struct tv_settings tv_settings;

typedef struct {
    const char *key, *default_text, *help;
} tv_setting_key;

/* For help and the reference. "param.NAME" stands for every model parameter. */
const tv_setting_key *tv_setting_key_at(size_t index); /* NULL past the last */

/* The defaults, not yet sealed. NULL when out of memory. */
tv_settings *tv_settings_create(void);
/* A later value for a key replaces an earlier one. An unknown key's error names the nearest. */
bool tv_settings_set(tv_settings *settings, const char *key, const char *value, tv_error *error);
/* Before sealing. The settings hold the table, which may be NULL. It is no part of their text. */
void tv_settings_set_events(tv_settings *settings, const tv_events *events);
const tv_events *tv_settings_events(const tv_settings *settings);
/* Before sealing, and after any key: the `market`, as one that is open already. */
void tv_settings_set_market(tv_settings *settings, const tv_market *market);
/* Checks the combination and fills in the defaults that depend on it. */
bool tv_settings_seal(tv_settings *settings, tv_error *error);

/* Settings are counted references: an instrument holds one of its own. */
const tv_settings *tv_settings_retain(const tv_settings *settings);
void tv_settings_release(const tv_settings *settings); /* NULL is fine */

/* Of sealed settings: every resolved value, as "key=value\n" lines. Equal settings, equal text. */
const char *tv_settings_text(const tv_settings *settings);
/* Sealed settings from such lines, as any release saved them: a key that they lack has the default
 * of that time. NULL on failure. */
const tv_settings *tv_settings_from_text(const char *text, tv_error *error);

/* Likewise, with the events of `today`, and its sessions if the text names the same market.
 * `today` may be NULL. */
const tv_settings *tv_settings_from_saved(const char *text, const tv_settings *today,
                                          tv_error *error);
/* Whether they hold the same events and the same sessions, which their text does not show. */
bool tv_settings_same_inputs(const tv_settings *a, const tv_settings *b);

/* The filter that sealed settings choose. */
const tv_filter_spec *tv_settings_filter_spec(const tv_settings *settings);

/* The vector kernels in use: the best that the CPU has, or those that TICKVOL_CPU names. */
const char *tv_cpu_in_use(void);
/* Fails if TICKVOL_CPU names no level that this CPU has, in which case the best one runs. */
bool tv_cpu_check(tv_error *error);
