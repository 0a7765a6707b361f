/* An instrument's settings. They come and go as text, by the keys in tv_setting_keys. */
#pragma once

#include "daemon/estimator/filter/filter.h"
#include "proto/base/error.h"

#include <stddef.h>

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
/* Checks the combination and fills in the defaults that depend on it. */
bool tv_settings_seal(tv_settings *settings, tv_error *error);

/* Settings are counted references: an instrument holds one of its own. */
const tv_settings *tv_settings_retain(const tv_settings *settings);
void tv_settings_release(const tv_settings *settings); /* NULL is fine */

/* Of sealed settings: every resolved value, as "key=value\n" lines. Equal settings, equal text. */
const char *tv_settings_text(const tv_settings *settings);
/* Sealed settings from such lines. NULL on failure. */
const tv_settings *tv_settings_from_text(const char *text, tv_error *error);

/* The filter that sealed settings choose. */
const tv_filter_spec *tv_settings_filter_spec(const tv_settings *settings);
