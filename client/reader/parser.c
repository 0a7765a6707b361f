#include "client/reader/parser.h"

#include "client/reader/json/document.h"
#include "client/reader/text/names.h"

#include <string.h>
#include <strings.h>

bool tv_parser_open(tv_parser *parser, tv_context *context, tv_error *error) {
    *parser = (tv_parser){.context = context};
    parser->lines = tv_lines_create(&context->input, context->choices.text.encoding, error);
    const tv_reader_options *given = &context->choices.text;
    if (!parser->lines || !(given->map || given->exchange || given->live))
        return parser->lines != NULL;
    parser->messages = tv_messages_create(context, parser->lines, error);
    return parser->messages != NULL;
}

void tv_parser_close(tv_parser *parser) {
    tv_sheet_destroy(parser->table);
    tv_messages_destroy(parser->messages);
    tv_lines_destroy(parser->lines);
}

static bool is_markup(tv_span line) {
    return (line.size > 8 && strncasecmp(line.at, "<!doctype", 9) == 0) ||
           (line.size > 4 && strncasecmp(line.at, "<html", 5) == 0) ||
           tv_span_take_prefix(&line, "<?xml");
}

/* A comment above the data, and not a header that is marked as one: "# time,price". */
static bool is_preface(const tv_parser *parser, tv_span line) {
    tv_span first_cell = {line.at, 0};
    while (first_cell.size < line.size && !strchr(",;\t|", line.at[first_cell.size]))
        first_cell.size++;
    return tv_is_comment(line) && parser->context->choices.header_line <= 0 &&
           (first_cell.size == line.size ? tv_heading_read(line).role != TV_MEANS_TIME
                                         : !tv_heading_read(first_cell).exact);
}

static bool names_columns(const tv_reader_options *text) {
    return text->date_column || text->time_column || text->symbol_column || text->price_column ||
           text->bid_column || text->return_column;
}

static bool choose(tv_parser *parser, tv_span first_line, tv_error *error) {
    if (is_markup(first_line))
        return TV_FAIL(error, TV_ERR_INVALID,
                       "this is a web page or XML, perhaps an error page from the download: get "
                       "the data as CSV");
    if (!tv_looks_like_json(first_line)) {
        parser->table = tv_sheet_create(parser->context, parser->lines);
        return parser->table || TV_FAIL_MEMORY(error);
    }
    if (names_columns(&parser->context->choices.text))
        return TV_FAIL(error, TV_ERR_INVALID,
                       "this is JSON, which has no columns: name its fields with --map, as in "
                       "--map 'time=t price=p'");
    parser->messages = tv_messages_create(parser->context, parser->lines, error);
    return parser->messages != NULL;
}

tv_read_status tv_parser_next(tv_parser *parser, tv_record *record, int timeout_ms,
                              tv_error *error) {
    while (!parser->table && !parser->messages) {
        tv_line line;
        const tv_flow flow = tv_lines_next(parser->lines, &line, timeout_ms, error);
        if (flow != TV_FLOW_DATA)
            return tv_status_of_flow(flow);
        const tv_span text = tv_span_trim(line.text);
        if (!text.size || is_preface(parser, text))
            continue;
        if (!choose(parser, text, error))
            return TV_READ_FAILED;
        tv_lines_repeat(parser->lines);
    }
    return parser->table ? tv_sheet_next(parser->table, record, timeout_ms, error)
                         : tv_messages_next(parser->messages, record, timeout_ms, error);
}
