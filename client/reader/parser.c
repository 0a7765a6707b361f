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
    tv_download_free(&parser->download);
    tv_lines_destroy(parser->lines);
}

void tv_parser_describe_input(const tv_parser *parser, tv_bytes *account) {
    tv_context *context = parser->context;
    const char *encoding = tv_lines_encoding(parser->lines);
    const tv_packing *packing = tv_source_packing(tv_lines_source(parser->lines));
    if (encoding)
        tv_put_format(account, "; %s", encoding);
    tv_put_raw(account, packing->account.data, packing->account.size);
    context->table_chosen |= packing->chosen;
    if (packing->warning.size)
        tv_remark(context, "warning: %.*s", (int)packing->warning.size, packing->warning.data);
}

enum { PEEKED_SIZE = 4096 };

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
    if (!tv_looks_like_json(first_line) || parser->context->tabulated) {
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

/* A download may be one endless line, so this looks only at how the next line begins. */
static tv_flow look_for_json(tv_parser *parser, int timeout_ms, tv_error *error) {
    tv_span text = {0};
    for (bool more = false; !tv_span_trim(text).size && text.size < PEEKED_SIZE; more = true) {
        const tv_flow flow = tv_lines_peek(parser->lines, more, &text, timeout_ms, error);
        if (flow != TV_FLOW_DATA)
            return flow;
    }
    text.size = text.size < PEEKED_SIZE ? text.size : PEEKED_SIZE;
    text = tv_span_trim(text);
    parser->downloading =
        text.size && (text.at[0] == '{' || text.at[0] == '[') && tv_looks_like_json(text);
    return TV_FLOW_DATA;
}

/* From here on the input is the download as it has been rewritten. */
static bool take_rewritten(tv_parser *parser, tv_error *error) {
    tv_context *context = parser->context;
    const char *table = context->input.table;
    tv_parser_describe_input(parser, &context->origin);
    tv_input_close(&context->input);
    context->input = tv_input_of_spool(&context->rewritten);
    context->input.table = table;
    context->choices.text.encoding = NULL;
    tv_lines *lines = tv_lines_create(&context->input, NULL, error);
    if (!lines)
        return false;
    tv_lines_destroy(parser->lines);
    parser->lines = lines;
    return true;
}

static tv_flow read_download(tv_parser *parser, int timeout_ms, tv_error *error) {
    const tv_flow flow =
        tv_download_read(&parser->download, parser->context, parser->lines, timeout_ms, error);
    if (flow != TV_FLOW_DATA)
        return flow;
    const bool rewritten = parser->download.kind != TV_JSON_MESSAGES;
    parser->downloading = false;
    tv_download_free(&parser->download);
    return !rewritten || take_rewritten(parser, error) ? flow : TV_FLOW_FAILED;
}

/* Passes a line of preface, or chooses the parser. */
static tv_flow begin(tv_parser *parser, int timeout_ms, tv_error *error) {
    tv_flow flow = TV_FLOW_DATA;
    if (!parser->download.kind && !parser->downloading && !parser->context->input.spool)
        flow = look_for_json(parser, timeout_ms, error);
    if (parser->downloading)
        flow = read_download(parser, timeout_ms, error);
    tv_line line;
    if (flow != TV_FLOW_DATA ||
        (flow = tv_lines_next(parser->lines, &line, timeout_ms, error)) != TV_FLOW_DATA)
        return flow;
    const tv_span text = tv_span_trim(line.text);
    if (!text.size || is_preface(parser, text))
        return flow;
    tv_lines_repeat(parser->lines);
    return choose(parser, text, error) ? flow : TV_FLOW_FAILED;
}

tv_read_status tv_parser_next(tv_parser *parser, tv_parsed_row *record, int timeout_ms,
                              tv_error *error) {
    while (!parser->table && !parser->messages) {
        const tv_flow flow = begin(parser, timeout_ms, error);
        if (flow != TV_FLOW_DATA)
            return tv_status_of_flow(flow);
    }
    if (parser->messages)
        return tv_messages_next(parser->messages, record, timeout_ms, error);
    const tv_read_status status = tv_sheet_next(parser->table, record, timeout_ms, error);
    if (status <= TV_READ_MISSING)
        record->line -= parser->context->lines_added;
    return status;
}
