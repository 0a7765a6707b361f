#include "client/reader/table/sample.h"

#include "client/reader/table/grid_build.h"
#include "client/reader/table/inference.h"

#include <stdlib.h>

enum {
    LAYOUT_LINES = 2000,     /* show the layout */
    LAYOUT_LINES_MIN = 50,   /* however long they are */
    LAYOUT_SIZE = 1 << 20,   /* or so many bytes do */
    HELD_SIZE_MAX = 1 << 26, /* of a pipe, while its notation is in doubt */
    RECORD_MIN = 32,         /* bytes in a record of fixed width */
    PATIENCE_MS = 500,       /* with a live feed that never falls quiet */
};

static bool hold(tv_row_sample *sample, const tv_line *line, tv_error *error) {
    if (!sample->count++)
        sample->first_line_ns = tv_monotonic_now_ns();
    tv_put_u64(&sample->held, line->number);
    tv_put_u64(&sample->held, line->text.size);
    tv_put_raw(&sample->held, line->text.at, line->text.size);
    return !sample->held.failed || TV_FAIL_MEMORY(error);
}

static tv_line held_at(const tv_row_sample *sample, size_t *offset) {
    tv_cursor in = {.next = sample->held.data + *offset, .left = sample->held.size - *offset};
    tv_line line = {.number = tv_get_u64(&in)};
    line.text.size = tv_get_u64(&in);
    line.text.at = (const char *)tv_get_raw(&in, line.text.size);
    *offset = sample->held.size - in.left;
    return line;
}

bool tv_sample_replay(tv_row_sample *sample, tv_line *line) {
    if (sample->replayed < sample->held.size) {
        *line = held_at(sample, &sample->replayed);
        return true;
    }
    if (sample->held.data)
        tv_bytes_free(&sample->held);
    return false;
}

/* Builds the grid again with tabs in the gutters, if the table has a fixed width. `cut` then holds
 * the text of its cells. */
static bool build_grid(tv_row_sample *sample, tv_cell_grid *grid, const tv_line *lines,
                       const tv_choices *choices, tv_bytes *cut, tv_error *error) {
    tv_bytes_clear(&sample->gutters.places);
    if (!tv_grid_build(grid, lines, sample->count, choices, error))
        return false;
    if (grid->delimiter == ' ')
        tv_gutters_find(&sample->gutters, grid, lines, sample->count);
    if (!sample->gutters.places.size)
        return true;
    const size_t listed = sample->count * sizeof *lines;
    tv_line *copies = (tv_line *)tv_bytes_extend(cut, listed + sample->held.size);
    if (!copies)
        return TV_FAIL_MEMORY(error);
    char *text = (char *)cut->data + listed;
    for (size_t i = 0; i < sample->count; i++) {
        const tv_span line = tv_gutters_cut(&sample->gutters, lines[i].text);
        copies[i] = (tv_line){{text, line.size}, lines[i].number};
        text = mempcpy(text, line.at, line.size);
    }
    tv_choices tabbed = *choices;
    tabbed.delimiter = '\t';
    tv_grid_free(grid);
    return tv_grid_build(grid, copies, sample->count, &tabbed, error);
}

/* Long lines of one length, with no header, whose fields nothing divides. */
static bool run_together(const tv_cell_grid *grid, const tv_line *lines, size_t count) {
    size_t alike = 0;
    for (size_t i = 0; i < count; i++)
        alike +=
            lines[i].text.size == lines[count / 2].text.size && lines[i].text.size >= RECORD_MIN;
    return count > 2 && alike + 2 >= count && !grid->header &&
           (grid->delimiter == ' ' || grid->column_count == 1);
}

static bool find_layout(tv_row_sample *sample, tv_row_parser *reader, tv_error *error) {
    tv_line *lines = calloc(sample->count + 1, sizeof *lines);
    if (!lines)
        return TV_FAIL_MEMORY(error);
    for (size_t i = 0, offset = 0; i < sample->count; i++)
        lines[i] = held_at(sample, &offset);
    tv_context *context = reader->context;
    tv_cell_grid grid;
    tv_bytes cut = {0};
    tv_layout_free(&reader->layout);
    const size_t remarks = context->remarks.size;
    sample->has_layout = build_grid(sample, &grid, lines, &context->choices, &cut, error) &&
                         tv_layout_infer(&reader->layout, &grid, context, error);
    if (sample->has_layout) {
        if (context->tabulated && (context->lines_added || !grid.header)) /* JSON has no notes */
            reader->layout.first_line = context->lines_added + 1;
        tv_notation_start(&reader->notation, &reader->layout, &grid, &context->choices);
        for (size_t i = 0; grid.header && i < sample->count; i++)
            if (lines[i].number == grid.header->line)
                sample->header = tv_span_excerpt(lines[i].text);
    } else {
        context->remarks.size = remarks;
        if (error->code != TV_ERR_MEMORY && run_together(&grid, lines, sample->count) &&
            !reader->layout.series)
            tv_error_set(error, error->code,
                         "its lines have a fixed width, and their fields run together: divide "
                         "them by the vendor's description, and save them as CSV");
    }
    tv_bytes_free(&cut);
    tv_grid_free(&grid);
    free(lines);
    return sample->has_layout;
}

