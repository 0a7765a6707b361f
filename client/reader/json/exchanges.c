#include "client/reader/json/exchanges.h"

#include "proto/base/array.h"
#include "proto/json_load.h"

#include <string.h>

/* A combined stream wraps each message in "data". A spot quote has no event name and no time. */
/* clang-format off */
#define BINANCE(in)                                                                                \
    {"Binance", in "e", "aggTrade", "symbol=" in "s time=" in "T price=" in "p seq=" in "a"},      \
    {"Binance", in "e", "trade", "symbol=" in "s time=" in "T price=" in "p seq=" in "t"},         \
    {"Binance", in "e", "bookTicker",                                                              \
     "symbol=" in "s time=" in "T bid=" in "b ask=" in "a seq=" in "u"},                           \
    {"Binance", in "e", NULL, NULL},                                                               \
    {"Binance", in "B", NULL, "symbol=" in "s bid=" in "b ask=" in "a seq=" in "u"}
/* clang-format on */

#define COINBASE_TRADE "symbol=product_id price=price seq=trade_id"

/* The first that fits counts. */
static const tv_dialect dialects[] = {
    BINANCE("data."),
    BINANCE(""),

    {"BitMEX", "table", "trade", "each=data time=timestamp price=price"},
    {"BitMEX", "table", "quote", "each=data time=timestamp bid=bidPrice ask=askPrice"},

    {"Coinbase", "type", "match", COINBASE_TRADE},
    {"Coinbase", "type", "last_match", COINBASE_TRADE},
    /* A ticker repeats a match's price, so it is taken for its quote. */
    {"Coinbase", "type", "ticker", "symbol=product_id bid=best_bid ask=best_ask seq=sequence"},
    {"Coinbase", "channel", "market_trades", "each=events.0.trades " COINBASE_TRADE},
    {"Coinbase", "events.0.tickers", NULL,
     "each=events.0.tickers symbol=product_id time=$.timestamp bid=best_bid ask=best_ask"},

    {"Kraken", "-2", "trade", "each=1 symbol=$.-1 price=0 time=2"},
    {"Kraken", "-2", "ticker", "symbol=-1 bid=1.b.0 ask=1.a.0"},
    {"Kraken", "-2", "spread", "symbol=-1 bid=1.0 ask=1.1 time=1.2"},
    {"Kraken", "channel", "trade", "each=data time=timestamp price=price seq=trade_id"},
    {"Kraken", "channel", "ticker", "each=data time=timestamp bid=bid ask=ask"},

    /* Books, candles, greetings, acknowledgements and heartbeats. */
    {"Binance", "stream", NULL, NULL},
    {"Binance", "result", NULL, NULL},
    {"Binance", "0.e", NULL, NULL},
    {"BitMEX", "table", NULL, NULL},
    {"BitMEX", "info", NULL, NULL},
    {"BitMEX", "success", NULL, NULL},
    {"Coinbase", "product_id", NULL, NULL},
    {"Coinbase", "type", "subscriptions", NULL},
    {"Coinbase", "type", "status", NULL},
    {"Kraken", "event", NULL, NULL},
    {"Kraken", "channel", NULL, NULL},
    {"Kraken", "method", NULL, NULL},
};
_Static_assert(TV_COUNT(dialects) <= TV_DIALECTS_MAX, "callers keep a mapping for each");

static bool has(const json_t *message, const char *path, const char *value) {
    const json_t *member = tv_json_follow(message, path);
    if (!value)
        return member != NULL;
    return json_is_string(member) && strcmp(json_string_value(member), value) == 0;
}

const tv_dialect *tv_dialect_of(const json_t *message, size_t *number) {
    static const tv_dialect other_channel = {"Kraken", NULL, NULL, NULL};
    for (*number = 0; *number < TV_COUNT(dialects); ++*number)
        if (has(message, dialects[*number].path, dialects[*number].value))
            return &dialects[*number];
    const bool channel =
        json_array_size(message) >= 4 && json_is_integer(json_array_get(message, 0)) &&
        !json_is_number(json_array_get(message, 1)) && !json_is_string(json_array_get(message, 1));
    return channel ? &other_channel : NULL;
}

bool tv_is_snapshot(const json_t *message) {
    return has(message, "action", "partial") || has(message, "type", "last_match") ||
           has(message, "type", "snapshot") || has(message, "events.0.type", "snapshot");
}
