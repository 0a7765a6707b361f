/* Symbols, and the topics that are made from them. */
#pragma once

#include "proto/tick.h"

/* NULL if this is a valid symbol: 1 to 64 bytes of UTF-8, with no | and no control character.
 * Otherwise a static sentence that says what is wrong. */
const char *tv_symbol_fault(const char *symbol, size_t length);

#define TV_TOPIC_ESTIMATE "vol."
#define TV_TOPIC_RISK "risk."
#define TV_TOPIC_PORTFOLIO "portfolio."
#define TV_TOPIC_ALERT "alert."
#define TV_TOPIC_HEARTBEAT "heartbeat"
enum { TV_TOPIC_SIZE = TV_SYMBOL_MAX + 16 };

/* Writes "vol.AAPL|", terminated, for one of the prefixes above. Returns its length. */
size_t tv_topic_make(char topic[TV_TOPIC_SIZE], const char *prefix, const char *symbol);
