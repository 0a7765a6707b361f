#include "proto/table/lines.h"

#include "proto/table/encoding.h"

#include <glib.h>
#include <stdlib.h>
#include <string.h>

/* A whole JSON document may be one line. A quoted cell with line breaks is a note, and short. */
enum { LINE_MAX_MIB = 256, QUOTED_CELL_MAX = 8192, SNIFF_SIZE = 256 };
enum { SAMPLE_WITHIN = 1 << 16 }; /* bytes from the first line that is not UTF-8 */

struct tv_lines {
    tv_source *source;
    const char *encoding;
    tv_converter converter, legacy;
    tv_bytes raw, text, recoded;
    size_t start;   /* in `text`, of the next line */
    size_t scanned; /* bytes from there that are known to hold no line ending */
    unsigned seen;  /* the classes of those bytes */
    uint64_t count; /* lines passed */
    tv_line last;
    uint64_t utf8_lines; /* that are valid, and go beyond ASCII */
    bool all_legacy;     /* even a line that would pass for UTF-8 is converted */
    bool sniffed, ended, after_cr, repeat, ignore_quotes;
};

enum { ENDING = 1, QUOTE = 2, HIGH = 4 };

tv_lines *tv_lines_create(const tv_input *input, const char *encoding, tv_error *error) {
    tv_lines *lines = calloc(1, sizeof *lines);
    if (!lines || !(lines->source = tv_source_create(input))) {
        tv_error_set(error, TV_ERR_MEMORY, "out of memory");
    } else if (!encoding || tv_converter_open(&lines->converter, encoding, error)) {
        lines->encoding = encoding;
        lines->sniffed = encoding != NULL;
        return lines;
    }
    tv_lines_destroy(lines);
    return NULL;
}

void tv_lines_destroy(tv_lines *lines) {
    if (!lines)
        return;
    tv_source_destroy(lines->source);
    tv_converter_close(&lines->converter);
    tv_converter_close(&lines->legacy);
    tv_bytes_free(&lines->raw);
    tv_bytes_free(&lines->text);
    tv_bytes_free(&lines->recoded);
    free(lines);
}

static tv_span span_of_bytes(const tv_bytes *bytes) {
    return (tv_span){bytes->data ? (const char *)bytes->data : "", bytes->size};
}

static bool sniff(tv_lines *lines, tv_error *error) {
    tv_bytes *start = &lines->text;
    lines->sniffed = true;
    lines->encoding = tv_wide_encoding_of(span_of_bytes(start));
    if (lines->encoding) {
        lines->raw = *start;
        *start = (tv_bytes){0};
        return tv_converter_open(&lines->converter, lines->encoding, error);
    }
    size_t zeros = 0;
    for (size_t i = 0; i < start->size && i < SNIFF_SIZE; i++)
        zeros += start->data[i] == 0;
    return zeros < SNIFF_SIZE / 16 ||
           TV_FAIL(error, TV_ERR_INVALID, "this is not text: unpack it, or export it as CSV");
}

static tv_flow refuse_long_line(const tv_lines *lines, tv_error *error) {
    tv_error_set(error, TV_ERR_LIMIT, "line %llu is over %d MiB: put one tick on each line",
                 (unsigned long long)lines->count + 1, LINE_MAX_MIB);
    return TV_FLOW_FAILED;
}

/* Adds to the text, and moves the unread part to its front. */
static tv_flow fill(tv_lines *lines, int timeout_ms, tv_error *error) {
    tv_bytes_drop(&lines->text, lines->start);
    lines->start = 0;
    if (lines->text.size > (size_t)LINE_MAX_MIB << 20)
        return refuse_long_line(lines, error);
    tv_bytes *target = lines->converter.open ? &lines->raw : &lines->text;
    const tv_flow flow = tv_source_read(lines->source, target, timeout_ms, error);
    lines->ended = flow == TV_FLOW_END;
    if (flow != TV_FLOW_DATA)
        return flow;
    if (!lines->sniffed && !sniff(lines, error))
        return TV_FLOW_FAILED;
    if (lines->converter.open)
        tv_bytes_drop(&lines->raw,
                      tv_convert(&lines->converter, span_of_bytes(&lines->raw), &lines->text));
    return lines->text.failed ? tv_flow_out_of_memory(error) : TV_FLOW_DATA;
}

static tv_span unread(const tv_lines *lines) {
    return tv_span_after(span_of_bytes(&lines->text), lines->start);
}

