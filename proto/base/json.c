#include "proto/base/json.h"

#include "proto/base/decimal.h"
#include "proto/base/utf8.h"

#include <string.h>

static bool is_plain(char c) {
    return c >= 0x20 && c < 0x7F && c != '"' && c != '\\';
}

/* Returns how many bytes of `text` it wrote. */
static size_t put_special(tv_bytes *out, const char *text, size_t length) {
    static const char hex[] = "0123456789abcdef";
    uint32_t character;
    const size_t size = tv_utf8_next(text, length, &character);
    if (!size) {
        TV_PUT_LITERAL(out, "\\ufffd");
        return 1;
    }
    if (tv_is_control(character)) {
        const char escape[] = {'\\', 'u', '0', '0', hex[character >> 4], hex[character & 15]};
        tv_put_raw(out, escape, sizeof escape);
        return size;
    }
    if (size == 1)
        tv_put_u8(out, '\\');
    tv_put_raw(out, text, size);
    return size;
}

/* Most strings are short names, for which a call to copy them would cost more than this loop. */
void tv_put_json_string(tv_bytes *out, const char *text) {
    enum { RUN_MAX = 32 };
    TV_PUT_LITERAL(out, "\"");
    for (char *at; *text && (at = (char *)tv_bytes_extend(out, RUN_MAX));) {
        size_t plain = 0;
        for (; plain < RUN_MAX && is_plain(text[plain]); plain++)
            at[plain] = text[plain];
        out->size -= RUN_MAX - plain;
        text += plain;
        if (*text && plain < RUN_MAX)
            text += put_special(out, text, strnlen(text, 4));
    }
    TV_PUT_LITERAL(out, "\"");
}

void tv_put_json_double(tv_bytes *out, double value) {
    char *text = (char *)tv_bytes_extend(out, TV_NUMBER_SIZE);
    if (text)
        out->size -= TV_NUMBER_SIZE - tv_format_double(text, value);
}

void tv_put_json_u64(tv_bytes *out, uint64_t value) {
    char *text = (char *)tv_bytes_extend(out, TV_NUMBER_SIZE);
    if (text)
        out->size -= TV_NUMBER_SIZE - tv_format_u64(text, value);
}

void tv_member_name(tv_bytes *out, const char *name) {
    const int last = out->size ? out->data[out->size - 1] : '\n';
    if (last != '{' && last != '[' && last != '\n')
        TV_PUT_LITERAL(out, ",");
    if (!name)
        return;
    TV_PUT_LITERAL(out, "\"");
    tv_put_raw(out, name, strlen(name));
    TV_PUT_LITERAL(out, "\":");
}

static void put_word(tv_bytes *out, const char *name, const char *word) {
    tv_member_name(out, name);
    tv_put_raw(out, word, strlen(word));
}

void tv_member_text(tv_bytes *out, const char *name, const char *text) {
    tv_member_name(out, name);
    tv_put_json_string(out, text);
}

void tv_member_count(tv_bytes *out, const char *name, uint64_t count) {
    tv_member_name(out, name);
    tv_put_json_u64(out, count);
}

void tv_member_number(tv_bytes *out, const char *name, double number) {
    tv_member_name(out, name);
    tv_put_json_double(out, number);
}

void tv_member_flag(tv_bytes *out, const char *name, bool flag) {
    put_word(out, name, flag ? "true" : "false");
}

void tv_member_time(tv_bytes *out, const char *name, int64_t time_ns) {
    char text[TV_NUMBER_SIZE];
    tv_format_time(text, time_ns);
    put_word(out, name, text);
}

void tv_open_object(tv_bytes *out, const char *name) {
    put_word(out, name, "{");
}

void tv_close_object(tv_bytes *out) {
    TV_PUT_LITERAL(out, "}");
}

void tv_open_array(tv_bytes *out, const char *name) {
    put_word(out, name, "[");
}

void tv_close_array(tv_bytes *out) {
    TV_PUT_LITERAL(out, "]");
}
