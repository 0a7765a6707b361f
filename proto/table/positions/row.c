#include "proto/table/positions/row.h"

#include "proto/table/number.h"
#include "proto/table/positions/kinds.h"

#include <math.h>
#include <string.h>

tv_span tv_position_row_cell(const tv_position_row *r, tv_holding_role role) {
    return tv_cell(r->cells, r->table->columns.of[role]);
}

bool tv_position_size_read(const tv_holding_rows *rows, tv_span cell, double *size,
                           tv_error *error) {
    *size = NAN;
    if (tv_is_missing(cell))
        return true;
    if (memchr(cell.at, '%', cell.size))
        return TV_FAIL(error, TV_ERR_INVALID,
                       "\"%s\" is a share of the whole: give the position in money or in units",
                       tv_span_excerpt(cell).text);
    return tv_amount_read(cell, rows->decimal, size) ||
           TV_FAIL(error, TV_ERR_INVALID, "\"%s\" is not a number with a decimal %s",
                   tv_span_excerpt(cell).text, rows->decimal == '.' ? "point" : "comma");
}

bool tv_sizes_agree(double a, double b) {
    return fabs(a - b) <= TV_TOTAL_TOLERANCE * fabs(b);
}

bool tv_any_cell_has(const tv_cells *cells, const char *words) {
    for (size_t i = 0; i < cells->count; i++)
        if (tv_has_word(cells->cell[i], words))
            return true;
    return false;
}

tv_span tv_position_row_label(const tv_position_row *r) {
    tv_span label = {"", 0};
    if (!tv_is_missing(r->symbol))
        return r->symbol;
    size_t most = 0;
    for (size_t i = 0; i < r->cells->count; i++) {
        const tv_span cell = r->cells->cell[i];
        size_t letters = 0;
        for (size_t k = 0; k < cell.size; k++)
            letters += (unsigned char)cell.at[k] >= 'A';
        if (letters > most && !tv_is_missing(cell) &&
            tv_number_mark(cell) == TV_MARK_NOT_A_NUMBER) {
            most = letters;
            label = cell;
        }
    }
    return label;
}

bool tv_position_row_leave_out(const tv_position_row *r, const char *why, tv_error *error) {
    r->table->passed_over++;
    return tv_positions_leave_out(r->positions, tv_span_excerpt(tv_position_row_label(r)).text,
                                  r->line, why) ||
           TV_FAIL_MEMORY(error);
}

bool tv_position_row_warn(const tv_position_row *r, const char *what, tv_error *error) {
    return tv_positions_warn(r->positions, "line %ju: \"%s\" %s", (uintmax_t)r->line,
                             tv_span_excerpt(tv_position_row_label(r)).text, what) ||
           TV_FAIL_MEMORY(error);
}
