/* The words that name columns, in the languages of the major markets. */
#pragma once

#include "proto/text/span.h"

#include <stdint.h>

/* The kinds of word in a name. */
enum {
    TV_WORD_DATE = 1 << 0,
    TV_WORD_TIME = 1 << 1,
    TV_WORD_ADJUSTED = 1 << 2,
    TV_WORD_CLOSE = 1 << 3,
    TV_WORD_LAST = 1 << 4,
    TV_WORD_PRICE = 1 << 5,
    TV_WORD_BID = 1 << 6,
    TV_WORD_ASK = 1 << 7,
    TV_WORD_MID = 1 << 8,
    TV_WORD_VALUE = 1 << 9,
    TV_WORD_RETURN = 1 << 10,
    TV_WORD_CHANGE = 1 << 11,
    TV_WORD_OPEN = 1 << 12,
    TV_WORD_HIGH = 1 << 13,
    TV_WORD_DERIVED = 1 << 14, /* previous, average, strike */
    TV_WORD_AMOUNT = 1 << 15,
    TV_WORD_TICKER = 1 << 16,
    TV_WORD_INSTRUMENT = 1 << 17,
    TV_WORD_GROUP = 1 << 18,     /* series, currency: a symbol only where it varies */
    TV_WORD_SECONDARY = 1 << 19, /* of times: received, local */
    TV_WORD_EXPIRY = 1 << 20,
    TV_WORD_PERCENT = 1 << 21,
    TV_WORD_PCT = 1 << 22, /* often on fractions too, as in pct_change */
    TV_WORD_LOG = 1 << 23,
    TV_WORD_SIMPLE = 1 << 24,
    TV_WORD_CURRENCY = 1 << 25,
    TV_WORD_ZONE = 1 << 26,
    TV_WORD_NEUTRAL = 1 << 27,
    TV_WORD_LOW = 1 << 28,
    TV_WORD_VOLUME = 1 << 29, /* an amount that can be a bar's volume */
    TV_WORD_EXTREME = TV_WORD_HIGH | TV_WORD_LOW,
};

/* The kinds of one word. `known` is false if it, or a part of it, is of no kind: Chinese, Japanese
 * and Korean put no spaces between words, so there one run of letters may be several. */
uint32_t tv_word_kinds(tv_span spelled, bool *known);
