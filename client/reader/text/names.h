/* What the name of a column means, from its words. No vendor is known here, only languages. */
#pragma once

#include "client/reader/text/span.h"

#include <stdint.h>

typedef enum {
    TV_MEANS_UNKNOWN,
    /* Prices, best first. */
    TV_MEANS_ADJUSTED,
    TV_MEANS_CLOSE,
    TV_MEANS_LAST,
    TV_MEANS_PRICE,
    TV_MEANS_BID,
    TV_MEANS_ASK,
    TV_MEANS_MID,
    TV_MEANS_VALUE,
    TV_MEANS_RETURN,
    TV_MEANS_OTHER_PRICE, /* open, high, previous close: taken only when alone */
    TV_MEANS_NO_PRICE,    /* volume, id */
    TV_MEANS_TIME,
    TV_MEANS_SYMBOL,
} tv_meaning;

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
    TV_WORD_EXTREME = 1 << 13,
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
};

enum { TV_HEADING_KEY_SIZE = 64 };

typedef struct {
    tv_meaning role;
    uint32_t words;
    bool exact;   /* every word is known */
    tv_span rest; /* what is left without the words of its role: AAPL in AAPL.Close */
    char key[TV_HEADING_KEY_SIZE]; /* folded, with only its letters and digits */
} tv_heading;

tv_heading tv_heading_read(tv_span text);

/* Spelled as tickers and series codes are: AAPL, ^GSPC, EUR/USD, 7203.T, SPX Index. */
bool tv_looks_like_ticker(tv_span text);
