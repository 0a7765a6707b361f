#include "client/reader/table/sheet.h"

#include "client/reader/table/header.h"
#include "client/reader/table/sample.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Text after the last row of data is a footer, and before more data it is a bad row. So many such
 * lines can wait to learn which they are. */
enum { NOTES_MAX = 64 };

static const char summaries[] = "total totals totale sum summe somme suma gesamt totaal average "
                                "avg mean mittelwert durchschnitt moyenne media promedio median "
                                "min max minimum maximum high low highest lowest count rows";
static const char unreadable_time[] = "the time cannot be read";

/* In log price: two rows of one file that differ by more are not the same bar. */
static const double REVISION_MAX = 0.2;

typedef struct {
    int64_t time_ns;
    double close;
} last_bar;

struct tv_sheet {
    tv_lines *lines;
    tv_row_parser reader;
    tv_row_sample sample;
    bool studied;
    tv_line line;
    tv_cells cells;
    size_t next_series; /* of the present row */
    uint64_t last_data_line;
    struct {
        uint64_t line;
        tv_excerpt text;
    } notes[NOTES_MAX];
    size_t note_count, notes_refused;
    uint64_t other_header_line;
    tv_bytes last_bars; /* by symbol */
};

tv_sheet *tv_sheet_create(tv_context *context, tv_lines *lines) {
    tv_sheet *table = calloc(1, sizeof *table);
    if (!table)
        return NULL;
    const int64_t year_ns = INT64_C(31556952) * TV_NS_PER_S;
    table->lines = lines;
    table->reader.context = context;
    table->reader.last_year = 1970 + (int)(tv_time_now_ns() / year_ns) + 1;
    return table;
}

void tv_sheet_destroy(tv_sheet *table) {
    if (!table)
        return;
    tv_layout_free(&table->reader.layout);
    tv_bytes_free(&table->sample.held);
    tv_gutters_free(&table->sample.gutters);
    tv_cells_free(&table->cells);
    tv_bytes_free(&table->last_bars);
    free(table);
}

/* There a row simply lacks the empty cells at its end. */
static bool is_workbook(const tv_sheet *table) {
    return tv_source_packing(tv_lines_source(table->lines))->cells;
}

static void describe(const tv_sheet *table) {
    static const char delimiters[] = ",;\t| ";
    static const char *const names[] = {"comma", "semicolon", "tab", "bar", "space"};
    const tv_row_parser *reader = &table->reader;
    tv_bytes *out = &reader->context->layout;
    tv_notation_describe(&reader->notation, reader->layout.delimiter, reader->context);
    if (reader->context->tabulated || is_workbook(table))
        return;
    if (table->sample.gutters.places.size)
        tv_put_format(out, "; fixed width");
    else
        tv_put_format(out, "; %s-separated",
                      names[strchr(delimiters, reader->layout.delimiter) - delimiters]);
    tv_put_format(out, " from line %" PRIu64, reader->layout.first_line);
}

/* Moves to the next row that holds anything. */
static tv_flow advance(tv_sheet *table, int timeout_ms, tv_error *error) {
    tv_row_parser *reader = &table->reader;
    do {
        if (!tv_sample_replay(&table->sample, &table->line)) {
            const tv_flow flow = tv_lines_next(table->lines, &table->line, timeout_ms, error);
            if (flow != TV_FLOW_DATA)
                return flow;
        }
        if (!tv_cells_split(&table->cells, tv_gutters_cut(&table->sample.gutters, table->line.text),
                            reader->layout.delimiter)) {
            tv_read_out_of_memory(error);
            return TV_FLOW_FAILED;
        }
    } while (table->line.number < reader->layout.first_line || !tv_cells_filled(&table->cells));
    table->next_series = 0;
    reader->count++;
    return TV_FLOW_DATA;
}

