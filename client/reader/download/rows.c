#include "client/reader/download/rows.h"

#include "client/reader/text/names.h"
#include "proto/base/decimal.h"
#include "proto/table/source/tabbed.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { LEARNED_ROWS = 2000, COLUMNS_MAX = 50000, NESTING_MAX = 3, NAME_SIZE = 256 };
static const char symbol_name[] =
    "symbol "; /* no key of the rows' own, and "symbol" once trimmed */

typedef struct {
    size_t start, size;
} place;

typedef struct {
    const tv_list *list;
    tv_token container;
    const char *name; /* of a column of scalars */
    tv_walk walk;
} cursor;

bool tv_rows_want_more(const tv_rows *rows) {
    return rows->out || rows->count < LEARNED_ROWS;
}

static void put_cell(tv_rows *rows, tv_span name, tv_span text, bool number) {
    uint32_t column;
    if (!rows->out) {
        rows->titled |= name.size && name.at[0] != '\t' && name.at != symbol_name;
        if (rows->names.count <= COLUMNS_MAX && !tv_symbols_add(&rows->names, name, &column))
            rows->cells.failed = true;
    } else if (tv_symbols_find(&rows->names, name, &column) && !rows->places.failed) {
        const size_t start = rows->cells.size;
        if (number)
            tv_put_tabbed_number(&rows->cells, text.at, text.size);
        else
            tv_put_tabbed_text(&rows->cells, text.at, text.size, false);
        ((place *)rows->places.data)[column] = (place){start, rows->cells.size - start};
    }
}

static size_t name_position(const tv_rows *rows, size_t position, char name[NAME_SIZE]) {
    if (position < rows->titles.size / sizeof(tv_word))
        return (size_t)(stpcpy(name, ((const tv_word *)rows->titles.data)[position].text) - name);
    name[0] = '\t';
    return 1 + tv_format_u64(name + 1, position);
}

/* Members of members are named as mid.c is. Of an array within a row, only the first counts. */
static void put_value(tv_rows *rows, tv_walk *walk, char name[NAME_SIZE], size_t size,
                      size_t depth) {
    const tv_token token = tv_walk_value(walk);
    if (token <= TV_TOKEN_WORD) {
        if (size)
            put_cell(rows, (tv_span){name, size}, tv_word_span(&walk->word),
                     token == TV_TOKEN_WORD);
        return;
    }
    tv_word key;
    for (size_t i = 0; token != TV_TOKEN_NONE && tv_walk_next(walk, token, &key); i++) {
        if (token == TV_TOKEN_ARRAY && !depth) {
            put_value(rows, walk, name, name_position(rows, i, name), NESTING_MAX);
        } else if (depth >= NESTING_MAX || (token == TV_TOKEN_ARRAY && i) ||
                   size + 1 + key.size >= NAME_SIZE) {
            tv_walk_skip(walk, tv_walk_value(walk));
        } else {
            const size_t joint = size && key.size;
            name[size] = '.';
            memcpy(name + size + joint, key.text, key.size);
            put_value(rows, walk, name, size + joint + key.size, depth + 1);
        }
    }
}

static void begin_row(tv_rows *rows) {
    rows->cells.size = rows->places.size = 0;
    const size_t size = rows->out ? rows->names.count * sizeof(place) : 0;
    uint8_t *room = size ? tv_bytes_extend(&rows->places, size) : NULL;
    if (room)
        memset(room, 0, size);
}

static bool refuse_width(tv_error *error) {
    return TV_FAIL(error, TV_ERR_LIMIT, "the JSON has over %d columns: split the download",
                   COLUMNS_MAX);
}

static bool end_row(tv_rows *rows, tv_error *error) {
    rows->count++;
    if (rows->names.count > COLUMNS_MAX)
        return refuse_width(error);
    if (rows->cells.failed || rows->places.failed)
        return TV_FAIL_MEMORY(error);
    if (!rows->out)
        return true;
    tv_bytes *out = &rows->out->tail;
    for (uint32_t i = 0; i < rows->names.count; i++) {
        const place *cell = (const place *)rows->places.data + i;
        if (i)
            tv_put_u8(out, '\t');
        if (cell->size)
            tv_put_raw(out, rows->cells.data + cell->start, cell->size);
    }
    tv_put_u8(out, '\n');
    return tv_spool_settle(rows->out, error);
}

bool tv_rows_add_value(tv_rows *rows, tv_walk *walk, tv_error *error) {
    char name[NAME_SIZE];
    begin_row(rows);
    put_value(rows, walk, name, 0, 0);
    return walk->state ? walk->state != TV_WALK_FAILED : end_row(rows, error);
}