/* Passes, eight at a time, the bytes that are ASCII and come after the quotation mark. */
static size_t skip_ordinary(tv_span text, size_t at) {
    const uint64_t each_byte = UINT64_MAX / 0xff;
    for (uint64_t word; at + sizeof word <= text.size; at += sizeof word) {
        memcpy(&word, text.at + at, sizeof word);
        const uint64_t unusual = ((word - each_byte * ('"' + 1)) | word) & each_byte * 0x80;
        if (unusual)
            return at + (size_t)__builtin_ctzll(unusual) / 8;
    }
    return at;
}

/* Advances `scanned` to the line's ending. False if that has not arrived. */
static bool scan(tv_lines *lines) {
    static const uint8_t classes[128] = {['\n'] = ENDING, ['\r'] = ENDING, ['"'] = QUOTE};
    if (lines->after_cr && lines->start < lines->text.size) {
        lines->start += lines->text.data[lines->start] == '\n';
        lines->after_cr = false;
    }
    const tv_span rest = unread(lines);
    size_t at = lines->scanned;
    unsigned seen = lines->seen;
    for (; (at = skip_ordinary(rest, at)) < rest.size; at++) {
        const signed char byte = (signed char)rest.at[at];
        if (byte > '"')
            continue;
        const unsigned class = byte < 0 ? HIGH : classes[byte];
        if (class == ENDING)
            break;
        seen |= class;
    }
    lines->scanned = at;
    lines->seen = seen;
    return at < rest.size;
}

static bool is_cell_boundary(char c) {
    return c && strchr(",;\t|\r\n", c);
}

/* Whether the line ends inside a cell that began with a quotation mark. */
static bool ends_in_quotes(tv_span line) {
    bool inside = false;
    for (size_t i = 0; i < line.size; i++)
        if (line.at[i] == '"')
            inside =
                !inside && (i == 0 || line.at[i - 1] == '"' || is_cell_boundary(line.at[i - 1]));
    return inside;
}

/* The offset past the mark that closes an open cell. 0 if the next mark is not at a cell's end,
 * so that one stray mark costs only its own row; SIZE_MAX if more text is needed to tell. */
static size_t find_closing_quote(const tv_lines *lines) {
    const tv_span rest = unread(lines);
    for (size_t at = lines->scanned; at < rest.size; at++) {
        if (at > lines->scanned + QUOTED_CELL_MAX)
            return 0;
        if (rest.at[at] != '"')
            continue;
        if (at + 1 == rest.size)
            return lines->ended ? rest.size : SIZE_MAX;
        if (rest.at[++at] != '"')
            return is_cell_boundary(rest.at[at]) ? at : 0;
    }
    return lines->ended ? 0 : SIZE_MAX;
}

static uint64_t count_breaks(tv_span text) {
    uint64_t breaks = 0;
    for (size_t i = 0; i < text.size; i++)
        breaks += text.at[i] == '\r' || (text.at[i] == '\n' && (!i || text.at[i - 1] != '\r'));
    return breaks;
}

/* uchardet sees only the lines that are not UTF-8: this one, and those that have come behind it. */
static bool open_legacy(tv_lines *lines, tv_span first, tv_error *error) {
    tv_bytes *sample = &lines->recoded;
    uint64_t valid = lines->utf8_lines, invalid = 0;
    const char *const end =
        first.at + MIN((size_t)(unread(lines).at - first.at) + unread(lines).size, SAMPLE_WITHIN);
    for (const char *at = first.at, *start = at; at <= end; at++) {
        if (at < end && *at != '\n' && *at != '\r')
            continue;
        const size_t size = (size_t)(at - start);
        if (g_utf8_validate_len(start, size, NULL)) {
            valid += (size_t)g_utf8_strlen(start, (gssize)size) < size;
        } else {
            invalid++;
            tv_put_raw(sample, start, size);
            tv_put_u8(sample, '\n');
        }
        start = at + 1;
    }
    const tv_encoding named = tv_encoding_of(span_of_bytes(sample));
    lines->encoding = named.name;
    lines->all_legacy = named.multibyte && invalid > valid;
    return tv_converter_open(&lines->legacy, named.name, error);
}

/* A line is converted from where it stops being UTF-8, since files get appended to by other
 * programs than wrote them. */