/* The first rows may not have needed a decimal mark or an order of day and month. */
static bool keep_notation(tv_sheet *table, tv_error *error) {
    tv_notation *notation = &table->reader.notation;
    const tv_layout *layout = &table->reader.layout;
    if (notation->decimal && (notation->order || !notation->open_dates))
        return true;
    tv_notation_observe(notation, layout, &table->cells, table->line.number);
    return tv_notation_settle(notation, layout, error);
}

/* For a row with no readable time: whether it is prose or a summary, and not damaged data. */
static bool is_note(const tv_sheet *table, const tv_series_columns *series) {
    const tv_span time = tv_cell(&table->cells, series->time);
    const bool numbered = tv_cell_content(tv_cell(&table->cells, series->value)) == TV_HOLDS_NUMBER;
    if (time.size && tv_is_digit(time.at[0]))
        return !numbered && tv_cells_filled(&table->cells) == 1 &&
               memchr(time.at, ' ', time.size) && !memchr(time.at, ':', time.size);
    const bool set_apart = table->note_count || table->line.number > table->last_data_line + 1;
    return !numbered || set_apart || tv_word_in(tv_heading_read(time).key, summaries) ||
           tv_word_in(tv_heading_read(table->cells.cell[0]).key, summaries);
}

static void keep_note(tv_sheet *table) {
    const tv_excerpt text = tv_span_excerpt(table->line.text);
    if (strcmp(text.text, table->sample.header.text) == 0) { /* downloads joined end to end */
        table->note_count = 0;
        return;
    }
    if (table->sample.header.text[0] && tv_header_is_plain(&table->cells))
        table->other_header_line = table->line.number;
    table->notes[table->note_count].line = table->line.number;
    table->notes[table->note_count++].text = text;
}

/* Gives one of the waiting notes as a bad row. */
static tv_read_status refuse_note(tv_sheet *table, tv_parsed_row *record) {
    const size_t i = table->notes_refused++;
    record->line = table->notes[i].line;
    table->reader.context->fault = (tv_fault){unreadable_time, table->notes[i].text};
    if (table->notes_refused == table->note_count)
        table->notes_refused = table->note_count = 0;
    return TV_READ_BAD;
}

/* A bar replaces one with the same time, which another instrument's must not do. */
static tv_read_status check_revision(tv_sheet *table, const tv_parsed_row *record,
                                     tv_error *error) {
    while (table->last_bars.size / sizeof(last_bar) <= record->symbol) {
        tv_put_raw(&table->last_bars, &(last_bar){.time_ns = INT64_MIN}, sizeof(last_bar));
        if (table->last_bars.failed)
            return tv_read_out_of_memory(error);
    }
    last_bar *last = (last_bar *)table->last_bars.data + record->symbol;
    const double close = record->tick.bar.close;
    if (last->time_ns == record->tick.time_ns && close > 0 && last->close > 0 &&
        fabs(log(close / last->close)) > REVISION_MAX)
        return tv_context_refuse(table->reader.context,
                                 "the bar before has the same time and a far-apart price; if the "
                                 "rows are several series, give --symbol-column or --where",
                                 table->line.text);
    *last = (last_bar){record->tick.time_ns, close};
    return TV_READ_TICK;
}

static tv_read_status read_dated_row(tv_sheet *table, const tv_series_columns *series,
                                     tv_parsed_row *record, tv_error *error) {
    tv_row_parser *reader = &table->reader;
    const tv_cells *cells = &table->cells;
    if (table->other_header_line) {
        tv_error_set(error, TV_ERR_INVALID,
                     "a second table, with other columns, begins on line %" PRIu64
                     ": put each table in a file of its own",
                     table->other_header_line);
        return TV_READ_FAILED;
    }
    table->last_data_line = table->line.number;
    if (cells->count > reader->layout.max_cells &&
        tv_cells_filled(cells) > reader->layout.max_cells)
        return tv_context_refuse(reader->context,
                                 "the row has more cells than the table has columns; a number "
                                 "that holds the delimiter needs quotation marks",
                                 table->line.text);
    if (cells->count < reader->layout.min_cells && !is_workbook(table))
        return tv_context_refuse(reader->context, "the row has too few cells", table->line.text);
    if (!tv_selection_takes(&reader->layout.selection, cells))
        return TV_READ_IDLE;
    const tv_read_status status = tv_row_read_values(reader, cells, series, record, error);
    return status == TV_READ_TICK && record->tick.kind == TV_TICK_BAR
               ? check_revision(table, record, error)
               : status;
}

