/* Tells an order book's events from trades, among messages that no mapping or exchange describes.
 */
#pragma once

#include "proto/decoded.h"
#include "proto/text/span.h"

#include <jansson.h>

/* The member in which a feed's messages say what they are. Starts zeroed, for none. */
typedef struct {
    char quoted[TV_EXCERPT_SIZE]; /* its name, as the text has it */
    bool is_action, has_trades;
} tv_event_member;

tv_event_member tv_event_member_of(json_t *message);

/* Takes each message in turn, with its ticks: one, or one for each element of an array. Removes the
 * prices that call themselves orders or, among trades, quotes. Returns their count. */
size_t tv_drop_book_events(tv_event_member *member, tv_span message, tv_tick_list *list);
