#include "proto/table/encoding.h"

#include "proto/base/array.h"
#include "proto/base/json.h"

#include <errno.h>
#include <glib.h>
#include <string.h>
#include <uchardet.h>

enum { MARK_SIZE = 4, UNMARKED_WITHIN = 512, UTF8_GROWTH = 4 };
/* uchardet names no East Asian encoding from a few characters, so it sees a short sample again and
 * again, until it has had this many bytes. */
enum { SAMPLE_SIZE = 8192 };

/* The encodings in which tables are saved, by uchardet's names. Windows adds characters to some.
 * The Latin alphabets that are missing here are what it answers for a word or two of French or
 * Spanish, and tables are not saved in them. */
static const struct {
    const char *named;
    tv_encoding is;
} encodings[] = {
    {"UTF-16", {"UTF-16", true}},
    {"UTF-32", {"UTF-32", true}},
    {"SHIFT_JIS", {"CP932", true}},
    {"EUC-JP", {"EUC-JP", true}},
    {"GB18030", {"GB18030", true}},
    {"BIG5", {"CP950", true}},
    {"UHC", {"CP949", true}},
    {"WINDOWS-1250", {"Windows-1250", false}},
    {"WINDOWS-1251", {"Windows-1251", false}},
    {"MAC-CYRILLIC", {"Windows-1251", false}},
    {"KOI8-R", {"KOI8-R", false}},
    {"IBM866", {"IBM866", false}},
    {"WINDOWS-1253", {"Windows-1253", false}},
    {"ISO-8859-7", {"Windows-1253", false}},
    {"ISO-8859-9", {"Windows-1254", false}},
    {"WINDOWS-1255", {"Windows-1255", false}},
    {"WINDOWS-1256", {"Windows-1256", false}},
    {"TIS-620", {"CP874", false}},
};

tv_encoding tv_encoding_of(tv_span sample) {
    tv_encoding found = {"Windows-1252", false};
    uchardet_t detector = uchardet_new();
    for (size_t given = 0; sample.size && given < SAMPLE_SIZE; given += sample.size)
        uchardet_handle_data(detector, sample.at, sample.size);
    uchardet_data_end(detector);
    for (size_t i = 0; i < TV_COUNT(encodings); i++)
        if (strcmp(uchardet_get_charset(detector), encodings[i].named) == 0)
            found = encodings[i].is;
    uchardet_delete(detector);
    return found;
}

const char *tv_wide_encoding_of(tv_span start) {
    if (start.size < MARK_SIZE)
        return NULL;
    const char *marked = tv_encoding_of((tv_span){start.at, MARK_SIZE}).name;
    if (g_str_has_prefix(marked, "UTF-"))
        return marked;
    /* uchardet takes UTF-16 with no mark for ASCII. Two ASCII characters serve as its mark. */
    for (size_t i = 0; i + MARK_SIZE <= start.size && i < UNMARKED_WITHIN; i += 2) {
        const char *at = start.at + i;
        if (g_ascii_isgraph(at[0]) && !at[1] && g_ascii_isgraph(at[2]) && !at[3])
            return "UTF-16LE";
        if (!at[0] && g_ascii_isgraph(at[1]) && !at[2] && g_ascii_isgraph(at[3]))
            return "UTF-16BE";
    }
    return NULL;
}

bool tv_converter_open(tv_converter *converter, const char *encoding, tv_error *error) {
    converter->handle = iconv_open("UTF-8", encoding);
    converter->open = (intptr_t)converter->handle != -1;
    return converter->open || TV_FAIL(error, TV_ERR_INVALID,
                                      "unknown encoding \"%s\": `iconv -l` lists the known ones",
                                      tv_span_excerpt(tv_span_of(encoding)).text);
}

void tv_converter_close(tv_converter *converter) {
    if (converter->open)
        iconv_close(converter->handle);
    converter->open = false;
}

size_t tv_convert(const tv_converter *converter, tv_span text, tv_bytes *out) {
    char *next = (char *)text.at; /* iconv only reads it */
    size_t left = text.size;
    while (left) {
        size_t room = left * UTF8_GROWTH + 16;
        char *place = (char *)tv_bytes_extend(out, room);
        if (!place)
            break;
        const bool stopped = iconv(converter->handle, &next, &left, &place, &room) == (size_t)-1;
        out->size -= room;
        if (stopped && errno == EINVAL)
            break;
        if (stopped && errno == EILSEQ) {
            /* Skipping one byte of UTF-16 would garble all the rest: skip to an even offset. */
            const size_t skipped = left >= 2 && memchr(text.at, 0, text.size) ? 2 : 1;
            TV_PUT_LITERAL(out, "\ufffd");
            next += skipped;
            left -= skipped;
        }
    }
    return text.size - left;
}
