#include "proto/table/source/workbook.h"

#include "proto/base/format.h"
#include "proto/base/words.h"
#include "proto/text/span.h"

#include <glib.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Excel allows some 65,000 styles and 250 formats of numbers. A cover or a page of notes is
 * smaller than the data by more than COVER_RATIO. */
enum { SHEETS_MAX = 4096, STYLES_MAX = 1 << 17, FORMATS_MAX = 4096, COVER_RATIO = 4, LISTED = 5 };

static const char index_part[] = "xl/workbook.xml";

typedef struct {
    char name[128], id[64];
    bool hidden;
    const tv_archive_member *member;
} sheet;

typedef struct {
    tv_workbook *book;
    tv_archive *archive;
    tv_xml xml;
    tv_bytes sheets;
    const tv_archive_member *styles, *strings;
    uint8_t formats[FORMATS_MAX]; /* by their numbers */
    bool in_cell_styles, in_formats, in_phonetics;
} loader;

static bool is(const char *name, const char *wanted) {
    return strcmp(name, wanted) == 0;
}

static sheet *sheets_of(const loader *l, size_t *count) {
    *count = l->sheets.size / sizeof(sheet);
    return (sheet *)l->sheets.data;
}

static void start_in_index(void *context, const char *name, const char **attributes) {
    loader *l = context;
    if (is(name, "workbookPr") && *tv_xml_attribute(attributes, "date1904"))
        l->book->from_1904 = tv_word_in(tv_xml_attribute(attributes, "date1904"), "1 true");
    if (!is(name, "sheet") || l->sheets.size == SHEETS_MAX * sizeof(sheet))
        return;
    sheet added = {.hidden =
                       tv_word_in(tv_xml_attribute(attributes, "state"), "hidden veryHidden")};
    g_strlcpy(added.name, tv_xml_attribute(attributes, "name"), sizeof added.name);
    g_strlcpy(added.id, tv_xml_attribute(attributes, "id"), sizeof added.id);
    tv_put_raw(&l->sheets, &added, sizeof added);
}

static void start_in_relations(void *context, const char *name, const char **attributes) {
    loader *l = context;
    const char *target = tv_xml_attribute(attributes, "Target");
    const char *type = tv_xml_attribute(attributes, "Type");
    if (!is(name, "Relationship"))
        return;
    char path[512];
    snprintf(path, sizeof path, "%s%s", *target == '/' ? "" : "xl/", target + (*target == '/'));
    if (g_str_has_suffix(type, "/styles"))
        l->styles = tv_archive_find(l->archive, path);
    if (g_str_has_suffix(type, "/sharedStrings"))
        l->strings = tv_archive_find(l->archive, path);
    size_t count;
    sheet *sheets = sheets_of(l, &count);
    for (size_t i = 0; i < count && g_str_has_suffix(type, "/worksheet"); i++)
        if (!sheets[i].member && is(sheets[i].id, tv_xml_attribute(attributes, "Id")))
            sheets[i].member = tv_archive_find(l->archive, path);
}

/* From a code such as `[$-409]d-mmm-yy\ h:mm;@` or `#,##0.00 "days"`. */
static tv_cell_format format_of_code(const char *code) {
    tv_cell_format format = TV_SHOWS_NUMBER;
    bool has_digits = false; /* a letter after those is a unit */
    for (const char *at = code; *at && *at != ';'; at++) {
        const char letter = g_ascii_tolower(*at);
        const char *closing =
            letter == '"' || letter == '[' ? strchr(at + 1, letter == '"' ? '"' : ']') : NULL;
        if (closing)
            at = closing;
        else if (strchr("\\_*", letter) && at[1])
            at++;
        else if (letter == '%' && format == TV_SHOWS_NUMBER)
            return TV_SHOWS_PERCENT;
        else if (has_digits || letter == '0' || letter == '#')
            has_digits = true;
        else if (letter == 'h' || letter == 's')
            return TV_SHOWS_TIME;
        else if (strchr("ymd", letter))
            format = TV_SHOWS_DATE;
    }
    return format;
}

