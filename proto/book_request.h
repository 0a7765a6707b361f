/* What is asked about a book, as the risk command's JSON gives it. docs/book.md has the members. */
#pragma once

#include "proto/positions.h"

enum { TV_NAMED_RATES_MAX = 32, TV_SHOCKS_MAX = 100 };

typedef struct {
    char currency[TV_CURRENCY_SIZE], symbol[TV_SYMBOL_MAX + 1];
} tv_named_rate;

typedef struct {
    char symbol[TV_SYMBOL_MAX + 1];
    double move; /* as a share of the price */
} tv_shock;

/* From one midnight up to, but not including, another. Both are 0 for none. */
typedef struct {
    int64_t from_ns, to_ns;
} tv_period;

/* Starts zeroed. */
typedef struct {
    tv_positions positions, trades;
    char currency[TV_CURRENCY_SIZE], benchmark[TV_SYMBOL_MAX + 1];
    bool has_vol_response;
    double vol_response;
    tv_period replay;
    size_t rate_count, shock_count;
    tv_named_rate rates[TV_NAMED_RATES_MAX];
    tv_shock shocks[TV_SHOCKS_MAX];
} tv_book_request;

/* Reads the members that are there, and so may add to an earlier call's. Each may also be text, as
 * in a URL. */
bool tv_book_request_read(tv_book_request *request, const json_t *members, tv_error *error);
/* Loads "positions" and "add" again from the text that `members` came from, so that a symbol that
 * is named twice is added up. */
bool tv_book_request_keep_repeats(json_t *members, const char *text, size_t size, tv_error *error);
void tv_book_request_free(tv_book_request *request);
