/* Shared by the search for a table's values by name, and that by shape. */
#pragma once

#include "client/reader/table/layout.h"

typedef struct {
    tv_layout *layout;
    const tv_cell_grid *grid;
    tv_context *context;
    tv_error *error;
    const tv_grid_row *symbol_row;
    bool labelled;
    size_t *found, count;   /* the candidates */
    size_t *previous;       /* each row's last of the same symbol */
    size_t stale, livelier; /* a column that was passed over, and why */
} tv_value_search;

/* Names are tried in rounds, each less demanding than the last. */
typedef enum { TV_EXACT_NAMES, TV_ANY_NAMES, TV_EVEN_EMPTY } tv_name_round;

bool tv_holds_values(const tv_cell_grid *grid, size_t column); /* that are not missing or zero */
bool tv_has_role(const tv_value_search *s, size_t place, tv_meaning role, tv_name_round round);
bool tv_are_symbols(const tv_value_search *s); /* whether each candidate stands for one */
/* The ask that goes with a bid: the only one, or the one of the same symbol. */
size_t tv_ask_for(const tv_value_search *s, size_t bid, tv_name_round round);
/* Of the levels of an order book, bid_px_00 and bid_px_01, the best is the quote. */
bool tv_are_book_levels(const tv_value_search *s);
/* The highest bid or the lowest ask, in the first row that has any. */
size_t tv_best_level(const tv_value_search *s, tv_meaning side, tv_name_round round);

/* Each of these ends the search: it sets the layout's series, or fails. */
bool tv_take_one(tv_value_search *s, size_t value, size_t ask);
bool tv_take_candidates(tv_value_search *s, tv_name_round round);
bool tv_refuse_to_choose(const tv_value_search *s);
