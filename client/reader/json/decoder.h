/* Finds the ticks in one JSON message after another: ours, an exchange's, or anyone's through a
 * mapping. What the earlier messages were decides the doubtful ones. */
#pragma once

#include "client/reader/exchange/description.h"
#include "client/reader/exchange/stream.h"
#include "client/reader/json/book_events.h"

/* Stands for the time of a tick that gives none. No real time is an odd nanosecond. */
#define TV_NO_TIME INT64_C(1)

typedef struct {
    tv_context *context;
    tv_mapping *mapping; /* the user's, or one made from the keys */
    tv_description *description;
    tv_recogniser *recogniser; /* made when it is first needed */
    bool any_tick;             /* set by the owner, once it has given one out */
    bool any_exchange;
    tv_event_member event_member; /* found by the time of the first tick, if there is one */

    /* The present message. */
    tv_span text;
    tv_tick_list list;
    tv_recognition seen;
    size_t book_events; /* that were taken out of the list */
    bool is_error;      /* the exchange reports one */
    bool is_notice;     /* it has other news for the user */
    bool is_recording;  /* it is an array of an exchange's messages, to be decoded one by one */
} tv_decoder;

/* It must be closed even on failure. */
bool tv_decoder_open(tv_decoder *decoder, tv_context *context, tv_error *error);
void tv_decoder_close(tv_decoder *decoder);

/* False if the text is not JSON, or memory has run out. The text outlives the ticks. */
bool tv_decoder_take(tv_decoder *decoder, tv_span text, tv_error *error);

/* Whether one of its ticks says that it has no value, as a table's row does on a holiday. */
bool tv_decoder_lacks_value(const tv_decoder *decoder, const tv_decoded_tick *decoded);
/* Whether its first tick's time was spelled without a zone, and so was taken as UTC. */
bool tv_decoder_has_local_time(const tv_decoder *decoder);
