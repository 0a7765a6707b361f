/* Sends the market's ticks as fast as they are taken: load MODE ENDPOINT SYMBOLS SKIPPED COUNT
 *
 * Prints "ready" once prepared, and starts on a line of input, so that only the sending is timed.
 *   json  one tick a message to a SUB socket; ends when its input does
 *   nested  likewise, as an exchange words them
 *   feed  through libtickvol; prints "done" once all are acknowledged
 *   bars  likewise, each as a bar
 *   csv   to the file that ENDPOINT names; likewise */
#include "client/lib/tickvol.h"
#include "tests/bench/market.h"

#include <math.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <zmq.h>

static void say_and_wait(const char *word) {
    puts(word);
    fflush(stdout);
    getchar();
}

static void send_json(market *ticks, const char *endpoint, uint64_t count, bool nested) {
    char *texts = malloc(count * MARKET_JSON_SIZE), *at = texts; /* each after its length */
    require(texts != NULL, "out of memory");
    for (uint64_t i = 0; i < count; i++, at += 1 + (uint8_t)*at)
        *at = (char)(nested ? market_next_nested : market_next_json)(ticks, at + 1);
    void *socket = open_socket(ZMQ_XPUB, endpoint);
    say_and_wait("ready");
    for (const char *text = texts; text < at; text += 1 + (uint8_t)*text)
        require(zmq_send(socket, text + 1, (uint8_t)*text, 0) >= 0, "cannot send");
    getchar();
    free(texts);
}

static void send_batches(market *ticks, const char *endpoint, uint64_t count, bool as_bars) {
    tickvol_feed *feed;
    tickvol_status status = tickvol_feed_open(endpoint, NULL, &feed);
    say_and_wait("ready");
    for (uint64_t i = 0; !status && i < count; i++) {
        const market_tick tick = market_next(ticks);
        status = as_bars ? tickvol_feed_bar(feed, tick.symbol, tick.time_ns, TICKVOL_NEXT_SEQ, NAN,
                                            NAN, NAN, tick.price, NAN)
                         : tickvol_feed_price(feed, tick.symbol, tick.time_ns, TICKVOL_NEXT_SEQ,
                                              tick.price);
    }
    require(!status && !tickvol_feed_flush(feed), tickvol_error());
    require(tickvol_feed_count(feed, TICKVOL_COUNT_ACCEPTED) == count, "some ticks were refused");
    say_and_wait("done");
    tickvol_feed_close(feed);
}

static void write_csv(market *ticks, const char *path, uint64_t count) {
    FILE *file = fopen(path, "w");
    require(file != NULL, "cannot create the file");
    say_and_wait("ready");
    fputs("time,price\n", file);
    for (uint64_t i = 0; i < count; i++) {
        const market_tick tick = market_next(ticks);
        fprintf(file, "%.3f,%.2f\n", (double)tick.time_ns / 1e9, tick.price);
    }
    require(fclose(file) == 0, "cannot write the file");
    say_and_wait("done");
}

int main(int argc, char **argv) {
    require(argc == 6, "usage: load json|nested|feed|bars|csv ENDPOINT SYMBOLS SKIPPED COUNT");
    market ticks = market_open(count_argument(argv[3]), count_argument(argv[4]));
    const uint64_t count = count_argument(argv[5]);
    if (strcmp(argv[1], "json") == 0 || strcmp(argv[1], "nested") == 0)
        send_json(&ticks, argv[2], count, strcmp(argv[1], "nested") == 0);
    else if (strcmp(argv[1], "csv") == 0)
        write_csv(&ticks, argv[2], count);
    else
        send_batches(&ticks, argv[2], count, strcmp(argv[1], "bars") == 0);
    free(ticks.symbols);
    return 0;
}
