#include "client/reader/table/header.h"

#include <string.h>

/* Notes above a header may look like data ("2024-01-05,10:30"), but not many of them. */
enum { FALSE_STARTS_MAX = 4, NEARBY_ROWS = 3, SCORED_COLUMNS_MAX = 64 };

/* What speaks for a row being the header. */
enum { FOR_FILLED = 1, FOR_BLANK_CORNER = 1, FOR_TICKERS = 2, FOR_TIME = 4, FOR_PRICE = 6 };

static bool names_price(tv_meaning role) {
    return role >= TV_MEANS_ADJUSTED && role <= TV_MEANS_OTHER_PRICE;
}

static bool is_value_column(const tv_cell_grid *grid, size_t column) {
    return grid->columns[column].content == TV_HOLDS_NUMBER && column != grid->anchor;
}

bool tv_header_is_plain(const tv_cells *cells) {
    bool time = false, price = false;
    for (size_t i = 0; i < cells->count && i < SCORED_COLUMNS_MAX; i++) {
        const tv_heading name = tv_heading_read(cells->cell[i]);
        time |= name.exact && name.role == TV_MEANS_TIME;
        price |= name.exact && names_price(name.role);
    }
    return time && price;
}

/* R leaves out the name of the column of row names, so its header is one cell short. */
static size_t shift_of(const tv_cell_grid *grid, const tv_grid_row *row) {
    const tv_grid_row *next = row + 1;
    if (next == grid->rows + grid->row_count || !next->conforms ||
        row->cells.count + 1 != tv_cells_filled(&next->cells))
        return 0;
    const tv_heading first = tv_heading_read(tv_cell(&row->cells, 0));
    if (grid->columns[0].content == TV_HOLDS_DATE)
        return first.role == TV_MEANS_UNKNOWN ? tv_looks_like_ticker(tv_cell(&row->cells, 0))
                                              : first.role <= TV_MEANS_NO_PRICE;
    return grid->anchor > 0 &&
           tv_heading_read(tv_cell(&row->cells, grid->anchor - 1)).role == TV_MEANS_TIME;
}

static tv_span title_in(const tv_grid_row *row, size_t shift, size_t column) {
    return tv_cell(&row->cells, column < shift ? SIZE_MAX : column - shift);
}

/* 0 for a row that cannot be the header. */
static unsigned score(const tv_cell_grid *grid, const tv_grid_row *row) {
    const size_t shift = shift_of(grid, row);
    size_t values = 0, filled = 0, figures = 0, tickers = 0;
    unsigned total = 0;
    for (size_t i = 0; i < grid->column_count && values < SCORED_COLUMNS_MAX; i++) {
        const tv_span title = title_in(row, shift, i);
        const tv_meaning role = tv_heading_read(title).role;
        if (role == TV_MEANS_TIME && grid->columns[i].content >= TV_HOLDS_CLOCK)
            total |= FOR_TIME;
        if (grid->columns[i].content != TV_HOLDS_NUMBER)
            continue;
        values++;
        filled += title.size > 0;
        figures += tv_cell_content(title) >= TV_HOLDS_CLOCK;
        tickers += tv_looks_like_ticker(title);
    }
    bool priced = false;
    for (size_t i = 0; i < grid->column_count && !priced; i++)
        priced = grid->columns[i].content != TV_HOLDS_DATE &&
                 (i != 0 || values == 1 || shift || grid->columns[0].content == TV_HOLDS_NUMBER) &&
                 names_price(tv_heading_read(title_in(row, shift, i)).role);
    const bool blank_corner = !title_in(row, shift, grid->anchor).size;
    if (!values)
        return total;
    if (priced && total)
        return total + FOR_PRICE + FOR_FILLED;
    if (2 * filled < values || (figures && !total && !(blank_corner && figures == values)))
        return 0;
    if (tv_cells_filled(&row->cells) == 1 && grid->column_count > 1 && !shift)
        return 0;
    total += priced ? FOR_PRICE : 0;
    total += blank_corner ? FOR_BLANK_CORNER : 0;
    total += tickers == values ? FOR_TICKERS : 0;
    return total + FOR_FILLED;
}

/* A first row of 0,1,2... only numbers the columns. */
static bool counts_columns(const tv_grid_row *row) {
    for (size_t i = 0; i < row->cells.count; i++) {
        tv_span cell = row->cells.cell[i];
        int64_t value;
        if (!tv_take_digits(&cell, &value) || cell.size || value != (int64_t)i)
            return false;
    }
    return row->cells.count > 2;
}

static bool begins_with_digit(const tv_cell_grid *grid, const tv_grid_row *row) {
    const tv_span cell = tv_cell(&row->cells, grid->anchor);
    return cell.size && tv_is_digit(cell.at[0]);
}

static const tv_grid_row *best_row(const tv_cell_grid *grid) {
    size_t last = grid->row_count;
    while (last && !grid->rows[last - 1].conforms)
        last--;
    const tv_grid_row *best = NULL;
    unsigned best_score = 0;
    for (size_t i = 0, passed = 0; i < last && passed <= FALSE_STARTS_MAX; i++) {
        const tv_grid_row *row = &grid->rows[i];
        passed += row->conforms;
        const unsigned points = row->conforms ? 0 : score(grid, row);
        if (passed ? points > FOR_TIME && points > best_score : points && points >= best_score) {
            best = row;
            best_score = points;
        }
    }
    return best;
}

