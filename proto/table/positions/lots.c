/* Lots stand next to their summary, and add up to it. Holdings in several accounts may do so by
 * chance, so the rows must also differ in kind: the lots have a date that the summary lacks, or
 * have a date and no symbol, or the summary says that it is a total. */
#include "proto/table/positions/lots.h"

#include "proto/base/array.h"
#include "proto/table/number.h"
#include "proto/table/positions/kinds.h"

#include <math.h>

#define SUM_TOLERANCE 1e-4 /* each lot's value may be rounded */
enum { LOTS_MAX = 1000, DATED_COLUMNS = 64 };

static bool is_date(tv_span cell) {
    tv_date date;
    return tv_number_mark(cell) == TV_MARK_NOT_A_NUMBER && tv_date_scan(cell, &date) &&
           !date.lone_pair;
}

static uint32_t sum_of(tv_span cell) {
    return tv_is_missing(cell) ? 0 : tv_crc32(cell.at, cell.size);
}

static double size_of(const tv_holding_rows *table, const tv_cells *cells, tv_holding_role role) {
    double size;
    return tv_amount_read(tv_cell(cells, table->columns.of[role]), table->decimal, &size) ? size
                                                                                          : NAN;
}

tv_lot_row tv_lot_row_of(const tv_holding_rows *table, const tv_cells *cells) {
    static const tv_holding_role terms[] = {TV_HOLDS_STRIKE, TV_HOLDS_EXPIRY, TV_HOLDS_DELTA,
                                            TV_HOLDS_SIDE,   TV_HOLDS_TYPE,   TV_HOLDS_UNDERLYING};
    const size_t *of = table->columns.of;
    const tv_span symbol = tv_cell(cells, of[TV_HOLDS_SYMBOL]);
    tv_lot_row row = {.symbol = is_date(symbol) ? 0 : sum_of(symbol),
                      .value = size_of(table, cells, TV_HOLDS_VALUE),
                      .quantity = size_of(table, cells, TV_HOLDS_QUANTITY)};
    for (size_t i = 0; i < TV_COUNT(terms); i++)
        row.terms = 31 * row.terms + sum_of(tv_cell(cells, of[terms[i]]));
    for (size_t i = 0; i < cells->count && i < DATED_COLUMNS; i++) {
        const tv_span cell = cells->cell[i];
        row.dated |= (uint64_t)(i != of[TV_HOLDS_EXPIRY] && is_date(cell)) << i;
        row.says_total |= i != of[TV_HOLDS_SYMBOL] && cell.size <= sizeof "subtotal" &&
                          tv_has_word(cell, "total totals subtotal");
    }
    return row;
}

/* Each size that both have agrees, and there is one. */
static bool adds_up(double value, double quantity, const tv_lot_row *whole) {
    const double errors[] = {fabs(value / whole->value - 1), fabs(quantity / whole->quantity - 1)};
    return fmax(errors[0], errors[1]) <= SUM_TOLERANCE;
}

/* `step` leads away from the summary, for at most `room` rows. A row with no symbol may be a lot
 * only if it has a date, since it might else be another holding, or a total. */
static bool take_lots(tv_lot_row *summary, ptrdiff_t step, size_t room) {
    double value = 0, quantity = 0;
    uint64_t dated = ~summary->dated;
    for (ptrdiff_t count = 1; count <= (ptrdiff_t)room && count <= LOTS_MAX; count++) {
        const tv_lot_row *lot = summary + count * step;
        dated &= lot->dated;
        if (lot->is_lot || lot->says_total ||
            (lot->symbol ? lot->symbol != summary->symbol || lot->terms != summary->terms
                         : step < 0 || !lot->dated))
            return false;
        value += lot->value;
        quantity += lot->quantity;
        if (!adds_up(value, quantity, summary))
            continue;
        const bool sure = dated || summary->says_total || !lot->symbol;
        summary->may_be_sum = !sure && count > 1;
        while (sure && count > 0)
            summary[count-- * step].is_lot = true;
        return sure;
    }
    return false;
}

void tv_lots_find(tv_lot_row *rows, size_t count) {
    for (size_t i = 0; i < count; i++) {
        tv_lot_row *row = &rows[i];
        if (row->symbol && !row->is_lot && !(isnan(row->value) && isnan(row->quantity)) &&
            !take_lots(row, -1, i))
            take_lots(row, 1, count - 1 - i);
    }
}
