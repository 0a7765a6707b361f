#include "client/reader/table/layout_series.h"

#include "proto/base/array.h"

#include <math.h>
#include <stdlib.h>

enum { COLUMNS_MAX = 40, NEIGHBOURS = 16, JUMPS_MIN = 3, SCATTER_ROWS_MIN = 100 };
/* In log price. Rows of one time that a column tells apart are different series beyond the first.
 * Where no column does, it takes the second, and at different times the third. */
static const double TWINS_APART_MIN = 0.005, UNTOLD_APART_MIN = 0.02, JUMP_MIN = 0.2;
/* Such a distance is this many times a series' own step, so not the bounce on a coarse grid. */
static const double OWN_STEPS = 10;
/* Trades bounce across a spread that is narrower than the first. In 16 steps a random walk gets 4
 * times as far as in one, well over the second. */
static const double SCATTER_MIN = 0.01, WANDERING = 1.2;
/* Of the steps. One stray print in twenty ticks makes fewer wide ones, and is for the estimator. */
static const double WIDE_SHARE_MIN = 0.125;

typedef struct {
    const tv_layout *layout;
    const tv_cell_grid *grid;
    size_t *previous; /* row of the same symbol */
    size_t *twins;    /* row of the same symbol and time; the row itself if there is none */
    double *levels;   /* log prices */
} rows;

static double price_distance(const rows *r, size_t a, size_t b) {
    return fabs(r->levels[a] - r->levels[b]);
}

static bool are_closes(const rows *r) {
    return r->grid->columns[r->layout->series[0].value].name.words & TV_WORD_CLOSE;
}

static bool has_few_values(const tv_cell_grid *grid, size_t column) {
    size_t *previous = tv_grid_chain(grid, &column, 1), repeats = 0;
    for (size_t row = 0; previous && row < grid->body_count; row++)
        repeats += previous[row] != row;
    free(previous);
    return 2 * repeats >= grid->body_count;
}

/* Whether rows share a symbol and a time, and this column tells them apart, as an expiry or a
 * share class does. So do the venues and sides of trades, but those agree on the price, or say
 * what they are. One day has one close, so among closes a single such pair is enough. */
static bool tells_twins_apart(const rows *r, size_t column) {
    const tv_cell_grid *grid = r->grid;
    const bool is_expiry = grid->columns[column].name.words & TV_WORD_EXPIRY;
    if (!is_expiry && (grid->columns[column].content != TV_HOLDS_TEXT ||
                       tv_is_side(tv_grid_cell(grid, 0, column))))
        return false;
    size_t pairs = 0, apart = 0, far = 0, far_apart = 0;
    for (size_t row = 1; row < grid->body_count; row++) {
        const size_t twin = r->twins[row];
        if (twin == row)
            continue;
        const bool differs =
            !tv_span_equal(tv_grid_cell(grid, row, column), tv_grid_cell(grid, twin, column));
        const bool is_far = price_distance(r, row, twin) > TWINS_APART_MIN;
        pairs++;
        apart += differs;
        far += is_far;
        far_apart += differs && is_far;
    }
    const bool closes = are_closes(r);
    const bool many =
        3 * pairs >= grid->body_count && 10 * apart >= 9 * pairs &&
        (is_expiry || closes || tv_layout_has_dates_only(r->layout, grid) || 10 * far >= 9 * pairs);
    return (many || (closes && far && 10 * far_apart >= 9 * far)) && has_few_values(grid, column);
}

/* The least distance from a row's price to that of one of the last `count` rows of its symbol. */
static double nearest_distance(const rows *r, size_t row, size_t count, bool ignore_equal) {
    double nearest = INFINITY;
    for (size_t at = row; r->previous[at] != at && count--;) {
        at = r->previous[at];
        const double distance = price_distance(r, row, at);
        nearest = distance > 0 || !ignore_equal ? fmin(nearest, distance) : nearest;
    }
    return nearest;
}

static double find_grid_step(const rows *r) {
    double step = INFINITY;
    for (size_t row = 1; row < r->grid->body_count; row++)
        step = fmin(step, nearest_distance(r, row, NEIGHBOURS, true));
    return step;
}

/* Whether many rows lie far from their twin, or jump from the row before and land close to an
 * earlier one. */
