/* Times tv_message_decode on the market's ticks, one a message: decode MAPPING ROUNDS
 *
 * Each round prints the nanoseconds a message of our flat form, and of an exchange's nested one. */
#include "proto/message.h"
#include "tests/bench/market.h"

#include <stdio.h>
#include <stdlib.h>
#include <time.h>

enum { MESSAGES = 2000, PASSES = 50, SYMBOLS = 100 };

static double now_ns(void) {
    struct timespec time;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
    return (double)time.tv_sec * 1e9 + (double)time.tv_nsec;
}

static double message_ns(const tv_mapping *mapping) {
    static char texts[MESSAGES][MARKET_JSON_SIZE];
    static tv_message messages[MESSAGES];
    market ticks = market_open(SYMBOLS, 0);
    for (size_t i = 0; i < MESSAGES; i++)
        messages[i] = tv_message_split(
            texts[i], (mapping ? market_next_nested : market_next_json)(&ticks, texts[i]));
    free(ticks.symbols);
    const tv_decode_options options = {.mapping = mapping};
    tv_tick_list list = {0};
    const double start_ns = now_ns();
    for (size_t pass = 0; pass < PASSES; pass++)
        for (size_t i = 0; i < MESSAGES; i++)
            require(tv_message_decode(&messages[i], &options, 0, &list, NULL) && list.count == 1 &&
                        list.ticks->verdict == TV_ACCEPTED,
                    "a tick was refused");
    const double spent_ns = now_ns() - start_ns;
    tv_tick_list_free(&list);
    return spent_ns / PASSES / MESSAGES;
}

int main(int argc, char **argv) {
    require(argc == 3, "usage: decode MAPPING ROUNDS");
    tv_error error;
    tv_mapping *mapping = tv_mapping_parse(argv[1], &error);
    require(mapping != NULL, error.message);
    for (uint64_t rounds = count_argument(argv[2]); rounds; rounds--) {
        const double flat_ns = message_ns(NULL);
        printf("%.2f %.2f\n", flat_ns, message_ns(mapping));
    }
    tv_mapping_destroy(mapping);
    return 0;
}
