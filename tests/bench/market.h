/* The benchmarks' ticks: symbols S0, S1... that each trade five times a second, in random order,
 * on a walk from 100 with 1% daily volatility and a one-cent bounce. Always the same ticks. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#define MARKET_START_US INT64_C(1700000000000000)
enum { MARKET_JSON_SIZE = 255 };

typedef struct {
    char symbol[16];
    double mid;
} market_symbol;

typedef struct {
    market_symbol *symbols;
    size_t symbol_count;
    int64_t gap_us; /* between two ticks of the whole market */
    uint64_t made, random;
} market;

typedef struct {
    const char *symbol;
    int64_t time_ns;
    double price;
} market_tick;

/* Goes on after the first `skipped` ticks. */
market market_open(size_t symbol_count, uint64_t skipped);
market_tick market_next(market *self);
size_t market_next_json(market *self, char text[MARKET_JSON_SIZE]);
/* In the form of a trade in Binance's combined stream. */
size_t market_next_nested(market *self, char text[MARKET_JSON_SIZE]);

/* A benchmark that cannot go on says why and exits. */
_Noreturn void give_up(const char *why);
#define require(condition, why) ((condition) ? (void)0 : give_up(why))

uint64_t count_argument(const char *text);

/* A ZeroMQ socket that never drops a message: bound to a free loopback port, whose endpoint it
 * prints, if `endpoint` is NULL. A SUB takes everything. An XPUB that dials waits to be heard. */
void *open_socket(int type, const char *endpoint);
