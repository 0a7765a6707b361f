/* What the name of a column means, from its words. No vendor is known here, only languages. */
#pragma once

#include "client/reader/text/vocabulary.h"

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

enum { TV_HEADING_KEY_SIZE = 64 };

typedef struct {
    tv_meaning role;
    uint32_t words;
    bool exact;    /* every word is known */
    tv_span rest;  /* what is left without the words of its role: AAPL in AAPL.Close */
    uint64_t stem; /* a hash of its unknown words: alike for AAPL.Close and AAPL.High */
    char key[TV_HEADING_KEY_SIZE]; /* folded, with only its letters and digits */
} tv_heading;

tv_heading tv_heading_read(tv_span text);

typedef enum { TV_NO_ACTION, TV_NAMES_SPLITS, TV_NAMES_DIVIDENDS } tv_named_action;
/* Whether a column holds a bar's splits or dividends. `price` is the name of the bar's price. */
tv_named_action tv_heading_action(const tv_heading *name, const tv_heading *price);

/* Spelled as tickers and series codes are: AAPL, ^GSPC, EUR/USD, 7203.T, SPX Index. */
bool tv_looks_like_ticker(tv_span text);
/* A word that says what kind of row it is in, and so is no ticker: BUY, ASK, TRUE. */
bool tv_is_side(tv_span cell);