/* A row just above the data that is data itself, with a damaged time. */
static bool is_damaged_data(const tv_cell_grid *grid, const tv_grid_row *row) {
    size_t numbers = 0;
    for (size_t i = 0; i < grid->column_count; i++) {
        if (!is_value_column(grid, i))
            continue;
        const tv_content content = tv_cell_content(tv_cell(&row->cells, i));
        if (content != TV_HOLDS_NUMBER && content != TV_HOLDS_NOTHING)
            return grid->header && begins_with_digit(grid, row);
        numbers += content == TV_HOLDS_NUMBER;
    }
    return numbers && (begins_with_digit(grid, row) || (grid->header && row == grid->header + 1 &&
                                                        grid->header->cells.cell[0].size));
}

static bool has_title(const tv_cell_grid *grid, const char *title) {
    for (size_t i = 0; i < grid->column_count; i++)
        if (tv_span_equal(grid->columns[i].title, tv_span_of(title)))
            return true;
    return false;
}

static void name_as(tv_grid_column *column, const char *word) {
    const tv_heading meant = tv_heading_read(tv_span_of(word));
    column->name.role = meant.role;
    column->name.words = meant.words;
    column->name.exact = true;
    column->name.stem = meant.stem;
}

/* The short names of bar APIs. Capitals would be tickers, unless all four are there. */
static void name_by_letter(tv_cell_grid *grid) {
    bool bars = grid->column_count <= 12;
    for (const char *letter = "ohlc"; *letter; letter++)
        bars &= tv_grid_keyed(grid, (char[]){*letter, '\0'}) != TV_NO_COLUMN;
    const bool quotes = has_title(grid, "bp") && has_title(grid, "ap");
    static const char letters[] = "tcpohlv";
    static const char *const words[] = {"time", "close", "price", "open", "high", "low", "volume"};
    for (size_t i = 0; i < grid->column_count; i++) {
        tv_grid_column *column = &grid->columns[i];
        const char key = column->name.key[0];
        const char *letter = key && column->title.size == 1 ? strchr(letters, key) : NULL;
        if (quotes && tv_word_in(column->name.key, "bp ap"))
            name_as(column, key == 'b' ? "bid" : "ask");
        else if (bars && column->content == TV_HOLDS_TEXT && tv_word_in(column->name.key, "t s"))
            name_as(column, tv_looks_like_ticker(tv_cell(&grid->rows[grid->row_count - 1].cells, i))
                                ? "ticker"
                                : "status");
        else if (letter && (bars || (column->title.at[0] == key && key != 'c')))
            name_as(column, words[letter - letters]);
    }
}

static void name_columns(tv_cell_grid *grid) {
    const size_t shift = shift_of(grid, grid->header);
    for (size_t i = 0; i < grid->column_count; i++) {
        grid->columns[i].title = title_in(grid->header, shift, i);
        grid->columns[i].name = tv_heading_read(grid->columns[i].title);
    }
    /* Under several header rows, the time's name may be in the last of them. */
    const tv_span below = tv_cell(&grid->rows[grid->first_data - 1].cells, grid->anchor);
    tv_grid_column *anchor = &grid->columns[grid->anchor];
    if (!shift && anchor->name.role != TV_MEANS_TIME &&
        tv_heading_read(below).role == TV_MEANS_TIME) {
        anchor->title = below;
        anchor->name = tv_heading_read(below);
    }
    name_by_letter(grid);
}

void tv_header_find(tv_cell_grid *grid, int64_t header_line) {
    if (header_line < 0 && counts_columns(&grid->rows[0]))
        grid->rows[0].conforms = false;
    else if (header_line < 0)
        grid->header = best_row(grid);
    for (size_t i = 0; i < grid->row_count; i++)
        if ((int64_t)grid->rows[i].line == header_line)
            grid->header = &grid->rows[i];
    const size_t start = grid->header ? (size_t)(grid->header - grid->rows) + 1 : 0;
    size_t first = start;
    while (first < grid->row_count && !grid->rows[first].conforms)
        first++;
    while (first > start && !counts_columns(&grid->rows[first - 1]) &&
           is_damaged_data(grid, &grid->rows[first - 1]))
        first--;
    grid->first_data = first;
    if (grid->header)
        name_columns(grid);
}

static bool lists_tickers(const tv_cell_grid *grid, const tv_grid_row *row) {
    size_t tickers = 0;
    for (size_t i = 0; i < grid->column_count; i++) {
        const tv_span cell = tv_cell(&row->cells, i);
        if (!cell.size || (i == grid->anchor && !tv_looks_like_ticker(cell)))
            continue;
        if (!tv_looks_like_ticker(cell) ||
            (tv_heading_read(cell).words & TV_WORD_CURRENCY && cell.size == 3))
            return false;
        tickers++;
    }
    return tickers > 1;
}

const tv_grid_row *tv_header_symbol_row(const tv_cell_grid *grid, bool *labelled) {
    const tv_grid_row *found = NULL;
    *labelled = false;
    for (size_t i = 0; grid->header && i < grid->first_data; i++) {
        const tv_grid_row *row = &grid->rows[i];
        if (row == grid->header || row - grid->header > NEARBY_ROWS ||
            grid->header - row > NEARBY_ROWS)
            continue;
        const tv_heading corner = tv_heading_read(tv_cell(&row->cells, grid->anchor));
        if (corner.exact && (corner.words & TV_WORD_TICKER) && tv_cells_filled(&row->cells) > 1) {
            *labelled = true;
            return row;
        }
        if (lists_tickers(grid, row))
            found = row;
    }
    return found;
}

tv_span tv_header_symbol_at(const tv_grid_row *symbol_row, size_t column) {
    for (size_t i = column + 1; symbol_row && i-- > 0;) /* a merged cell is saved once */
        if (tv_cell(&symbol_row->cells, i).size)
            return tv_cell(&symbol_row->cells, i);
    return tv_span_of("");
}