static bool make_utf8(tv_lines *lines, tv_span *text, tv_error *error) {
    tv_span_take_prefix(text, "\ufeff");
    const char *invalid = text->at;
    if (lines->converter.open ||
        (!lines->all_legacy && g_utf8_validate_len(text->at, text->size, &invalid))) {
        lines->utf8_lines++;
        return true;
    }
    if (!lines->legacy.open && !open_legacy(lines, *text, error))
        return false;
    const size_t kept = lines->all_legacy ? 0 : (size_t)(invalid - text->at);
    tv_bytes_clear(&lines->recoded);
    tv_put_raw(&lines->recoded, text->at, kept);
    tv_convert(&lines->legacy, tv_span_after(*text, kept), &lines->recoded);
    *text = span_of_bytes(&lines->recoded);
    return !lines->recoded.failed || TV_FAIL_MEMORY(error);
}

static tv_flow take_line(tv_lines *lines, tv_line *line, tv_error *error) {
    const tv_span rest = unread(lines);
    *line = (tv_line){{rest.at, lines->scanned}, ++lines->count};
    const bool has_ending = lines->scanned < rest.size;
    lines->after_cr = has_ending && rest.at[lines->scanned] == '\r';
    lines->start += lines->scanned + has_ending;
    const unsigned seen = lines->seen;
    lines->scanned = lines->seen = 0;
    if (seen & ENDING)
        lines->count += count_breaks(line->text);
    if ((seen & HIGH) && !make_utf8(lines, &line->text, error))
        return TV_FLOW_FAILED;
    lines->last = *line;
    return TV_FLOW_DATA;
}

static bool may_continue(const tv_lines *lines) {
    const tv_span line = {unread(lines).at, lines->scanned};
    return (lines->seen & QUOTE) && !lines->ignore_quotes && line.at[0] != '{' &&
           line.at[0] != '[' && ends_in_quotes(line);
}

tv_flow tv_lines_next(tv_lines *lines, tv_line *line, int timeout_ms, tv_error *error) {
    if (lines->repeat) {
        lines->repeat = false;
        *line = lines->last;
        return TV_FLOW_DATA;
    }
    for (;;) {
        const bool whole = scan(lines);
        if (!whole && lines->ended)
            return lines->scanned ? take_line(lines, line, error) : TV_FLOW_END;
        if (whole) {
            const size_t closed = may_continue(lines) ? find_closing_quote(lines) : 0;
            if (!closed)
                return take_line(lines, line, error);
            if (closed != SIZE_MAX) {
                lines->scanned = closed;
                lines->seen |= ENDING | HIGH;
                continue;
            }
        }
        /* An open cell must not hold up a live feed. */
        const tv_flow flow = fill(lines, whole ? 0 : timeout_ms, error);
        if (flow == TV_FLOW_IDLE && whole)
            return take_line(lines, line, error);
        if (flow == TV_FLOW_IDLE || flow == TV_FLOW_FAILED)
            return flow;
    }
}

tv_flow tv_lines_peek(tv_lines *lines, bool more, tv_span *text, int timeout_ms, tv_error *error) {
    tv_flow flow = TV_FLOW_DATA;
    while (flow == TV_FLOW_DATA && (more || !unread(lines).size)) {
        flow = lines->ended ? TV_FLOW_END : fill(lines, timeout_ms, error);
        more = false;
    }
    *text = unread(lines);
    if (!lines->count)
        tv_span_take_prefix(text, "\ufeff");
    return flow;
}

tv_flow tv_lines_take_text(tv_lines *lines, tv_span *text, int timeout_ms, tv_error *error) {
    const tv_flow flow = tv_lines_peek(lines, false, text, timeout_ms, error);
    lines->start = lines->text.size;
    lines->scanned = lines->seen = 0;
    return flow;
}

uint8_t *tv_lines_give_back(tv_lines *lines, size_t size, tv_error *error) {
    if (size > (size_t)LINE_MAX_MIB << 20) {
        refuse_long_line(lines, error);
        return NULL;
    }
    lines->start = lines->text.size = 0;
    uint8_t *room = tv_bytes_extend(&lines->text, size);
    if (!room)
        tv_flow_out_of_memory(error);
    return room;
}

void tv_lines_repeat(tv_lines *lines) {
    lines->repeat = true;
}

void tv_lines_ignore_quotes(tv_lines *lines) {
    lines->ignore_quotes = true;
}

const tv_source *tv_lines_source(const tv_lines *lines) {
    return lines->source;
}

const char *tv_lines_encoding(const tv_lines *lines) {
    return lines->encoding;
}