/* Each is a text, or an object with a member "name". */
static bool read_titles(tv_rows *rows, tv_walk *walk) {
    const tv_token container = tv_walk_value(walk);
    for (tv_word key; tv_walk_next(walk, container, &key);) {
        const tv_token token = tv_walk_value(walk);
        tv_word title = token <= TV_TOKEN_WORD ? walk->word : (tv_word){0};
        for (size_t i = 0; (token == TV_TOKEN_OBJECT || token == TV_TOKEN_ARRAY) &&
                           tv_walk_next(walk, token, &key);
             i++) {
            const tv_token member = tv_walk_value(walk);
            if (member == TV_TOKEN_TEXT && (!i || strcmp(key.text, "name") == 0))
                title = walk->word;
            tv_walk_skip(walk, member);
        }
        if (rows->titles.size < COLUMNS_MAX * sizeof title)
            tv_put_raw(&rows->titles, &title, sizeof title);
    }
    return !rows->titles.failed || TV_FAIL_MEMORY(walk->error);
}

static bool zip(tv_rows *rows, cursor *cursors, size_t count, tv_error *error) {
    const tv_list *lead = cursors->list;
    for (uint64_t row = 0; row < lead->count && tv_rows_want_more(rows); row++) {
        tv_word lead_key = {0}, key;
        begin_row(rows);
        for (cursor *at = cursors; at < cursors + count; at++) {
            tv_word *own = at == cursors ? &lead_key : &key;
            if (!tv_walk_next(&at->walk, at->container, own))
                return at->walk.state != TV_WALK_FAILED;
            if (own->size && lead_key.size && strcmp(own->text, lead_key.text) != 0)
                return TV_FAIL(error, TV_ERR_INVALID,
                               "the columns do not have the same keys, as \"%s\" and \"%s\": save "
                               "the data as rows",
                               tv_span_excerpt(tv_word_span(&lead_key)).text,
                               tv_span_excerpt(tv_word_span(own)).text);
            if (at == cursors && lead->dated_keys)
                put_cell(rows, tv_span_of("time "), tv_word_span(own), false);
            char name[NAME_SIZE];
            const size_t size = (size_t)(stpcpy(name, at->name) - name);
            put_value(rows, &at->walk, name, size, size ? NESTING_MAX : 0);
            if (at->walk.state == TV_WALK_FAILED)
                return false;
        }
        if (lead->symbol[0])
            put_cell(rows, tv_span_of(symbol_name), tv_span_of(lead->symbol), false);
        if (!end_row(rows, error))
            return false;
    }
    return true;
}

static void open_cursor(cursor *at, const tv_list *list, const tv_spool *json, tv_error *error) {
    at->list = list;
    at->name = list->elements != TV_TOKEN_WORD ? "" : list->key[0] ? list->key : "value";
    if (*at->name && list->dated && !list->dated_keys &&
        tv_heading_read(tv_span_of(at->name)).role != TV_MEANS_TIME && strcmp(at->name, "t") != 0)
        at->name = "time";
    tv_walk_start(&at->walk, json, list->offset, error);
    at->container = tv_walk_value(&at->walk);
}

bool tv_rows_add_list(tv_rows *rows, const tv_spool *json, const tv_survey *survey,
                      const tv_list *lead, tv_error *error) {
    size_t count, used = 1;
    const tv_list *lists = tv_survey_lists(survey, &count), *of_rows = lead;
    for (size_t i = lead->near_from; i < lead->near_to; i++)
        used += tv_plan_is_beside(&lists[i], lead);
    if (used > COLUMNS_MAX)
        return refuse_width(error);
    cursor *cursors = malloc((used + 1) * sizeof *cursors);
    if (!cursors)
        return TV_FAIL_MEMORY(error);
    open_cursor(cursors, lead, json, error);
    used = 1;
    for (const tv_list *at = lists + lead->near_from; at < lists + lead->near_to; at++) {
        const bool scalars = at->elements == TV_TOKEN_WORD;
        if (!tv_plan_is_beside(at, lead) || (!scalars && of_rows != lead))
            continue;
        of_rows = scalars ? of_rows : at;
        open_cursor(&cursors[used++], at, json, error);
    }
    const tv_list *names = tv_plan_names(survey, of_rows);
    tv_bytes_clear(&rows->titles);
    if (names)
        tv_walk_start(&cursors[used].walk, json, names->offset, error);
    const bool added = tv_plan_check_lengths(survey, lead, error) &&
                       (!names || read_titles(rows, &cursors[used].walk)) &&
                       zip(rows, cursors, used, error);
    free(cursors);
    return added;
}

uint32_t tv_rows_symbol_column(const tv_rows *rows) {
    uint32_t column;
    return tv_symbols_find(&rows->names, tv_span_of(symbol_name), &column) ? column + 1 : 0;
}

void tv_rows_write_to(tv_rows *rows, tv_spool *out) {
    rows->out = out;
    rows->count = 0;
    for (uint32_t i = 0; rows->titled && i < rows->names.count; i++) {
        const char *name = rows->names.names[i];
        tv_put_tabbed_text(&out->tail, name, name[0] == '\t' ? 0 : strlen(name), false);
        tv_put_u8(&out->tail, i + 1 < rows->names.count ? '\t' : '\n');
    }
}

void tv_rows_free(tv_rows *rows) {
    tv_symbols_free(&rows->names);
    tv_bytes_free(&rows->cells);
    tv_bytes_free(&rows->places);
    tv_bytes_free(&rows->titles);
}
