#include "daemon/estimator/covariance/alignment.h"

#include "daemon/estimator/calendar/habit.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { ROWS_MAX = TV_GRIDS * TV_GRID_ROWS_MAX };
/* The search for those rows looks this many slots back from the newest. */
enum { SLOTS_BACK = 1 << 16 };

/* A symbol may be this far behind the others with no lapse: feeds are delayed, and closes come in
 * one by one. */
enum { LAPSE_GRACE_SLOTS = 3 };

/* Correlations vary with the time of day. Rows this near to the coming quarter of an hour, on any
 * day, get half of the weighting's `same_time`. */
#define SAME_TIME_WIDTH_S 5400.0
#define SAME_TIME_AHEAD_S 900.0

struct tv_weighting {
    double share[TV_GRIDS]; /* a row weighs share / (age + half_age), its age being in rows */
    double half_age[TV_GRIDS];
    /* Returns are summed over this many adjacent rows, which catches what one symbol shows later
     * than another: after its next trade, or at its next close. */
    unsigned overlap[TV_GRIDS];
    double same_time; /* the extra weight of rows at the present time of day */
};

enum { SHORT_HORIZON_S = 2 * TV_HOUR_S, LONG_HORIZON_DAYS = 5 };

/* The grid nearest to the horizon counts most. The others fill in for a pair that lacks it. */
const tv_weighting *tv_weighting_for(uint32_t days, double open_s) {
    static const tv_weighting minutes = {{1, 1, 0.1}, {40, 30, 20}, {2, 1, 1}, 4},
                              hours = {{0.1, 1, 0.2}, {100, 50, 20}, {3, 1, 1}, 0},
                              one_day = {{0.05, 0.4, 1}, {100, 100, 20}, {3, 2, 1}, 0},
                              few_days = {{0.02, 0.2, 1}, {100, 100, 50}, {3, 2, 2}, 0},
                              weeks = {{0.02, 0.2, 1}, {100, 100, 100}, {3, 2, 4}, 0};
    if (days == 0)
        return open_s < SHORT_HORIZON_S ? &minutes : &hours;
    return days == 1 ? &one_day : days < LONG_HORIZON_DAYS ? &few_days : &weeks;
}

/* Which row each slot of one grid has. */
typedef struct {
    int64_t newest_slot;
    size_t first_row, rows;
    uint16_t back_of[TV_GRID_ROWS_MAX];
    uint16_t row_of[SLOTS_BACK]; /* by slots back, as far as any return lies; from 1, or 0 */
} grid_rows;

/* It is large, so only what is used is cleared. */
typedef struct {
    grid_rows grids[TV_GRIDS];
    double root_weight[ROWS_MAX];
    uint32_t symbols_in[ROWS_MAX];
    /* Of one symbol at a time. */
    tv_slot_return list[TV_RING_LIST_SIZE];
    int8_t codes[ROWS_MAX];
    bool present[ROWS_MAX];
    double column[ROWS_MAX];
} workspace;

static void find_rows(workspace *work, tv_grid_step grid, const tv_returns *returns,
                      size_t symbols) {
    grid_rows *found = &work->grids[grid];
    found->newest_slot = INT64_MIN;
    for (size_t i = 0; i < symbols; i++)
        if (returns[i].started && returns[i].rings[grid].open_slot > found->newest_slot)
            found->newest_slot = returns[i].rings[grid].open_slot;
    const int64_t newest = found->newest_slot;
    int64_t reach = 0;
    for (size_t i = 0; i < symbols; i++) {
        size_t count = tv_returns_list(&returns[i], grid, work->list);
        while (count > 0 && newest - work->list[count - 1].slot >= SLOTS_BACK)
            count--;
        while (count > 0 && reach <= newest - work->list[count - 1].slot)
            found->row_of[reach++] = 0;
        for (size_t k = 0; k < count; k++)
            found->row_of[newest - work->list[k].slot] = 1;
    }
    found->rows = 0;
    for (int64_t back = 0; back < reach; back++)
        if (found->row_of[back] && found->rows < TV_GRID_ROWS_MAX) {
            found->back_of[found->rows++] = (uint16_t)back;
            found->row_of[back] = (uint16_t)found->rows;
        } else {
            found->row_of[back] = 0;
        }
}

