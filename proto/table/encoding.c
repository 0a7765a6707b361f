#include "proto/table/encoding.h"

#include "proto/base/array.h"
#include "proto/base/json.h"
#include "proto/table/vocabulary.h"

#include <errno.h>
#include <string.h>

enum { SNIFF_SIZE = 512, UTF8_GROWTH = 4, HEADER_SIZE_MAX = 2048 };

const char *tv_encoding_detect(const tv_bytes *start) {
    const uint8_t *data = start->data;
    if (start->size < 4)
        return NULL;
    if (memcmp(data, "\xff\xfe\0\0", 4) == 0)
        return "UTF-32LE";
    if (memcmp(data, "\0\0\xfe\xff", 4) == 0)
        return "UTF-32BE";
    /* Without a mark, the digits of a table still leave a zero in every other byte. */
    const size_t size = start->size < SNIFF_SIZE ? start->size : SNIFF_SIZE;
    size_t zeros[2] = {0, 0};
    for (size_t i = 0; i < size; i++)
        zeros[i % 2] += data[i] == 0;
    if (memcmp(data, "\xff\xfe", 2) == 0 || (zeros[1] > size / 4 && zeros[0] <= size / 32))
        return "UTF-16LE";
    if (memcmp(data, "\xfe\xff", 2) == 0 || (zeros[0] > size / 4 && zeros[1] <= size / 32))
        return "UTF-16BE";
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

/* Runs of characters beyond ASCII that are wholly words of the vocabulary. */
static size_t count_known_words(const tv_bytes *text) {
    size_t count = 0;
    for (size_t at = 0, start = 0; at <= text->size; at++) {
        if (at < text->size && text->data[at] >= 0x80)
            continue;
        bool known = false;
        if (at - start > strlen("終")) /* one character may be chance */
            tv_word_kinds((tv_span){(const char *)text->data + start, at - start}, &known);
        count += known;
        start = at + 1;
    }
    return count;
}

const char *tv_encoding_of_header(tv_span line) {
    static const char *const encodings[] = {"CP932", "GB18030", "CP950", "CP949", "Windows-1251"};
    const char *best = NULL;
    size_t best_count = 0;
    tv_bytes text = {0};
    line.size = line.size < HEADER_SIZE_MAX ? line.size : HEADER_SIZE_MAX;
    for (size_t i = 0; i < TV_COUNT(encodings); i++) {
        tv_converter converter;
        if (!tv_converter_open(&converter, encodings[i], NULL))
            continue;
        tv_bytes_clear(&text);
        tv_convert(&converter, line, &text);
        tv_converter_close(&converter);
        const size_t count = count_known_words(&text);
        if (count > best_count) {
            best = encodings[i];
            best_count = count;
        }
    }
    tv_bytes_free(&text);
    return best;
}
