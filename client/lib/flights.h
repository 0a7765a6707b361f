/* The batches of a feed that are sent and not yet answered. */
#pragma once

#include "client/lib/feed_state.h"

static inline uint64_t tv_flight_count(const tickvol_feed *feed) {
    return feed->next_id - feed->oldest_id;
}

static inline tv_batch_size *tv_flight(tickvol_feed *feed, uint64_t id) {
    return &feed->flights[id % TV_FEED_FLIGHTS];
}

/* Their ticks will be sent again. */
void tv_flights_rewind(tickvol_feed *feed);
/* Batches will be half the size of the oldest. */
void tv_flights_halve(tickvol_feed *feed);
/* Rewinds after a lost connection, which may also say that a batch was too large. */
void tv_flights_lose(tickvol_feed *feed);
