/* A book: positions, what they could lose, and how past forecasts of that fared. docs/book.md gives
 * the answer's members, and docs/methods.md how they are found. */
#pragma once

#include "daemon/estimator/risk.h"
#include "proto/book_request.h"

/* A symbol's move from its first close in a period to its last. Starts zeroed. */
typedef struct {
    int64_t first_ns, last_ns;
    double first, last; /* prices, where `first` is in the last one's shares */
    double returns;     /* of a symbol that has no prices */
    bool seen;
} tv_period_move;

/* Takes the symbol's ticks in order. Splits and rolls that the prices show are taken out. */
void tv_period_move_add(tv_period_move *move, const tv_period *period, const tv_tick *tick,
                        const tv_events *events, const char *symbol);

/* What a book did on one trading day. NaN is unknown. */
typedef struct {
    int64_t time_ns;
    double value, pnl, quantile_1d;
    uint64_t breaches;
} tv_book_day;

typedef struct tv_book_record tv_book_record;

tv_book_record *tv_book_record_create(void);         /* NULL when out of memory */
void tv_book_record_destroy(tv_book_record *record); /* NULL is fine */
void tv_book_record_save(const tv_book_record *record, tv_bytes *out);
/* NULL on failure, as when it is damaged. */
tv_book_record *tv_book_record_load(tv_cursor in, tv_error *error);
/* Oldest first. The last changes until a later day begins. */
size_t tv_book_record_day_count(const tv_book_record *record);
tv_book_day tv_book_record_day(const tv_book_record *record, size_t index);

typedef struct tv_book tv_book;

/* The request outlives the book, and so does `record` unless it is NULL. NULL on failure. */
tv_book *tv_book_create(const tv_book_request *request, const tv_book_record *record,
                        const tv_panel_spec *spec, tv_error *error);
void tv_book_destroy(tv_book *book); /* NULL is fine */

/* Every symbol that it may need, for the caller to set. Most spellings of a rate stay unknown. */
tv_panel *tv_book_panel(const tv_book *book);
/* For a replay, the caller fills in these too. They are in the panel's order. */
tv_period_move *tv_book_moves(const tv_book *book);

/* This takes time as the cube of the count of symbols. A symbol or a rate that is lacking is
 * TV_ERR_NOT_FOUND, with its name. It may be called again once the panel has been set anew. */
bool tv_book_assess(tv_book *book, tv_error *error);
/* The conditions of the symbols that it holds, even after a failure. NULL if it never got to them.
 */
const tv_panel_facts *tv_book_facts(const tv_book *book);

/* The rest is for a book that has been assessed. */

tv_portfolio_risk *tv_book_risk(tv_book *book);
/* False while the symbols that are warming make up most of its risk. */
bool tv_book_is_trusted(const tv_book *book, tv_error *why);
void tv_put_book_members(tv_bytes *out, const tv_book *book);
/* A new reference to the array of sentences that is the member "warnings", or NULL. */
json_t *tv_book_warnings(const tv_book *book);

/* Scores the forecasts that have come due, notes today's, and gives each of the book's forecasts
 * its record. False when out of memory. */
bool tv_book_record_add(tv_book_record *record, tv_book *book);

/* Only the last of those, for each forecast whose horizon the record has. */
void tv_book_record_show(const tv_book_record *record, tv_book *book);

/* Replaces `mark` by the positions as they are valued now. */
void tv_book_mark(const tv_book *book, tv_bytes *mark);
/* What the positions of an earlier mark have gained since. NaN if that cannot be told. */
double tv_book_profit(const tv_book *book, const tv_bytes *mark);
