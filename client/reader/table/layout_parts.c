#include "client/reader/table/layout_parts.h"

#include "client/reader/table/header.h"
#include "client/reader/table/shape.h"

#include <stdlib.h>
#include <string.h>

enum { SHAPED_MAX = 32 };

static const uint32_t SIDES = TV_WORD_BID | TV_WORD_ASK | TV_WORD_MID;
/* Words that make a column something else, as in "Prev Open" and "High Time". */
static const uint32_t OTHERS = TV_WORD_OPEN | TV_WORD_EXTREME | TV_WORD_DERIVED | TV_WORD_TIME |
                               TV_WORD_CHANGE | TV_WORD_RETURN | TV_WORD_LOG | TV_WORD_PERCENT |
                               TV_WORD_AMOUNT | TV_WORD_VOLUME | TV_WORD_CLOSE;

/* Sorted by group, so that a series' search does not grow with the table's width. */
typedef struct {
    uint64_t group;
    size_t column;
} member;

typedef struct {
    const tv_layout *layout;
    const tv_cell_grid *grid;
    const tv_series_columns *series;
    const tv_grid_row *symbol_row;
    const member *kin, *kin_end; /* the columns that could be this series' */
    size_t block_from, block_to;
} search;

static bool has_values(const tv_cell_grid *grid, size_t column) {
    for (size_t row = 0; row < grid->body_count; row++)
        if (tv_grid_number(grid, row, column) > 0)
            return true;
    return false;
}

/* Series that are pasted side by side each begin with their own dates. */
static void find_block(search *s) {
    const tv_series_columns *first = s->layout->series, *end = first + s->layout->series_count;
    const tv_series_columns *next = s->series;
    while (next < end && next->time <= s->series->time)
        next++;
    s->block_from = first->time < s->series->time ? s->series->time : 0;
    s->block_to = next < end ? next->time : SIZE_MAX;
}

static bool is_in_block(const search *s, size_t place) {
    return place >= s->block_from && place <= s->block_to;
}

static uint64_t group_of(const search *s, size_t column) {
    if (s->symbol_row)
        return tv_span_hash(tv_header_symbol_at(s->symbol_row, column), 0);
    return s->layout->series_count > 1 ? s->grid->columns[column].name.stem : 0;
}

static int compare_members(const void *a, const void *b) {
    const member *x = a, *y = b;
    if (x->group != y->group)
        return x->group < y->group ? -1 : 1;
    return (x->column > y->column) - (x->column < y->column);
}

static void find_kin(search *s, const member *all) {
    const member own = {group_of(s, s->series->value), s->series->value};
    s->kin = s->kin_end = bsearch(&own, all, s->grid->column_count, sizeof own, compare_members);
    while (s->kin > all && s->kin[-1].group == own.group)
        s->kin--;
    while (s->kin_end < all + s->grid->column_count && s->kin_end->group == own.group)
        s->kin_end++;
}

/* 0 unless the column is this series' own and of the kind `word`; more for a plainer name. */
static unsigned rate(const search *s, size_t place, uint32_t word, uint32_t adjusted) {
    const tv_grid_column *column = &s->grid->columns[place];
    const tv_heading *name = &column->name, *price = &s->grid->columns[s->series->value].name;
    const bool volume = word & TV_WORD_VOLUME;
    if ((name->words & OTHERS) != word || place == s->series->value ||
        tv_layout_is_time(s->layout, place) || column->content == TV_HOLDS_DATE ||
        !tv_span_equal(tv_header_symbol_at(s->symbol_row, place),
                       tv_header_symbol_at(s->symbol_row, s->series->value)))
        return 0;
    if (!volume && ((name->words & SIDES) != (price->words & SIDES) ||
                    (name->words & TV_WORD_ADJUSTED) != adjusted))
        return 0;
    const bool alone = s->layout->series_count == 1 || s->symbol_row;
    const bool kin = name->stem == price->stem;
    /* "High 52" and "24h Volume" are not the bar's. */
    const bool numbered = strpbrk(name->key + (name->key[0] != '\0'), "0123456789") != NULL;
    if (!is_in_block(s, place) || !(kin || (alone && !numbered && (volume || !name->stem))))
        return 0;
    return 1 + 16U * has_values(s->grid, place) + 8U * kin +
           4U * ((name->words & SIDES) == (price->words & SIDES)) +
           2U * ((name->words & TV_WORD_ADJUSTED) == (price->words & TV_WORD_ADJUSTED)) +
           (strcmp(name->key, "tickvol") != 0);
}

static size_t find_named(const search *s, uint32_t word, uint32_t adjusted) {
    size_t best = TV_NO_COLUMN;
    unsigned best_rating = 0;
    for (const member *at = s->kin; at < s->kin_end; at++) {
        const unsigned rating = rate(s, at->column, word, adjusted);
        if (rating > best_rating) {
            best = at->column;
            best_rating = rating;
        }
    }
    return best;
}

