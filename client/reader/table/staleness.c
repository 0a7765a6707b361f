#include "client/reader/table/staleness.h"

#include <math.h>

/* A close is stale beside a last price or a quote that moves this many times as often. A last
 * price may be that of a thin market, so it must not move at all, in as many moves of the other. */
enum { LIVELIER = 10 };
static const double SAME_LEVEL = 2; /* within this factor, an unnamed column may be the price */

typedef struct {
    size_t moves, rival_moves;
    size_t lagged; /* moves to what the rival was in the row before */
    size_t near, placeholders, differences;
} comparison;

static bool is_move(double from, double to) {
    return from != to && from != 0 && to != 0 && fabs(from + to) < TV_PLACEHOLDER_MIN;
}

static comparison compare(const tv_cell_grid *grid, const size_t *previous, size_t column,
                          size_t rival) {
    comparison found = {0};
    for (size_t row = 0; row < grid->body_count; row++) {
        const double own = tv_grid_number(grid, row, column);
        const double other = tv_grid_number(grid, row, rival);
        const double other_before = tv_grid_number(grid, previous[row], rival);
        const bool moved = is_move(tv_grid_number(grid, previous[row], column), own);
        found.moves += moved;
        found.lagged += moved && own == other_before && own != other;
        found.rival_moves += is_move(other_before, other);
        found.near += own < SAME_LEVEL * other && other < SAME_LEVEL * own;
        found.placeholders += !(own > 0 && own < TV_PLACEHOLDER_MIN) && other > 0;
        found.differences += own != other;
    }
    return found;
}

static bool is_intraday(const tv_layout *layout, const tv_cell_grid *grid) {
    tv_date date;
    return layout->time.clock != TV_NO_COLUMN || layout->time.form == TV_TIME_UNIX ||
           layout->time.form == TV_TIME_ARRIVAL ||
           (tv_date_scan(tv_grid_cell(grid, 0, layout->time.column), &date) && date.clock.second);
}

static bool outruns(const tv_layout *layout, const tv_cell_grid *grid, const size_t *previous,
                    size_t column, size_t rival) {
    const tv_meaning own = grid->columns[column].name.role, role = grid->columns[rival].name.role;
    const comparison found = compare(grid, previous, column, rival);
    const bool close = own <= TV_MEANS_CLOSE;
    const bool void_all_along = found.placeholders == grid->body_count;
    if (role == TV_MEANS_UNKNOWN)
        return !found.moves && found.rival_moves >= LIVELIER &&
               (void_all_along || 2 * found.near > grid->body_count);
    if (void_all_along || (found.lagged > 1 && 10 * found.lagged >= 9 * found.moves && close &&
                           role <= TV_MEANS_PRICE))
        return true;
    /* The first rows of a live feed cannot show it, but a close within the day is an old one. */
    if (!found.moves && close && role <= TV_MEANS_PRICE && found.differences)
        return found.rival_moves > 1 || (role == TV_MEANS_LAST && is_intraday(layout, grid));
    return found.rival_moves >= LIVELIER &&
           (close ? found.rival_moves > LIVELIER * found.moves : !found.moves);
}

size_t tv_find_livelier(const tv_layout *layout, const tv_cell_grid *grid, const size_t *previous,
                        size_t column) {
    const tv_meaning own = grid->columns[column].name.role;
    size_t moves = 0;
    for (size_t row = 0; row < grid->body_count && own > TV_MEANS_CLOSE && !moves; row++)
        moves +=
            is_move(tv_grid_number(grid, previous[row], column), tv_grid_number(grid, row, column));
    for (size_t i = 0; i < grid->column_count && !moves; i++) {
        const tv_heading *name = &grid->columns[i].name;
        const bool could_be_price =
            name->role == TV_MEANS_UNKNOWN || (name->role > own && name->role <= TV_MEANS_MID);
        if (could_be_price && grid->columns[i].content == TV_HOLDS_NUMBER &&
            !tv_layout_is_time(layout, i) && outruns(layout, grid, previous, column, i))
            return i;
    }
    return TV_NO_COLUMN;
}
