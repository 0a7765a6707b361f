#include "client/reader/table/gutters.h"

#include <string.h>

enum { WIDTH_MAX = 4096 };
enum { IN_HEADER = 1, IN_BODY = 2 };

typedef struct {
    size_t from, to; /* in characters */
} gutter;

static bool begins_character(char c) {
    return ((uint8_t)c & 0xC0) != 0x80;
}

static bool is_ragged(const tv_cell_grid *grid) {
    const size_t usual = (grid->header ? grid->header : &grid->rows[grid->body[0]])->cells.count;
    for (size_t row = 0; row < grid->body_count; row++)
        if (grid->rows[grid->body[row]].cells.count != usual)
            return true;
    return false;
}

/* False if the line is too wide, or has a tab. */
static bool mark_used(uint8_t used[WIDTH_MAX], tv_span line, uint8_t mark) {
    size_t place = 0;
    for (size_t i = 0; i < line.size; i++) {
        if (place == WIDTH_MAX || line.at[i] == '\t')
            return false;
        if (begins_character(line.at[i]))
            used[place++] |= line.at[i] != ' ' ? mark : 0;
    }
    return true;
}

/* A word with no data below it, or no name above it, belongs with a neighbour one blank away. */
static void join_words(uint8_t used[WIDTH_MAX]) {
    for (size_t from = 0, to; from < WIDTH_MAX; from = to + 1) {
        uint8_t marks = 0;
        for (to = from; to < WIDTH_MAX && used[to]; to++)
            marks |= used[to];
        if (marks != IN_HEADER && marks != IN_BODY)
            continue;
        const bool left = from > 1 && (used[from - 2] & marks);
        const bool right = to + 1 < WIDTH_MAX && (used[to + 1] & marks);
        if (right && (marks == IN_HEADER || !left))
            used[to] = marks;
        else if (left)
            used[from - 1] = marks;
    }
}

static void list_gutters(tv_gutters *gutters, const uint8_t used[WIDTH_MAX]) {
    for (size_t place = 1, from = 0; place < WIDTH_MAX; place++) {
        if (!used[place] && used[place - 1])
            from = place;
        else if (used[place] && !used[place - 1] && from)
            tv_put_raw(&gutters->places, &(gutter){from, place}, sizeof(gutter));
    }
}

/* Two figures in one column show that the rows were not aligned after all. */
static bool parts_figures(tv_gutters *gutters, tv_span line) {
    line = tv_gutters_cut(gutters, line);
    size_t figures = 0;
    for (size_t at = 0, start = 0; at <= line.size; at++) {
        if (at < line.size && line.at[at] != ' ' && line.at[at] != '\t')
            continue;
        figures += tv_cell_content((tv_span){line.at + start, at - start}) >= TV_HOLDS_NUMBER;
        if (figures > 1)
            return false;
        figures = at < line.size && line.at[at] == '\t' ? 0 : figures;
        start = at + 1;
    }
    return true;
}

/* The lines and the grid's rows are in one order. */
static const tv_line *line_of(const tv_grid_row *row, const tv_line *from, const tv_line *end) {
    while (from + 1 < end && from->number != row->line)
        from++;
    return from;
}

void tv_gutters_find(tv_gutters *gutters, const tv_cell_grid *grid, const tv_line *lines,
                     size_t count) {
    uint8_t used[WIDTH_MAX] = {0};
    const tv_line *const end = lines + count, *line = lines;
    bool aligned = is_ragged(grid);
    if (aligned && grid->header)
        aligned = mark_used(used, line_of(grid->header, lines, end)->text, IN_HEADER);
    for (size_t row = 0; aligned && row < grid->body_count; row++) {
        line = line_of(&grid->rows[grid->body[row]], line, end);
        aligned = mark_used(used, line->text, IN_BODY);
    }
    if (grid->header)
        join_words(used);
    if (aligned)
        list_gutters(gutters, used);
    line = lines;
    for (size_t row = 0; aligned && row < grid->body_count; row++) {
        line = line_of(&grid->rows[grid->body[row]], line, end);
        aligned = parts_figures(gutters, line->text);
    }
    if (!aligned)
        tv_bytes_clear(&gutters->places);
}

void tv_gutters_free(tv_gutters *gutters) {
    tv_bytes_free(&gutters->places);
    tv_bytes_free(&gutters->line);
}

tv_span tv_gutters_cut(tv_gutters *gutters, tv_span line) {
    const gutter *all = (const gutter *)gutters->places.data;
    const size_t count = gutters->places.size / sizeof *all;
    if (!count || !line.size)
        return line;
    tv_bytes_clear(&gutters->line);
    char *copy = (char *)tv_bytes_extend(&gutters->line, line.size);
    if (!copy)
        return line;
    memcpy(copy, line.at, line.size);
    for (size_t i = 0, place = 0, next = 0; i < line.size && next < count; i++) {
        if (place >= all[next].to)
            return line;
        if (place >= all[next].from && copy[i] == ' ') {
            copy[i] = '\t';
            next++;
        }
        place += i + 1 == line.size || begins_character(copy[i + 1]);
    }
    return (tv_span){copy, line.size};
}
