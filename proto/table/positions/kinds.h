/* What a row's words say that it holds. */
#pragma once

#include "proto/table/positions/columns.h"

/* A set of these. */
enum {
    TV_SAYS_STOCK = 1,
    TV_SAYS_FUTURE = 2,
    TV_SAYS_OPTION = 4,
    TV_SAYS_CALL = 8,
    TV_SAYS_PUT = 16,
    TV_SAYS_CASH = 32,
    TV_SAYS_ACCOUNT = 64, /* such as margin, which tells nothing of the holding */
    TV_SAYS_OTHER = 128,  /* something that cannot be priced */
    TV_SAYS_FUND = 256,   /* which has a price, whatever it holds */
    TV_SAYS_UNKNOWN = 512,
};

unsigned tv_type_cell_says(tv_span cell);
/* Whether any word of the text is one of those that spaces separate in `words`. */
bool tv_has_word(tv_span text, const char *words);
/* Whether any cell names a money fund, or a sweep account. */
bool tv_names_money_fund(const tv_cells *cells);
bool tv_is_currency_code(tv_span cell);
