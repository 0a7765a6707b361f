/* Feeds a price a second for an hour, then prints the estimate.
 *
 *     cc client.c $(pkg-config --cflags --libs tickvol) -o client
 *     ./client [FEED_ENDPOINT PUBLISH_ENDPOINT] */
#include <stdio.h>
#include <stdlib.h>
#include <tickvol.h>

static tickvol_status feed_prices(const char *endpoint) {
    tickvol_feed *feed;
    tickvol_status status = tickvol_feed_open(endpoint, NULL, &feed);
    double price = 100;
    for (int64_t second = 0; !status && second < 3600; second++) {
        price *= rand() % 2 ? 1.0001 : 0.9999;
        const int64_t time_ns = (1700000000 + second) * 1000000000;
        status = tickvol_feed_price(feed, "EXAMPLE", time_ns, TICKVOL_NEXT_SEQ, price);
    }
    if (!status)
        status = tickvol_feed_flush(feed); /* returns once they are on the daemon's disk */
    tickvol_feed_close(feed);
    return status;
}

static tickvol_status print_estimate(const char *endpoint) {
    tickvol_subscriber *subscriber;
    tickvol_message *estimate = NULL;
    tickvol_status status = tickvol_subscriber_open(endpoint, NULL, &subscriber);
    if (!status)
        status = tickvol_subscriber_add(subscriber, TICKVOL_ESTIMATE, "EXAMPLE");
    if (!status)
        status = tickvol_subscriber_next(subscriber, 30000, &estimate);
    if (!status)
        printf("%s %.1f%%\n", tickvol_message_symbol(estimate),
               100 * tickvol_message_number(estimate, "vol"));
    tickvol_subscriber_close(subscriber);
    return status;
}

int main(int argc, char **argv) {
    if (feed_prices(argc > 1 ? argv[1] : NULL) || print_estimate(argc > 2 ? argv[2] : NULL)) {
        fprintf(stderr, "%s\n", tickvol_error());
        return EXIT_FAILURE;
    }
    return EXIT_SUCCESS;
}
