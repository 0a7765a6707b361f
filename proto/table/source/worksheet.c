#include "proto/table/source/worksheet.h"

#include "proto/base/words.h"
#include "proto/table/source/tabbed.h"
#include "proto/table/source/workbook.h"
#include "proto/times.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Excel's own limit on columns; some programs write more rows than its 2^20. */
enum { COLUMNS_MAX = 1 << 14, ROWS_SKIPPED_MAX = 1 << 20 };
enum { DAYS_TO_1970 = 25569, DAYS_1900_TO_1904 = 1462, DAYS_MAX = 130000, DAY_MS = 86400000 };

struct tv_worksheet {
    tv_workbook book;
    tv_xml xml;
    tv_bytes *out;
    tv_error *error;
    bool failed, ended, in_phonetics;
    uint64_t row;           /* rows ended */
    size_t written, column; /* tabs in this row; and the present cell's place, from 1 */
    char type;              /* 'n' for a number, 's' for a shared string, else text */
    tv_cell_format format;
};

static void repeat(tv_bytes *out, char mark, size_t count) {
    uint8_t *room = count ? tv_bytes_extend(out, count) : NULL;
    if (room)
        memset(room, mark, count);
}

static void start_row(tv_worksheet *sheet, const char **attributes) {
    uint64_t number;
    sheet->written = sheet->column = 0;
    if (!tv_parse_count(tv_xml_attribute(attributes, "r"), &number) || number <= sheet->row)
        return;
    if (number > ROWS_SKIPPED_MAX && number > sheet->row + 1) {
        sheet->xml.fault = "a row is far beyond the last";
        return;
    }
    repeat(sheet->out, '\n', number - 1 - sheet->row);
    sheet->row = number - 1;
}

static void start_cell(tv_worksheet *sheet, const char **attributes) {
    size_t column = 0;
    for (const char *at = tv_xml_attribute(attributes, "r");
         *at >= 'A' && *at <= 'Z' && column <= COLUMNS_MAX; at++)
        column = 26 * column + (size_t)(*at - 'A' + 1);
    if (column && column <= sheet->column)
        sheet->xml.fault = "its cells are out of order";
    sheet->column = column ? column : sheet->column + 1;
    if (sheet->column > COLUMNS_MAX)
        sheet->xml.fault = "it has too many columns";
    const char *type = tv_xml_attribute(attributes, "t");
    sheet->type = (char)(!*type ? 'n' : type[1] ? 't' : *type);
    uint64_t style = 0;
    tv_parse_count(tv_xml_attribute(attributes, "s"), &style);
    const tv_bytes *formats = &sheet->book.formats;
    sheet->format = style < formats->size ? formats->data[style] : TV_SHOWS_NUMBER;
    sheet->xml.text.size = 0;
}

static void on_start(void *context, const char *name, const char **attributes) {
    tv_worksheet *sheet = context;
    const bool letter = name[0] && !name[1];
    sheet->xml.gathering = letter && (*name == 'v' || *name == 't') && !sheet->in_phonetics;
    if (letter && *name == 'c')
        start_cell(sheet, attributes);
    else if (strcmp(name, "row") == 0)
        start_row(sheet, attributes);
    else if (strcmp(name, "rPh") == 0)
        sheet->in_phonetics = true;
}

/* To the millisecond, which is all that a spreadsheet keeps. Less than a day is a time of day. */
static void put_moment(const tv_worksheet *sheet, double days) {
    const int64_t shift = (sheet->book.from_1904 ? DAYS_1900_TO_1904 : 0) - DAYS_TO_1970;
    const int64_t ms = llround(days * DAY_MS);
    char text[TV_NUMBER_SIZE];
    const size_t end = tv_format_rfc3339(text, (ms + shift * DAY_MS) * 1000000) - strlen("Z");
    const size_t date_size = strlen("2024-01-31"), start = days < 1 ? date_size + 1 : 0;
    const bool date_only = days >= 1 && ms % DAY_MS == 0 && sheet->format == TV_SHOWS_DATE;
    tv_put_raw(sheet->out, text + start, (date_only ? date_size : end) - start);
}