/* IDLE for a series of this row that gives nothing. */
static tv_read_status read_series(tv_sheet *table, tv_parsed_row *record, tv_error *error) {
    tv_row_parser *reader = &table->reader;
    const tv_layout *layout = &reader->layout;
    const tv_series_columns *series = &layout->series[table->next_series];
    *record = (tv_parsed_row){.line = table->line.number};
    const bool dated = tv_row_read_time(reader, &table->cells, series, record);
    const bool own_dates = series->time != layout->series[layout->series_count - 1].time ||
                           series->time != layout->series[0].time;
    if (!dated && own_dates && !tv_cell(&table->cells, series->time).size) {
        table->next_series++; /* this series is shorter than its neighbours */
        return TV_READ_IDLE;
    }
    const bool note = !dated && is_note(table, series);
    if (table->notes_refused || (note ? table->note_count == NOTES_MAX : table->note_count > 0))
        return refuse_note(table, record);
    if (dated) {
        table->next_series++;
        return read_dated_row(table, series, record, error);
    }
    table->next_series = own_dates && !note ? table->next_series + 1 : layout->series_count;
    if (note) {
        keep_note(table);
        return TV_READ_IDLE;
    }
    table->last_data_line = table->line.number;
    return tv_context_refuse(reader->context, unreadable_time, table->line.text);
}

static tv_read_status finish(tv_sheet *table, tv_error *error) {
    if (table->note_count)
        tv_remark(table->reader.context, "passed over a footer from line %" PRIu64 ": \"%s\"",
                  table->notes[0].line, table->notes[0].text.text);
    table->note_count = 0;
    if (table->reader.unreadable_parts)
        tv_remark(table->reader.context,
                  "left out %" PRIu64 " of the bars' opens, highs, lows and volumes that could not "
                  "be read, such as \"%s\"",
                  table->reader.unreadable_parts, table->reader.unreadable_part.text);
    if (table->reader.unsigned_prices)
        tv_remark(table->reader.context,
                  "took the minus sign off %" PRIu64 " price(s): in such a column it marks the "
                  "middle of a quote, on a day with no trade",
                  table->reader.unsigned_prices);
    return tv_selection_finish(&table->reader.layout.selection, table->reader.context, error)
               ? TV_READ_END
               : TV_READ_FAILED;
}

tv_read_status tv_sheet_next(tv_sheet *table, tv_parsed_row *record, int timeout_ms,
                             tv_error *error) {
    const tv_layout *layout = &table->reader.layout;
    if (!table->studied) {
        const tv_flow flow =
            tv_sample_study(&table->sample, table->lines, &table->reader, timeout_ms, error);
        if (flow != TV_FLOW_DATA)
            return tv_status_of_flow(flow);
        table->studied = true;
        table->next_series = layout->series_count;
        table->last_data_line = layout->first_line - 1;
        describe(table);
    }
    for (;;) {
        if (table->next_series == layout->series_count) {
            const tv_flow flow = advance(table, timeout_ms, error);
            if (flow == TV_FLOW_END)
                return finish(table, error);
            if (flow != TV_FLOW_DATA)
                return tv_status_of_flow(flow);
            if (!keep_notation(table, error))
                return TV_READ_FAILED;
        }
        const tv_read_status status = read_series(table, record, error);
        if (status != TV_READ_IDLE)
            return status;
    }
}
