#include "client/lib/flights.h"

void tv_flights_rewind(tickvol_feed *feed) {
    if (feed->released < feed->sent)
        feed->released = feed->sent;
    feed->sent = feed->answered;
    feed->oldest_id = feed->next_id;
}

void tv_flights_halve(tickvol_feed *feed) {
    feed->batch_ticks = (tv_flight(feed, feed->oldest_id)->ticks + 1) / 2;
}

void tv_flights_lose(tickvol_feed *feed) {
    /* libzmq's answer to a frame over the daemon's limit is to hang up. That shows as a loss
     * before any answer; a loss after one is a restart, and says nothing of the limit. */
    if (feed->proven.ticks)
        feed->batch_ticks = TV_FEED_BATCH;
    else if (tv_flight_count(feed))
        tv_flights_halve(feed);
    feed->proven = (tv_batch_size){0};
    if (feed->ever_sent < feed->sent)
        feed->ever_sent = feed->sent;
    tv_flights_rewind(feed);
}
