/* The websocket messages of Binance, BitMEX, Coinbase and Kraken, each as a field mapping. */
#pragma once

#include <jansson.h>
#include <stdbool.h>
#include <stddef.h>

typedef struct {
    const char *exchange;
    const char *path, *value; /* it is known by this member, with this text if that is not NULL */
    const char *mapping;      /* NULL: it holds no trade or quote. Its seq is the exchange's id. */
} tv_dialect;

enum { TV_DIALECTS_MAX = 40 };

/* NULL if the message is no exchange's. `number` is below TV_DIALECTS_MAX. */
const tv_dialect *tv_dialect_of(const json_t *message, size_t *number);

/* Whether it is the history that an exchange sends on subscribing. */
bool tv_is_snapshot(const json_t *message);
