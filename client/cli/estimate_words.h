/* A symbol's estimate in a trader's words. */
#pragma once

#include "proto/base/bytes.h"

#include <jansson.h>

/* Its price and time, and any reason not to rely on its figures. `risk` is that command's reply. */
void cli_put_standing_words(tv_bytes *out, const json_t *risk);
/* That, and the rest. `reply` is that of `get`. */
void cli_put_estimate_words(tv_bytes *out, const json_t *reply, const json_t *risk);
