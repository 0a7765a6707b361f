#include "client/reader/json/document.h"

#include "proto/json_scan.h"

#include <string.h>

enum { DOCUMENT_MAX_MIB = 256 };

bool tv_looks_like_json(tv_span line) {
    line = tv_span_trim(line);
    if (!line.size)
        return false;
    const tv_span rest = tv_span_trim(tv_span_after(line, 1));
    if (line.at[0] == '[')
        return !rest.size || tv_is_digit(rest.at[0]) || strchr("{[]\"", rest.at[0]);
    /* A recording may begin in the middle of a message. */
    return line.at[0] == '{' ||
           (line.at[line.size - 1] == '}' && memmem(line.at, line.size, "\":", 2));
}

bool tv_is_comment(tv_span line) {
    return tv_span_take_prefix(&line, "#") || tv_span_take_prefix(&line, "//") ||
           tv_span_take_prefix(&line, "```");
}

static int64_t depth_change(tv_span text) {
    tv_brackets brackets = {0};
    for (size_t i = 0; i < text.size; i++)
        tv_brackets_take(&brackets, text.at[i]);
    return brackets.depth;
}

/* A line of JSON Lines that was cut short must not swallow those that follow it. */
static bool opens_value(const tv_document *document, tv_span text) {
    if (text.size == 1)
        return text.at[0] == '{' || text.at[0] == '[';
    const char last = text.at[text.size - 1];
    return !document->begun && (last == '[' || (text.at[0] == '[' && last == ',')) &&
           depth_change(text) > 0;
}

static tv_flow give(tv_document *document, tv_line *line) {
    *line =
        (tv_line){{(const char *)document->text.data, document->text.size}, document->first_line};
    document->first_line = 0;
    return TV_FLOW_DATA;
}

tv_flow tv_document_next(tv_document *document, tv_lines *lines, tv_line *line, int timeout_ms,
                         tv_error *error) {
    for (;;) {
        const tv_flow flow = tv_lines_next(lines, line, timeout_ms, error);
        if (flow != TV_FLOW_DATA)
            return flow == TV_FLOW_END && document->first_line ? give(document, line) : flow;
        line->text = tv_span_trim(line->text);
        if (!line->text.size || (line->text.at[0] != '{' && tv_is_comment(line->text)))
            continue;
        if (!document->first_line) {
            const bool opens = opens_value(document, line->text);
            document->begun = true;
            if (!opens)
                return TV_FLOW_DATA;
            tv_bytes_clear(&document->text);
            document->first_line = line->number;
            document->depth = 0;
        }
        tv_put_raw(&document->text, line->text.at, line->text.size);
        if (document->text.failed || document->text.size > (size_t)DOCUMENT_MAX_MIB << 20) {
            tv_error_set(error, TV_ERR_LIMIT,
                         "this JSON document is too large to hold: put one tick on each line");
            return TV_FLOW_FAILED;
        }
        document->depth += depth_change(line->text);
        if (document->depth <= 0)
            return give(document, line);
    }
}
