/* What the name of a column means, from its words. No vendor is known here, only languages. */
#pragma once

#include "client/reader/text/span.h"

#include <stdint.h>

typedef enum {
    TV_ROLE_UNKNOWN,
    /* Prices, best first. */
    TV_ROLE_ADJUSTED,
    TV_ROLE_CLOSE,
    TV_ROLE_LAST,
    TV_ROLE_PRICE,
    TV_ROLE_BID,
    TV_ROLE_ASK,
    TV_ROLE_MID,
    TV_ROLE_VALUE,
    TV_ROLE_RETURN,
    TV_ROLE_OTHER_PRICE, /* open, high, previous close: taken only when alone */
    TV_ROLE_NO_PRICE,    /* volume, id */
    TV_ROLE_TIME,
    TV_ROLE_SYMBOL,
} tv_role;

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

enum { TV_NAME_KEY_SIZE = 64 };

typedef struct {
    tv_role role;
    uint32_t words;
    bool exact;                 /* every word is known */
    tv_span rest;               /* what is left without the words of its role: AAPL in AAPL.Close */
    char key[TV_NAME_KEY_SIZE]; /* folded, with only its letters and digits */
} tv_name;

tv_name tv_name_read(tv_span text);

/* Spelled as tickers and series codes are: AAPL, ^GSPC, EUR/USD, 7203.T, SPX Index. */
bool tv_looks_like_ticker(tv_span text);
