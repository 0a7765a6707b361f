/* Where a table keeps each part of a tick. Columns count from 0, or are TV_NO_COLUMN. */
#pragma once

#include "client/reader/table/selection.h"

typedef enum {
    TV_TIME_DATES,  /* spelled out, perhaps with the time of day in another column */
    TV_TIME_DIGITS, /* the same, as 230201 or 01022023 */
    TV_TIME_UNIX,
    TV_TIME_EXCEL,   /* days since 1899-12-30 */
    TV_TIME_PERIODS, /* 2024 or 202401 */
    TV_TIME_PARTS,   /* year, month and day, each in a column */
    TV_TIME_ROWS,    /* none: one row a day */
    TV_TIME_ARRIVAL,
} tv_time_form;

typedef enum {
    TV_CLOCK_SPELLED,
    TV_CLOCK_IN_HOURS,
    TV_CLOCK_IN_DAYS,
    TV_CLOCK_IN_MILLISECONDS,
} tv_clock_form;

typedef struct {
    tv_time_form form;
    size_t column, month, day, clock, minute, millisecond;
    tv_clock_form clock_form;
    size_t clock_width; /* of a time of day in bare digits */
    size_t date_width;  /* of such a date */
    tv_date_order date_order;
    bool midnights; /* each time stands for the date that it shows, whatever its offset */
} tv_time_layout;

/* The columns of a bar besides its price. */
typedef enum {
    TV_PART_OPEN,
    TV_PART_HIGH,
    TV_PART_LOW,
    TV_PART_VOLUME,
    TV_PART_UNADJUSTED, /* the close that goes with those, where the price is an adjusted one */
    TV_PART_SPLIT,
    TV_PART_DIVIDEND,
    TV_PART_COUNT,
} tv_bar_part;

/* One tick of each row. */
typedef struct {
    size_t time;       /* differs from the layout's where each series has dates of its own */
    size_t value, ask; /* the price, the return or the bid; and the ask */
    uint32_t symbol;   /* unless the layout has a column for it */
    size_t part[TV_PART_COUNT];
} tv_series_columns;

typedef struct {
    char delimiter;
    uint64_t first_line;         /* of data */
    size_t min_cells, max_cells; /* a row outside these may have its cells in the wrong columns */
    tv_time_layout time;
    tv_tick_kind kind;
    tv_series_columns *series;
    size_t series_count;
    tv_selection selection;
    size_t symbol, subsymbol; /* the second, if any, is joined to the first with a colon */
    size_t seq, dt;
    size_t bid, ask; /* beside a price: for the rows where that is zero */
    size_t spot, strike, expiry, rate, yield, type; /* of options */
    tv_return_unit return_unit;                     /* of a cell without a percent sign */
    char likelier_decimal; /* for a bar's parts, until a price shows the mark */
    bool daily;            /* a bar or a return a day at most */
    bool signed_prices;    /* a minus sign only marks the middle of a quote */
    bool sparse_quotes;    /* an empty side is one that has not changed */
} tv_layout;

void tv_layout_free(tv_layout *layout);

bool tv_layout_is_time(const tv_layout *layout, size_t column);
bool tv_layout_is_free(const tv_layout *layout, size_t column); /* no time, and no value so far */
bool tv_layout_has_dates_only(const tv_layout *layout, const tv_cell_grid *grid);
/* Whether two rows of the body spell the same time. */
bool tv_layout_same_time(const tv_layout *layout, const tv_cell_grid *grid, size_t a, size_t b);
