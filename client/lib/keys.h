/* What a CURVE client needs, decoded. */
#pragma once

#include "client/lib/tickvol.h"

enum { TV_KEY_BYTES = 32, TV_KEY_CHARACTERS = 40 };

struct tickvol_keys {
    uint8_t server_public[TV_KEY_BYTES], client_public[TV_KEY_BYTES], client_secret[TV_KEY_BYTES];
};
