/* CURVE keys, from the files that `tickvol keygen` writes: one key a line, in Z85. */
#pragma once

#include "daemon/config/options.h"

enum { TV_CURVE_KEY_BYTES = 32 };

typedef struct tv_curve_key {
    struct tv_curve_key *next;
    uint8_t bytes[TV_CURVE_KEY_BYTES];
} tv_curve_key;

/* Each is NULL where no file is named. */
typedef struct {
    tv_curve_key *secret, *upstream;
    tv_curve_key *allowed[TV_ROLE_COUNT];
    const char *http_token;
} tv_keys;

bool tv_keys_load(tv_keys *keys, const tv_options *options, tv_arena *arena, tv_error *error);
bool tv_keys_allow(const tv_keys *keys, tv_role role, const uint8_t key[TV_CURVE_KEY_BYTES]);
