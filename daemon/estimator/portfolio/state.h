/* The inside of tv_book, for this folder alone. */
#pragma once

#include "daemon/estimator/book.h"
#include "daemon/estimator/portfolio/valuation.h"

/* All that is said of one set of positions. Starts zeroed. */
typedef struct {
    tv_valuation valuation;
    tv_portfolio_risk risk;
    bool trusted;
    double *results;
    double *components, *shares, *gains; /* by holding; the last are the scenario's */

    /* The same holdings, where a shock or the benchmark brings in further symbols. */
    tv_valuation context;
    double *changes; /* of the scenario, by member of the valuation that it was worked out on */
    bool *implied;   /* likewise: it had no prices in the period */
    double pnl, hedge;
} tv_book_figures;

struct tv_book {
    tv_book_terms terms;
    tv_panel *panel;
    tv_period_move *moves;
    tv_positions traded; /* the positions with the trades */
    tv_book_figures now, after;
    int64_t first_ns, last_ns; /* of the closes that were replayed */
};

static inline bool tv_book_replays(const tv_book *book) {
    return book->terms.request->replay.from_ns != book->terms.request->replay.to_ns;
}

static inline bool tv_book_has_scenario(const tv_book *book) {
    return book->terms.request->shock_count || tv_book_replays(book);
}

static inline const tv_valuation *tv_figures_context(const tv_book_figures *figures) {
    return figures->context.panel ? &figures->context : &figures->valuation;
}

/* Offers the symbols that a mark, or any of a record's, was valued by. */
bool tv_mark_offer(const tv_bytes *mark, bool (*offer)(void *, const char *), void *context);
bool tv_book_record_offer(const tv_book_record *record, bool (*offer)(void *, const char *),
                          void *context);