static bool keeps_jumping(const rows *r, double grid_step, bool at_any_time) {
    size_t jumps = 0;
    for (size_t row = 1; row < r->grid->body_count; row++) {
        const bool twin = r->twins[row] != row;
        const double jump = price_distance(r, row, twin ? r->twins[row] : r->previous[row]);
        const bool off_grid = jump > OWN_STEPS * grid_step;
        jumps += twin ? jump > UNTOLD_APART_MIN && (off_grid || are_closes(r))
                      : at_any_time && off_grid && jump > JUMP_MIN &&
                            jump > OWN_STEPS * nearest_distance(r, row, NEIGHBOURS, false);
    }
    return jumps >= JUMPS_MIN && 3 * jumps >= r->grid->body_count;
}

/* A price wanders, so that it gets further in many steps than in one. Orders scatter about it. */
static bool scatters(const rows *r, double grid_step) {
    const double spread = fmax(SCATTER_MIN, OWN_STEPS * grid_step);
    double near = 0, far = 0, count = 0, wide = 0;
    for (size_t row = 0; row < r->grid->body_count; row++) {
        size_t earlier = row;
        for (size_t back = 0; back < NEIGHBOURS; back++)
            earlier = r->previous[earlier];
        const double steps[] = {price_distance(r, row, r->previous[row]),
                                price_distance(r, row, earlier)};
        if (earlier == r->previous[earlier] || !isfinite(steps[0] + steps[1]))
            continue;
        near += fmin(steps[0], JUMP_MIN);
        far += fmin(steps[1], JUMP_MIN);
        wide += steps[0] > spread;
        count++;
    }
    return count >= SCATTER_ROWS_MIN && near > count * spread && wide > WIDE_SHARE_MIN * count &&
           far < WANDERING * near;
}

static bool check(const rows *r, const tv_reader_options *text, tv_error *error) {
    const tv_layout *layout = r->layout;
    const tv_cell_grid *grid = r->grid;
    for (size_t row = 0; row < grid->body_count; row++)
        r->levels[row] = log(tv_grid_number(grid, row, layout->series[0].value));
    for (size_t i = 0; i < grid->column_count && i < COLUMNS_MAX; i++) {
        if (!tv_layout_is_free(layout, i) || !tells_twins_apart(r, i))
            continue;
        char symbol[TV_NUMBER_SIZE + 1] = "";
        if (layout->symbol != TV_NO_COLUMN)
            symbol[tv_format_u64(symbol, layout->symbol + 1)] = ',';
        return TV_FAIL(error, TV_ERR_INVALID,
                       "ambiguous: %s seems to part rows of one symbol and time into several "
                       "series; pick one with --where '%zu=%s', make each a symbol with "
                       "--symbol-column %s%zu, or give --symbol-column none",
                       tv_grid_label(grid, i).text, i + 1,
                       tv_span_excerpt(tv_grid_cell(grid, 0, i)).text, symbol, i + 1);
    }
    const double grid_step = find_grid_step(r);
    const bool guessed_trades = layout->kind == TV_TICK_PRICE && !text->price_column &&
                                !are_closes(r) && !tv_layout_has_dates_only(layout, grid);
    return layout->kind == TV_TICK_RETURN ||
           !(keeps_jumping(r, grid_step, !text->price_column) ||
             (guessed_trades && scatters(r, grid_step))) ||
           TV_FAIL(error, TV_ERR_INVALID,
                   "ambiguous: %s keeps jumping between far-apart prices, as if the rows were of "
                   "several instruments or of an order book; name the column that tells them "
                   "apart with --symbol-column, or give --symbol-column none",
                   tv_grid_label(grid, layout->series[0].value).text);
}

bool tv_layout_check_one_series(const tv_layout *layout, const tv_cell_grid *grid,
                                const tv_reader_options *text, tv_error *error) {
    const tv_time_layout *time = &layout->time;
    const size_t key[] = {layout->symbol, time->column, time->month,
                          time->day,      time->clock,  time->minute};
    const rows r = {layout, grid, tv_grid_chain(grid, key, 1),
                    tv_grid_chain(grid, key, TV_COUNT(key)),
                    calloc(grid->body_count, sizeof *r.levels)};
    const bool single =
        r.previous && r.twins && r.levels ? check(&r, text, error) : TV_FAIL_MEMORY(error);
    free(r.previous);
    free(r.twins);
    free(r.levels);
    return single;
}
