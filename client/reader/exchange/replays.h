/* Tells the ticks that an exchange sends again, as it does after a reconnect. */
#pragma once

#include "client/reader/record/record.h"

/* Of one symbol's trades, or of its quotes. */
typedef struct tv_replays tv_replays;

tv_replays *tv_replays_create(void); /* NULL when out of memory */
void tv_replays_destroy(tv_replays *replays);

/* Whether the record, which has a fingerprint, has come before. If not, it is remembered. */
bool tv_replays_seen(tv_replays *replays, const tv_parsed_row *record);
