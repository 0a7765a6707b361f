/* Tells what an exchange's message is, by the table of exchanges. */
#pragma once

#include "client/reader/exchange/exchange.h"
#include "proto/json_index.h"
#include "proto/mapping.h"

#include <stdint.h>

enum { TV_GREETINGS_MAX = 1000 }; /* a recording has a tick among so many first messages */

typedef enum {
    TV_MESSAGE_UNKNOWN,
    TV_MESSAGE_TICKS,
    TV_MESSAGE_OTHER, /* a book, a greeting, an answer or a heartbeat */
} tv_message_kind;

/* All but the kind are of TICKS only. */
typedef struct {
    tv_message_kind kind;
    const char *exchange;
    const tv_mapping *mapping; /* lives as long as the recogniser */
    bool built_in, snapshot;
    uint64_t candles; /* the same for candles of one length; 0 for trades and quotes */
} tv_recognition;

typedef struct tv_recogniser tv_recogniser;

/* If `described` is not NULL and has channels, only those count. It outlives the recogniser. */
tv_recogniser *tv_recogniser_create(const tv_exchange_spec *described, tv_error *error);
void tv_recogniser_destroy(tv_recogniser *recogniser); /* NULL is fine */

tv_recognition tv_recognise(const tv_recogniser *recogniser, const tv_node *message);
/* Bit N is set if the message shows sign N. To be asked of one that gave no tick. */
unsigned tv_signs_of(const tv_recogniser *recogniser, const tv_node *message);
/* Whether it is an array of messages, with ticks among the first. Each may be an array too. */
bool tv_is_recording(const tv_recogniser *recogniser, const tv_node *value);
