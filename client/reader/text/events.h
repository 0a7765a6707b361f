/* The words by which a row or a message says what kind of event it is. Keys are given folded. */
#pragma once

#include "proto/text/span.h"

typedef enum {
    TV_EVENT_WORD_UNKNOWN,
    TV_EVENT_WORD_TRADE,
    TV_EVENT_WORD_ORDER,  /* only an order book has it */
    TV_EVENT_WORD_QUOTE,  /* a quote, or one side of a book */
    TV_EVENT_WORD_EITHER, /* it comes with a book's events, but also with trades alone */
    TV_EVENT_WORD_LETTER, /* could be anything, such as C for a call, or B for a buy */
    TV_EVENT_WORDS
} tv_event_word;

tv_event_word tv_event_word_of(tv_span text);

/* Whether a column or a member of this name holds such words. */
bool tv_is_event_key(const char *key);
/* Whether a lone letter under this name is a book's event, though no trade has been seen. */
bool tv_is_action_key(const char *key);