static void put_number(const tv_worksheet *sheet, const char *spelled, double value) {
    if (sheet->format >= TV_SHOWS_DATE && value >= 0 && value <= DAYS_MAX) {
        put_moment(sheet, value);
    } else if (sheet->format == TV_SHOWS_PERCENT) {
        char text[TV_NUMBER_SIZE];
        tv_put_tabbed_number(sheet->out, text, tv_format_double(text, 100 * value));
        tv_put_u8(sheet->out, '%');
    } else if (strchr(spelled, 'E') && value == floor(value) && fabs(value) < 0x1p63) {
        char text[TV_NUMBER_SIZE]; /* 1.7E+12 here is exact, unlike in a saved CSV */
        tv_put_raw(sheet->out, text, tv_format_i64(text, (int64_t)value));
    } else {
        tv_put_tabbed_number(sheet->out, spelled, strlen(spelled));
    }
}

static void end_cell(tv_worksheet *sheet) {
    tv_bytes *text = &sheet->xml.text;
    if (!text->size || sheet->failed || sheet->xml.fault || sheet->column <= sheet->written)
        return;
    repeat(sheet->out, '\t', sheet->column - 1 - sheet->written);
    sheet->written = sheet->column - 1;
    tv_put_u8(text, 0);
    if (text->failed)
        return;
    const char *spelled = (const char *)text->data;
    text->size--;
    double value;
    if (sheet->type == 'n' && tv_decimal_parse(spelled, text->size, &value)) {
        put_number(sheet, spelled, value);
        return;
    }
    if (sheet->type == 's') {
        uint64_t number = UINT64_MAX;
        tv_parse_count(spelled, &number);
        text->size = 0;
        sheet->failed = !tv_workbook_string(&sheet->book, number, text, sheet->error);
    }
    /* The first column may hold whole lines of CSV, as when one is pasted in. */
    tv_put_tabbed_text(sheet->out, (const char *)text->data, text->size, sheet->column == 1);
}

static void on_end(void *context, const char *name) {
    tv_worksheet *sheet = context;
    sheet->xml.gathering = false;
    if (strcmp(name, "c") == 0) {
        end_cell(sheet);
        sheet->xml.text.size = 0;
    } else if (strcmp(name, "row") == 0) {
        tv_put_u8(sheet->out, '\n');
        sheet->row++;
    } else if (strcmp(name, "rPh") == 0) {
        sheet->in_phonetics = false;
    }
}

tv_worksheet *tv_worksheet_open(tv_archive *archive, const char *wanted, tv_bytes *account,
                                tv_bytes *warning, tv_error *error) {
    static const tv_xml_handlers handlers = {on_start, on_end};
    tv_worksheet *sheet = calloc(1, sizeof *sheet);
    if (!sheet)
        tv_flow_out_of_memory(error);
    else if (tv_workbook_load(&sheet->book, archive, wanted, account, warning, error) &&
             tv_xml_open(&sheet->xml, archive, sheet->book.sheet, &handlers, sheet, error))
        return sheet;
    tv_worksheet_close(sheet);
    return NULL;
}

void tv_worksheet_close(tv_worksheet *sheet) {
    if (!sheet)
        return;
    tv_xml_close(&sheet->xml);
    tv_workbook_free(&sheet->book);
    free(sheet);
}

tv_flow tv_worksheet_read(tv_worksheet *sheet, tv_bytes *out, tv_error *error) {
    const size_t before = out->size;
    sheet->out = out;
    sheet->error = error;
    while (out->size == before && !sheet->ended) {
        const tv_flow flow = tv_xml_feed(&sheet->xml, error);
        if (flow == TV_FLOW_FAILED || sheet->failed)
            return TV_FLOW_FAILED;
        if (out->failed)
            return tv_flow_out_of_memory(error);
        sheet->ended = flow == TV_FLOW_END;
    }
    return out->size > before ? TV_FLOW_DATA : TV_FLOW_END;
}
