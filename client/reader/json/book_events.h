/* Tells an order book's events from trades, among messages that no mapping or exchange describes.
 */
#pragma once

#include "proto/text/span.h"

#include <jansson.h>

/* The member in which a feed's messages say what they are. Starts zeroed, for none. */
typedef struct {
    char quoted[TV_EXCERPT_SIZE]; /* its name, as the text has it */
    bool is_action, has_trades;
} tv_event_member;

tv_event_member tv_event_member_of(json_t *message);

/* Takes each message in turn. True if it calls itself an order or, among trades, a quote. */
bool tv_is_book_event(tv_event_member *member, tv_span message);
