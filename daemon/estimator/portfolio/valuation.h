/* Positions at the latest prices, with a panel of just the symbols that move them. */
#pragma once

#include "daemon/estimator/portfolio/holding.h"
#include "proto/book_request.h"

#define TV_ONLY_CASH                                                                               \
    "it has no positions but cash, which is at risk only in a book of another currency: name "     \
    "that with --currency"

/* What all the valuations of one book share. */
typedef struct {
    const tv_book_request *request;
    const tv_panel *panel;           /* of every symbol that was asked for */
    char currency[TV_CURRENCY_SIZE]; /* empty if nothing names it */
    double vol_response;
} tv_book_terms;

/* Starts zeroed. */
typedef struct {
    tv_panel *panel;
    tv_holding *holdings;
    size_t count;
    double *exposure; /* by member: the book's gain when it changes by 1 */
    double value, gross;
    bool reprices;
    tv_positions remarks; /* only its lists */
} tv_valuation;

/* The one that is asked for, or else the one that all the values are in. */
bool tv_book_currency(const tv_book_request *request, char currency[TV_CURRENCY_SIZE],
                      tv_error *error);

/* With `in_context`, the panel also has the benchmark and the symbols that are shocked. */
bool tv_valuation_make(tv_valuation *valuation, const tv_book_terms *terms,
                       const tv_positions *positions, bool in_context, tv_error *error);
void tv_valuation_free(tv_valuation *valuation);