static void weigh_rows(workspace *work, tv_grid_step grid, const tv_weighting *weighting) {
    const grid_rows *found = &work->grids[grid];
    const double same_time = grid == TV_GRID_DAYS ? 0 : weighting->same_time;
    for (size_t age = 0; age < found->rows; age++) {
        const double back_s = (double)(found->back_of[age] * tv_grid_step_s(grid));
        const double apart =
            same_time > 0 ? remainder(back_s + SAME_TIME_AHEAD_S, TV_DAY_S) / SAME_TIME_WIDTH_S : 0;
        work->root_weight[found->first_row + age] =
            sqrt(weighting->share[grid] / ((double)age + weighting->half_age[grid]) *
                 (1 + same_time / (1 + apart * apart)));
    }
}

/* Each return goes into its own row and the newer ones that overlap it. */
static void spread(workspace *work, tv_grid_step grid, const tv_returns *returns,
                   unsigned overlap) {
    const grid_rows *found = &work->grids[grid];
    const int64_t newest = found->newest_slot;
    const size_t count = tv_returns_list(returns, grid, work->list), rows = found->rows;
    int8_t *codes = work->codes + found->first_row;
    bool *present = work->present + found->first_row;
    double *column = work->column + found->first_row;
    const double scale = 1 / sqrt(overlap);
    for (size_t k = 0; k < count; k++) {
        const int64_t back = newest - work->list[k].slot;
        if (back >= SLOTS_BACK || !found->row_of[back])
            break;
        const size_t age = found->row_of[back] - 1U;
        present[age] = true;
        codes[age] = work->list[k].code;
        column[age] = scale * work->list[k].code;
    }
    for (size_t age = 0; count > 0 && overlap > 1 && age < rows; age++)
        for (size_t older = age + 1; older < age + overlap && older < rows; older++)
            column[age] += scale * codes[older];
}

static void fill_column(tv_alignment *table, workspace *work, size_t symbol,
                        const tv_returns *returns, const tv_weighting *weighting) {
    const size_t rows = table->rows;
    double *column = memset(work->column, 0, rows * sizeof *column);
    memset(work->codes, 0, rows * sizeof *work->codes);
    memset(work->present, 0, rows * sizeof *work->present);
    for (tv_grid_step grid = 0; grid < TV_GRIDS; grid++)
        spread(work, grid, returns, weighting->overlap[grid]);
    tv_day_rows_set(&table->days, symbol, work->codes + table->first_day_row,
                    work->present + table->first_day_row);
    double square = 0;
    for (size_t first = 0; first < rows; first += TV_ROWS_PER_WORD) {
        uint64_t bits = 0;
        for (size_t row = first + TV_ROWS_PER_WORD; row-- > first;)
            bits = bits << 1 | work->present[row];
        table->present[(symbol * rows + first) / TV_ROWS_PER_WORD] = bits;
        for (size_t row = first; row < first + TV_ROWS_PER_WORD; row++) {
            work->symbols_in[row] += work->present[row];
            column[row] *= work->present[row] ? work->root_weight[row] : 0;
            square += column[row] * column[row];
        }
    }
    const double scale = square > 0 ? TV_COLUMN_NORM / sqrt(square) : 0;
    int16_t *values = table->values + symbol * rows;
    for (size_t row = 0; row < rows; row++)
        values[row] = (int16_t)lrint(scale * column[row]);
}

