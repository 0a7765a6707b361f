#include "proto/table/cells.h"

#include <csv.h>
#include <stdlib.h>
#include <string.h>

static bool grow(tv_cells *cells) {
    const size_t capacity = cells->capacity ? 2 * cells->capacity : 16;
    tv_span *grown = realloc(cells->cell, capacity * sizeof *grown);
    cells->failed |= !grown;
    if (grown) {
        cells->cell = grown;
        cells->capacity = capacity;
    }
    return grown != NULL;
}

/* Spreadsheets write ="007" or '007 to keep a value as text. */
static tv_span tidy(tv_span text) {
    text = tv_span_trim(text);
    if (tv_span_take_prefix(&text, "=\""))
        tv_span_take_suffix(&text, "\"");
    else if (tv_span_take_prefix(&text, "'"))
        tv_span_take_suffix(&text, "'");
    return text;
}

static inline void add(tv_cells *cells, tv_span text) {
    if (cells->count == cells->capacity && !grow(cells))
        return;
    const bool bare = text.size && tv_is_digit(text.at[0]) && tv_is_digit(text.at[text.size - 1]);
    cells->cell[cells->count++] = bare ? text : tidy(text);
}

static void split_plain(tv_cells *cells, tv_span line, char delimiter) {
    for (const char *end; (end = memchr(line.at, delimiter, line.size));) {
        const size_t size = (size_t)(end - line.at);
        add(cells, (tv_span){line.at, size});
        line = tv_span_after(line, size + 1);
    }
    add(cells, line);
}

static void on_cell(void *text, size_t size, void *context) {
    tv_cells *cells = context;
    const char *copy = (const char *)cells->unquoted.data + cells->unquoted.size;
    tv_put_raw(&cells->unquoted, text, size);
    add(cells, (tv_span){copy, size});
}

static int is_padding(unsigned char c) {
    return c == ' ';
}

static int is_never(unsigned char c) {
    (void)c;
    return 0;
}

static void split_quoted(tv_cells *cells, tv_span line, char delimiter) {
    cells->count = 0;
    tv_bytes_clear(&cells->unquoted);
    struct csv_parser parser;
    /* With room for the whole line, the copies never move. */
    if (!tv_bytes_extend(&cells->unquoted, line.size) || csv_init(&parser, 0) != 0) {
        cells->failed = true;
        return;
    }
    cells->unquoted.size = 0;
    csv_set_delim(&parser, (unsigned char)delimiter);
    csv_set_space_func(&parser, delimiter == ' ' ? is_never : is_padding);
    csv_set_term_func(&parser, is_never);
    csv_set_blk_size(&parser, line.size + 1);
    cells->failed |= csv_parse(&parser, line.at, line.size, on_cell, NULL, cells) != line.size;
    csv_fini(&parser, on_cell, NULL, cells);
    csv_free(&parser);
}

/* A spreadsheet that expected another delimiter saves each whole line as one quoted cell. */
static void unwrap(tv_cells *cells, char delimiter) {
    const tv_span whole = cells->cell[0];
    const tv_bytes holder = cells->unquoted;
    cells->unquoted = cells->unwrapped;
    cells->unwrapped = holder;
    split_quoted(cells, whole, delimiter);
}

static void drop_empty(tv_cells *cells) {
    size_t kept = 0;
    for (size_t i = 0; i < cells->count; i++)
        if (cells->cell[i].size)
            cells->cell[kept++] = cells->cell[i];
    cells->count = kept;
}

bool tv_cells_split(tv_cells *cells, tv_span line, char delimiter) {
    cells->count = 0;
    if (!memchr(line.at, '"', line.size)) {
        split_plain(cells, line, delimiter);
    } else {
        split_quoted(cells, line, delimiter);
        if (cells->count == 1 && memchr(cells->cell[0].at, delimiter, cells->cell[0].size))
            unwrap(cells, delimiter);
    }
    if (delimiter == ' ')
        drop_empty(cells);
    return !cells->failed;
}

void tv_cells_free(tv_cells *cells) {
    free(cells->cell);
    tv_bytes_free(&cells->unquoted);
    tv_bytes_free(&cells->unwrapped);
    *cells = (tv_cells){0};
}

size_t tv_cells_filled(const tv_cells *cells) {
    size_t count = cells->count;
    while (count && !cells->cell[count - 1].size)
        count--;
    return count;
}
