#include "tests/bench/market.h"

#include "proto/base/words.h"
#include "proto/times.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <zmq.h>

enum { SYMBOL_GAP_US = 200000 };

void give_up(const char *why) {
    fprintf(stderr, "bench: %s\n", why);
    exit(EXIT_FAILURE);
}

uint64_t count_argument(const char *text) {
    uint64_t count = 0;
    require(tv_parse_count(text, &count), "an argument is not a whole number");
    return count;
}

market market_open(size_t symbol_count, uint64_t skipped) {
    require(symbol_count && symbol_count <= SYMBOL_GAP_US, "too few or too many symbols");
    market self = {calloc(symbol_count, sizeof(market_symbol)), symbol_count,
                   SYMBOL_GAP_US / (int64_t)symbol_count, 0, 1};
    require(self.symbols != NULL, "out of memory");
    for (size_t i = 0; i < symbol_count; i++) {
        snprintf(self.symbols[i].symbol, sizeof self.symbols[i].symbol, "S%u", (unsigned)i);
        self.symbols[i].mid = 100;
    }
    while (self.made < skipped)
        market_next(&self);
    return self;
}

/* The top half of a linear congruential generator. */
static uint32_t draw(market *self) {
    self->random = self->random * UINT64_C(6364136223846793005) + UINT64_C(1442695040888963407);
    return (uint32_t)(self->random >> 32);
}

market_tick market_next(market *self) {
    const double step = 100 * 0.01 * sqrt(12 * SYMBOL_GAP_US / 86400e6); /* of a uniform shock */
    market_symbol *chosen = &self->symbols[(uint64_t)draw(self) * self->symbol_count >> 32];
    const uint32_t bits = draw(self);
    chosen->mid += step * (bits * 0x1p-32 - 0.5);
    const int64_t cents = (int64_t)(100 * chosen->mid) + (bits >> 8 & 1);
    return (market_tick){chosen->symbol,
                         1000 * (MARKET_START_US + (int64_t)self->made++ * self->gap_us),
                         (double)cents / 100};
}

size_t market_next_json(market *self, char text[MARKET_JSON_SIZE]) {
    const market_tick tick = market_next(self);
    char *at = stpcpy(stpcpy(stpcpy(text, "{\"symbol\":\""), tick.symbol), "\",\"time\":");
    at = stpcpy(at + tv_format_time(at, tick.time_ns), ",\"price\":");
    return (size_t)(stpcpy(at + tv_format_double(at, tick.price), "}") - text);
}

size_t market_next_nested(market *self, char text[MARKET_JSON_SIZE]) {
    const market_tick tick = market_next(self);
    const int64_t time_ms = tick.time_ns / 1000000;
    return (size_t)snprintf(
        text, MARKET_JSON_SIZE,
        "{\"stream\":\"%s@trade\",\"data\":{\"e\":\"trade\",\"E\":%" PRId64 ",\"s\":\"%s\","
        "\"t\":%" PRIu64 ",\"p\":\"%.8f\",\"q\":\"0.01200000\",\"T\":%" PRId64
        ",\"m\":true,\"M\":true}}",
        tick.symbol, time_ms + 1, tick.symbol, 3000000000 + self->made, tick.price, time_ms);
}

void *open_socket(int type, const char *endpoint) {
    static void *context;
    if (!context)
        context = zmq_ctx_new();
    void *socket = zmq_socket(context, type);
    const int yes = 1;
    if (type == ZMQ_SUB)
        zmq_setsockopt(socket, ZMQ_SUBSCRIBE, "", 0);
    else
        zmq_setsockopt(socket, ZMQ_XPUB_NODROP, &yes, sizeof yes);
    char text[256];
    size_t size = sizeof text;
    if (endpoint) {
        require(zmq_connect(socket, endpoint) == 0, "cannot connect");
        require(type == ZMQ_SUB || zmq_recv(socket, text, size, 0) >= 0, "nobody subscribed");
    } else {
        require(zmq_bind(socket, "tcp://127.0.0.1:*") == 0, "cannot bind");
        zmq_getsockopt(socket, ZMQ_LAST_ENDPOINT, text, &size);
        puts(text);
        fflush(stdout);
    }
    return socket;
}
