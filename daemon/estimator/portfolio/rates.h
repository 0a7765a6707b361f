/* Finds the symbols that turn one currency into the book's. */
#pragma once

#include "daemon/estimator/portfolio/holding.h"
#include "proto/book_request.h"

/* One unit is worth `scale` times the product of these prices, each to its power. */
typedef struct {
    const tv_member *legs[TV_RATE_LEGS];
    int power[TV_RATE_LEGS];
    double scale;
} tv_rate;

/* The symbols that might serve come in ranks, the likeliest first. False from `offer` is passed on.
 */
enum { TV_RATE_RANKS = 18 };
typedef bool tv_symbol_offer(void *context, const char *symbol);
bool tv_rate_offer(const tv_book_request *request, const char *currency, const char *book,
                   size_t rank, tv_symbol_offer *offer, void *context);

/* The error names a symbol to feed. */
bool tv_rate_find(const tv_panel *panel, const tv_book_request *request, const char *currency,
                  const char *book, tv_rate *rate, tv_error *error);

/* GBP for GBX, and any other as it is. */
const char *tv_major_currency(const char *currency);