/* The formats that every workbook has without declaring them (ECMA-376, part 1, 18.8.30). */
static void set_standard_formats(uint8_t *formats) {
    static const struct {
        size_t first, last;
        tv_cell_format format;
    } ranges[] = {{9, 10, TV_SHOWS_PERCENT}, {14, 17, TV_SHOWS_DATE}, {18, 22, TV_SHOWS_TIME},
                  {27, 36, TV_SHOWS_DATE},   {45, 47, TV_SHOWS_TIME}, {50, 58, TV_SHOWS_DATE}};
    for (size_t i = 0; i < G_N_ELEMENTS(ranges); i++)
        memset(formats + ranges[i].first, (int)ranges[i].format,
               ranges[i].last + 1 - ranges[i].first);
}

static void start_in_styles(void *context, const char *name, const char **attributes) {
    loader *l = context;
    uint64_t number;
    if (!tv_parse_count(tv_xml_attribute(attributes, "numFmtId"), &number) || number >= FORMATS_MAX)
        number = 0;
    l->in_cell_styles |= is(name, "cellXfs");
    l->in_formats |= is(name, "numFmts");
    if (l->in_formats && number && is(name, "numFmt"))
        l->formats[number] = (uint8_t)format_of_code(tv_xml_attribute(attributes, "formatCode"));
    if (l->in_cell_styles && is(name, "xf") && l->book->formats.size < STYLES_MAX)
        tv_put_u8(&l->book->formats, l->formats[number]);
}

static void end_in_styles(void *context, const char *name) {
    loader *l = context;
    l->in_cell_styles &= !is(name, "cellXfs");
    l->in_formats &= !is(name, "numFmts");
}

static void start_in_strings(void *context, const char *name, const char **attributes) {
    loader *l = context;
    (void)attributes;
    l->in_phonetics |= is(name, "rPh");
    l->xml.gathering = is(name, "t") && !l->in_phonetics;
}

static void end_in_strings(void *context, const char *name) {
    loader *l = context;
    l->xml.gathering = false;
    l->in_phonetics &= !is(name, "rPh");
    if (!is(name, "si"))
        return;
    tv_put_raw(&l->book->strings.tail, l->xml.text.data, l->xml.text.size);
    l->xml.text.size = 0;
    const int64_t end = tv_spool_size(&l->book->strings);
    tv_put_raw(&l->book->string_ends.tail, &end, sizeof end);
}

static bool parse(loader *l, const tv_archive_member *member, const tv_xml_handlers *handlers,
                  tv_error *error) {
    if (!member)
        return true;
    tv_flow flow = tv_xml_open(&l->xml, l->archive, member, handlers, l, error) ? TV_FLOW_DATA
                                                                                : TV_FLOW_FAILED;
    while (flow == TV_FLOW_DATA) {
        flow = tv_xml_feed(&l->xml, error);
        if (!tv_spool_settle(&l->book->strings, error) ||
            !tv_spool_settle(&l->book->string_ends, error))
            return false;
    }
    return flow == TV_FLOW_END &&
           (!(l->sheets.failed || l->book->formats.failed) || TV_FAIL_MEMORY(error));
}

static void list_sheets(const loader *l, const sheet *except, tv_bytes *out) {
    size_t count, listed = 0;
    const sheet *sheets = sheets_of(l, &count);
    for (size_t i = 0; i < count && listed <= LISTED; i++) {
        if (&sheets[i] == except || !sheets[i].member)
            continue;
        tv_put_format(out, "%s%s", listed ? ", " : "",
                      listed < LISTED ? tv_span_excerpt(tv_span_of(sheets[i].name)).text : "...");
        listed++;
    }
}