static bool observe(tv_row_sample *sample, tv_row_parser *reader, const tv_line *line,
                    tv_error *error) {
    tv_cells cells = {0};
    const bool split = tv_cells_split(&cells, tv_gutters_cut(&sample->gutters, line->text),
                                      reader->layout.delimiter);
    if (split && line->number >= reader->layout.first_line)
        tv_notation_observe(&reader->notation, &reader->layout, &cells, line->number);
    tv_cells_free(&cells);
    return split || TV_FAIL_MEMORY(error);
}

static bool wants_more(const tv_row_parser *reader) {
    return tv_notation_wants_more(&reader->notation, &reader->layout);
}

/* A file can be read a second time, so nothing need be held. */
static bool look_ahead(tv_row_sample *sample, tv_row_parser *reader, tv_error *error) {
    const tv_context *context = reader->context;
    tv_lines *lines = tv_lines_create(&context->input, context->choices.text.encoding, error);
    tv_flow flow = lines ? TV_FLOW_DATA : TV_FLOW_FAILED;
    tv_line line;
    for (size_t passed = 0; flow == TV_FLOW_DATA && wants_more(reader); passed++) {
        flow = tv_lines_next(lines, &line, -1, error);
        if (flow == TV_FLOW_DATA && passed >= sample->count &&
            !observe(sample, reader, &line, error))
            flow = TV_FLOW_FAILED;
    }
    tv_lines_destroy(lines);
    return flow != TV_FLOW_FAILED;
}

static bool is_full(const tv_row_sample *sample) {
    if (sample->has_layout)
        return sample->held.size >= HELD_SIZE_MAX;
    return sample->count >= LAYOUT_LINES ||
           (sample->count >= LAYOUT_LINES_MIN && sample->held.size >= LAYOUT_SIZE);
}

/* DATA when all is known, IDLE when more lines are needed. `flow` is how the input stands. */
static tv_flow conclude(tv_row_sample *sample, tv_row_parser *reader, tv_flow flow,
                        tv_error *error) {
    sample->tried = sample->count;
    if (!sample->has_layout && !find_layout(sample, reader, error))
        return flow == TV_FLOW_IDLE && error->code != TV_ERR_MEMORY ? TV_FLOW_IDLE : TV_FLOW_FAILED;
    if (flow == TV_FLOW_DATA && wants_more(reader)) {
        if (!reader->context->input.regular && !is_full(sample))
            return TV_FLOW_IDLE;
        if (reader->context->input.regular && !look_ahead(sample, reader, error))
            return TV_FLOW_FAILED;
    }
    if (tv_notation_settle(&reader->notation, &reader->layout, error))
        return TV_FLOW_DATA;
    return flow == TV_FLOW_IDLE ? TV_FLOW_IDLE : TV_FLOW_FAILED;
}

static void say_waiting(tv_row_sample *sample, tv_context *context, const tv_error *doubt) {
    if (sample->said_waiting || doubt->code == TV_ERR_NOT_FOUND)
        return;
    sample->said_waiting = true;
    tv_remark(context, "waiting for more rows; so far: %s", doubt->message);
}

/* A pipe's first lines are given a moment to be followed by others, which show the order. */
static int wait_ms(const tv_row_sample *sample, int timeout_ms) {
    if (sample->count == sample->tried)
        return timeout_ms;
    const int64_t waited_ms = (tv_monotonic_now_ns() - sample->first_line_ns) / 1000000;
    return waited_ms < PATIENCE_MS ? TV_GRACE_MS : 0;
}

tv_flow tv_sample_study(tv_row_sample *sample, tv_lines *lines, tv_row_parser *reader,
                        int timeout_ms, tv_error *error) {
    for (;;) {
        tv_line line;
        const tv_flow flow = tv_lines_next(lines, &line, wait_ms(sample, timeout_ms), error);
        if (flow == TV_FLOW_FAILED || (flow == TV_FLOW_IDLE && sample->count == sample->tried))
            return flow;
        if (flow == TV_FLOW_DATA) {
            if (!hold(sample, &line, error) ||
                (sample->has_layout && !observe(sample, reader, &line, error)))
                return TV_FLOW_FAILED;
            if (!is_full(sample) && (!sample->has_layout || wants_more(reader)))
                continue;
        }
        const tv_flow outcome = conclude(sample, reader, flow, error);
        if (outcome != TV_FLOW_IDLE)
            return outcome;
        if (flow == TV_FLOW_IDLE) {
            say_waiting(sample, reader->context, error);
            return TV_FLOW_IDLE;
        }
    }
}