/* The weight of one grid's rows that the symbol has missed since its last tick. */
static double weigh_lapse(workspace *work, tv_grid_step grid, const tv_returns *returns) {
    const grid_rows *found = &work->grids[grid];
    const int64_t behind = found->newest_slot - returns->rings[grid].open_slot;
    if (behind <= LAPSE_GRACE_SLOTS)
        return 0;
    tv_week_habit habit = {0};
    const tv_grid_step coarse = grid == TV_GRID_DAYS ? TV_GRID_DAYS : TV_GRID_HOURS;
    for (size_t k = tv_returns_list(returns, coarse, work->list); k-- > 0;)
        tv_week_habit_mark(&habit, work->list[k].slot * tv_grid_step_s(coarse));
    double weight = 0;
    for (size_t age = 0; age < found->rows && found->back_of[age] + LAPSE_GRACE_SLOTS < behind;
         age++)
        if (tv_week_habit_is_open(&habit, (found->newest_slot - found->back_of[age]) *
                                              tv_grid_step_s(grid)))
            weight += pow(work->root_weight[found->first_row + age], 2);
    return weight;
}

static void find_lapses(tv_alignment *table, workspace *work, const tv_returns *returns) {
    double total = 0;
    for (size_t row = 0; row < table->rows; row++)
        total += work->root_weight[row] * work->root_weight[row];
    for (size_t i = 0; i < table->symbols && total > 0; i++)
        for (tv_grid_step grid = 0; grid < TV_GRIDS && returns[i].started; grid++)
            table->lapse[i] += weigh_lapse(work, grid, &returns[i]) / total;
}

/* Kish's effective sample size, for a typical symbol. Sums over k rows that overlap vary as
 * (2k^2 + 1) / 3k times fewer independent rows would. */
static void count_observations(tv_alignment *table, const workspace *work,
                               const tv_weighting *weighting) {
    double sum = 0, squares = 0;
    for (tv_grid_step grid = 0; grid < TV_GRIDS; grid++) {
        const grid_rows *found = &work->grids[grid];
        const double k = weighting->overlap[grid], dependence = (2 * k * k + 1) / (3 * k);
        for (size_t row = found->first_row; row < found->first_row + found->rows; row++) {
            const double weight = work->root_weight[row] * work->root_weight[row];
            const double share = (double)work->symbols_in[row] / (double)table->symbols;
            table->independent_rows += share / dependence;
            sum += share * weight;
            squares += share * weight * weight * dependence;
        }
    }
    table->observations = squares > 0 ? sum * sum / squares : 0;
}

static bool start_days(tv_alignment *table, const workspace *work, const tv_weighting *weighting) {
    const grid_rows *found = &work->grids[TV_GRID_DAYS];
    table->first_day_row = found->first_row;
    table->day_overlap = weighting->overlap[TV_GRID_DAYS];
    if (!tv_day_rows_init(&table->days, table->symbols, found->rows))
        return false;
    for (size_t age = 0; age < found->rows; age++)
        table->days.weights[age] = pow(work->root_weight[found->first_row + age], 2);
    return true;
}

bool tv_align(tv_alignment *table, const tv_returns *returns, size_t symbols,
              const tv_weighting *weighting) {
    *table = (tv_alignment){.symbols = symbols};
    workspace *work = malloc(sizeof *work);
    if (!work)
        return false;
    for (tv_grid_step grid = 0; grid < TV_GRIDS; grid++) {
        work->grids[grid].first_row = table->rows;
        find_rows(work, grid, returns, symbols);
        weigh_rows(work, grid, weighting);
        table->rows += work->grids[grid].rows;
    }
    const size_t words = table->rows ? (table->rows - 1) / TV_ROWS_PER_WORD + 1 : 1;
    while (table->rows < words * TV_ROWS_PER_WORD)
        work->root_weight[table->rows++] = 0;
    memset(work->symbols_in, 0, table->rows * sizeof *work->symbols_in);
    table->values = calloc(symbols * table->rows, sizeof *table->values);
    table->present = calloc(symbols * words, sizeof *table->present);
    table->lapse = calloc(symbols, sizeof *table->lapse);
    const bool has_room =
        start_days(table, work, weighting) && table->values && table->present && table->lapse;
    if (has_room)
        find_lapses(table, work, returns);
    for (size_t i = 0; has_room && i < symbols; i++)
        fill_column(table, work, i, &returns[i], weighting);
    count_observations(table, work, weighting);
    free(work);
    return has_room;
}

void tv_alignment_free(tv_alignment *table) {
    free(table->values);
    free(table->present);
    free(table->lapse);
    tv_day_rows_free(&table->days);
}