static const sheet *choose_sheet(const loader *l, const char *wanted) {
    size_t count;
    const sheet *sheets = sheets_of(l, &count);
    int64_t largest = 0;
    for (size_t i = 0; i < count; i++)
        if (sheets[i].member && !sheets[i].hidden)
            largest = MAX(largest, sheets[i].member->size);
    for (size_t i = 0; i < count; i++)
        if (sheets[i].member &&
            (wanted ? g_ascii_strcasecmp(sheets[i].name, wanted) == 0
                    : !sheets[i].hidden && sheets[i].member->size >= largest / COVER_RATIO))
            return &sheets[i];
    uint64_t number;
    return wanted && tv_parse_count(wanted, &number) && number >= 1 && number <= count &&
                   sheets[number - 1].member
               ? &sheets[number - 1]
               : NULL;
}

static bool take_sheet(loader *l, const char *wanted, tv_bytes *account, tv_bytes *warning,
                       tv_error *error) {
    const sheet *chosen = choose_sheet(l, wanted);
    tv_bytes others = {0};
    list_sheets(l, chosen, &others);
    const int size = (int)others.size;
    const char *list = others.data ? (const char *)others.data : "";
    if (chosen) {
        l->book->sheet = chosen->member;
        tv_put_format(account, "sheet \"%s\"", tv_span_excerpt(tv_span_of(chosen->name)).text);
        if (size && !wanted)
            tv_put_format(warning, "the other sheets are not read (%.*s): name one with --table",
                          size, list);
    } else if (size) {
        tv_error_set(error, TV_ERR_NOT_FOUND, "--table: name one of the sheets: %.*s", size, list);
    } else {
        tv_error_set(error, TV_ERR_CORRUPT, "the workbook has no sheet of cells");
    }
    tv_bytes_free(&others);
    return chosen != NULL;
}

bool tv_is_workbook(const tv_archive *archive) {
    return tv_archive_find(archive, index_part) != NULL;
}

bool tv_workbook_load(tv_workbook *book, tv_archive *archive, const char *wanted, tv_bytes *account,
                      tv_bytes *warning, tv_error *error) {
    static const tv_xml_handlers index = {start_in_index, NULL},
                                 relations = {start_in_relations, NULL},
                                 styles = {start_in_styles, end_in_styles},
                                 strings = {start_in_strings, end_in_strings};
    loader l = {.book = book,
                .archive = archive,
                .strings = tv_archive_find(archive, "xl/sharedStrings.xml")};
    set_standard_formats(l.formats);
    const bool loaded =
        parse(&l, tv_archive_find(archive, index_part), &index, error) &&
        parse(&l, tv_archive_find(archive, "xl/_rels/workbook.xml.rels"), &relations, error) &&
        take_sheet(&l, wanted, account, warning, error) && parse(&l, l.styles, &styles, error) &&
        parse(&l, l.strings, &strings, error);
    tv_xml_close(&l.xml);
    tv_bytes_free(&l.sheets);
    return loaded;
}

void tv_workbook_free(tv_workbook *book) {
    tv_bytes_free(&book->formats);
    tv_spool_free(&book->strings);
    tv_spool_free(&book->string_ends);
}

bool tv_workbook_string(const tv_workbook *book, uint64_t number, tv_bytes *out, tv_error *error) {
    int64_t ends[2] = {0, 0};
    const size_t each = sizeof *ends;
    if (number >= (uint64_t)tv_spool_size(&book->string_ends) / each)
        return TV_FAIL(error, TV_ERR_CORRUPT,
                       "the workbook is damaged (a cell's text is missing): download it again");
    if (!(number ? tv_spool_get(&book->string_ends, (int64_t)((number - 1) * each), ends, 2 * each,
                                error)
                 : tv_spool_get(&book->string_ends, 0, ends + 1, each, error)))
        return false;
    const size_t size = (size_t)(ends[1] - ends[0]);
    uint8_t *room = size ? tv_bytes_extend(out, size) : NULL;
    return !size || (room ? tv_spool_get(&book->strings, ends[0], room, size, error)
                          : TV_FAIL_MEMORY(error));
}