static size_t find_action(const search *s, tv_named_action action) {
    const tv_heading *price = &s->grid->columns[s->series->value].name;
    for (const member *at = s->kin; at < s->kin_end; at++)
        if (at->column != s->series->value && is_in_block(s, at->column) &&
            tv_heading_action(&s->grid->columns[at->column].name, price) == action)
            return at->column;
    return TV_NO_COLUMN;
}

static void find_by_name(const search *s, size_t part[TV_PART_COUNT]) {
    uint32_t adjusted = s->grid->columns[s->series->value].name.words & TV_WORD_ADJUSTED;
    if (adjusted && find_named(s, TV_WORD_HIGH, adjusted) == TV_NO_COLUMN) {
        adjusted = 0;
        part[TV_PART_UNADJUSTED] = find_named(s, TV_WORD_CLOSE, 0);
    }
    part[TV_PART_OPEN] = find_named(s, TV_WORD_OPEN, adjusted);
    part[TV_PART_HIGH] = find_named(s, TV_WORD_HIGH, adjusted);
    part[TV_PART_LOW] = find_named(s, TV_WORD_LOW, adjusted);
    part[TV_PART_VOLUME] = find_named(s, TV_WORD_AMOUNT | TV_WORD_VOLUME, 0);
    part[TV_PART_SPLIT] = find_action(s, TV_NAMES_SPLITS);
    part[TV_PART_DIVIDEND] = find_action(s, TV_NAMES_DIVIDENDS);
}

static void find_by_shape(const search *s, size_t part[TV_PART_COUNT]) {
    const tv_cell_grid *grid = s->grid;
    const size_t price = s->series->value;
    size_t columns[SHAPED_MAX], count = 0;
    for (size_t i = 0; i < grid->column_count && count < SHAPED_MAX; i++)
        if (grid->columns[i].content == TV_HOLDS_NUMBER && !tv_layout_is_time(s->layout, i) &&
            (grid->columns[i].name.role == TV_MEANS_UNKNOWN || i == price))
            columns[count++] = i;
    tv_bar_columns bar;
    if (!tv_shape_find_bar(grid, s->layout->time.column, columns, count, &bar) ||
        (price != bar.close && price != bar.adjusted && !(price == bar.open && bar.ends_in_doubt)))
        return;
    part[TV_PART_OPEN] = price == bar.open ? bar.close : bar.open;
    part[TV_PART_HIGH] = bar.high;
    part[TV_PART_LOW] = bar.low;
    part[TV_PART_UNADJUSTED] = price == bar.adjusted ? bar.close : TV_NO_COLUMN;
    if (!grid->header)
        part[TV_PART_VOLUME] = bar.volume;
}

bool tv_layout_find_parts(tv_layout *layout, const tv_cell_grid *grid) {
    bool labelled;
    search s = {
        .layout = layout, .grid = grid, .symbol_row = tv_header_symbol_row(grid, &labelled)};
    member *all = calloc(grid->column_count, sizeof *all);
    if (!all)
        return false;
    for (size_t i = 0; i < grid->column_count; i++)
        all[i] = (member){group_of(&s, i), i};
    qsort(all, grid->column_count, sizeof *all, compare_members);
    for (size_t i = 0; i < layout->series_count; i++) {
        size_t *part = layout->series[i].part;
        s.series = &layout->series[i];
        if (!i || s.series[-1].time != s.series->time)
            find_block(&s);
        find_kin(&s, all);
        const tv_meaning role = grid->columns[s.series->value].name.role;
        if (role == TV_MEANS_OTHER_PRICE) /* a series of opens has no range that ends at it */
            continue;
        find_by_name(&s, part);
        if (part[TV_PART_HIGH] == TV_NO_COLUMN && layout->series_count == 1)
            find_by_shape(&s, part);
    }
    free(all);
    return true;
}

bool tv_layout_choose_parts(tv_layout *layout, const tv_cell_grid *grid,
                            const tv_reader_options *text, tv_error *error) {
    static const char *const flags[] = {"--open-column", "--high-column", "--low-column",
                                        "--volume-column"};
    const char *const wanted[] = {text->open_column, text->high_column, text->low_column,
                                  text->volume_column};
    for (size_t i = TV_PART_OPEN; i <= TV_PART_VOLUME; i++) {
        size_t column = TV_NO_COLUMN;
        if (wanted[i] && strcmp(wanted[i], "none") != 0) {
            if (layout->series_count > 1)
                return TV_FAIL(
                    error, TV_ERR_INVALID,
                    "%s names one column, but several are prices: pick one with --symbol",
                    flags[i]);
            if (!tv_grid_find(grid, flags[i], wanted[i], &column, error))
                return false;
        }
        for (size_t j = 0; wanted[i] && j < layout->series_count; j++)
            layout->series[j].part[i] = column;
    }
    return true;
}
