/* A program written against release 1.0.0's header, which calls every function in it and prints
 * what it sees: released_client FEED PUBLISH CONTROL */
#include "tests/release/1.0.0/tickvol.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

enum { PATIENCE_MS = 90000, TICKS = 100 };
#define SECOND INT64_C(1000000000)
#define START (1700000000 * SECOND)

static void must(tickvol_status status) {
    if (status == TICKVOL_OK)
        return;
    fprintf(stderr, "status %d: %s\n", status, tickvol_error());
    exit(1);
}

static void on_refusal(void *context, uint64_t number, const char *symbol, const char *code,
                       const char *reason) {
    fprintf(context, "refused %" PRIu64 " %s %s %d\n", number, symbol, code, reason[0] != '\0');
}

static void feed_ticks(const char *endpoint) {
    tickvol_feed *feed;
    must(tickvol_feed_open(endpoint, NULL, &feed));
    tickvol_feed_set_timeout(feed, PATIENCE_MS);
    tickvol_feed_on_refusal(feed, on_refusal, stdout);
    for (int i = 0; i < TICKS; i++) {
        const int64_t time_ns = START + 60 * SECOND * i;
        const double price = 100 + 0.125 * (i % 3);
        must(tickvol_feed_price(feed, "TRADES", time_ns, i, price));
        must(tickvol_feed_quote(feed, "QUOTES", time_ns, i, price - 0.25, price + 0.25));
        must(tickvol_feed_return(feed, "RETURNS", time_ns, i, i % 2 ? 1e-3 : -1e-3, 60));
        must(tickvol_feed_option(feed, "OPTION", time_ns, i, 4, 100, 100,
                                 START + 90 * 86400 * SECOND, 0.01, 1));
    }
    must(tickvol_feed_price(feed, "TRADES", START, TICKVOL_NEXT_SEQ, 100));
    must(tickvol_feed_price(feed, "TRADES", START + 60 * SECOND * (TICKS - 1), 0, 101));
    must(tickvol_feed_price(feed, "TRADES", TICKVOL_NOW, TICKVOL_NEXT_SEQ, -1));
    printf("bad symbol %d\n", tickvol_feed_price(feed, "a|b", START, 0, 1));
    must(tickvol_feed_send(feed));
    must(tickvol_feed_flush(feed));
    printf("connected %d counts", tickvol_feed_is_connected(feed));
    for (tickvol_count which = 0; which <= TICKVOL_COUNT_CONNECTIONS; which++)
        printf(" %" PRIu64, tickvol_feed_count(feed, which));
    printf("\n");
    tickvol_feed_close(feed);
}

static void subscribe(const char *endpoint, tickvol_kind kind, const char *symbol) {
    tickvol_subscriber *subscriber;
    tickvol_message *message;
    must(tickvol_subscriber_open(endpoint, NULL, &subscriber));
    must(tickvol_subscriber_add(subscriber, kind, symbol));
    must(tickvol_subscriber_next(subscriber, PATIENCE_MS, &message));
    printf("kind %d symbol '%s' object %d connected %d", tickvol_message_kind(message),
           tickvol_message_symbol(message), tickvol_message_json(message)[0] == '{',
           tickvol_subscriber_is_connected(subscriber));
    if (kind == TICKVOL_ESTIMATE)
        printf(" model %s ticks %g price %g forecasts %d", tickvol_message_text(message, "model"),
               tickvol_message_number(message, "ticks"), tickvol_message_number(message, "price"),
               tickvol_message_number(message, "forecast.0.vol") > 0);
    printf("\n");
    tickvol_subscriber_close(subscriber);
}

static void command(const char *endpoint) {
    tickvol_control *control;
    tickvol_message *reply;
    must(tickvol_control_open(endpoint, NULL, &control));
    must(tickvol_control_request(control, "{\"command\":\"status\"}", PATIENCE_MS, &reply));
    printf("kind %d symbols %g\n", tickvol_message_kind(reply),
           tickvol_message_number(reply, "symbols"));
    printf("unknown symbol %d\n",
           tickvol_control_request(control, "{\"command\":\"get\",\"symbol\":\"NONE\"}",
                                   PATIENCE_MS, &reply));
    tickvol_control_close(control);
}

int main(int count, char **words) {
    if (count != 4)
        return 2;
    tickvol_keys *keys = NULL;
    printf("major version %c\n", tickvol_version()[0]);
    printf("bad keys %d\n", tickvol_keys_parse("short", "short", &keys));
    printf("no key files %d\n", tickvol_keys_load("/nonexistent", "/nonexistent", &keys));
    tickvol_keys_free(keys);
    feed_ticks(words[1]);
    subscribe(words[2], TICKVOL_ESTIMATE, "QUOTES");
    subscribe(words[2], TICKVOL_HEARTBEAT, NULL);
    command(words[3]);
    return 0;
}
