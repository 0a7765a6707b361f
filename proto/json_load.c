#include "proto/json_load.h"

#include "proto/base/json.h"
#include "proto/json_scan.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

enum { SAFE_EXPONENT = 280 };

static bool is_word_byte(char c) {
    return (c >= '0' && c <= '9') || ((c | 0x20) >= 'a' && (c | 0x20) <= 'z') || c == '.' ||
           c == '-' || c == '+';
}

static bool is_not_finite(const char *word, size_t length) {
    static const char *const spellings[] = {"NaN", "nan", "Infinity", "inf", "Inf", NULL};
    const size_t sign = word[0] == '-';
    for (const char *const *known = spellings; *known; known++)
        if (length - sign == strlen(*known) && memcmp(word + sign, *known, length - sign) == 0)
            return true;
    return false;
}

bool tv_json_stays_text(const tv_decimal *number) {
    return number->digits >= tv_powers_of_ten[TV_JSON_EXACT_DIGITS] ||
           number->exponent > SAFE_EXPONENT || number->exponent < -SAFE_EXPONENT;
}

static bool is_beyond_jansson(const char *word, size_t length) {
    tv_decimal number;
    return tv_decimal_scan(word, length, &number) == length && tv_json_stays_text(&number);
}

/* Leaves `out` empty if nothing needed quotes. False if the text is nested too deeply. */
static bool quote_numbers(const char *at, const char *end, size_t max_depth, tv_bytes *out) {
    const char *copied = at;
    tv_brackets brackets = {0};
    while (at < end) {
        const char *word = at;
        while (at < end && !brackets.quoted && is_word_byte(*at))
            at++;
        const size_t length = (size_t)(at - word);
        if (!length) {
            tv_brackets_take(&brackets, *at++);
            if (brackets.depth > 0 && (size_t)brackets.depth > max_depth)
                return false;
        } else if (is_not_finite(word, length) || is_beyond_jansson(word, length)) {
            tv_put_raw(out, copied, (size_t)(word - copied));
            tv_put_u8(out, '"');
            if (is_not_finite(word, length))
                TV_PUT_LITERAL(out, "\\t"); /* so that a missing name cannot become symbol NaN */
            tv_put_raw(out, word, length);
            tv_put_u8(out, '"');
            copied = at;
        }
    }
    if (out->size)
        tv_put_raw(out, copied, (size_t)(end - copied));
    return true;
}

static void explain(json_error_t *failure, tv_error *error) {
    /* jansson does not name every failed allocation: some leave the text empty. */
    if (json_error_code(failure) == json_error_out_of_memory || !failure->text[0]) {
        tv_error_set(error, TV_ERR_MEMORY, "out of memory");
        return;
    }
    /* The text quotes the sender's bytes, and will reach logs and terminals. */
    for (char *c = failure->text; *c; c++)
        if ((uint8_t)*c < 0x20 || (uint8_t)*c >= 0x7F)
            *c = '?';
    tv_error_set(error, TV_ERR_INVALID, "not valid JSON: %s", failure->text);
}

json_t *tv_json_load(const char *text, size_t size, size_t max_depth, tv_error *error) {
    while (size && (!text[size - 1] || tv_json_is_space(text[size - 1])))
        size--;
    tv_bytes quoted = {0};
    json_t *value = NULL;
    if (!size) {
        tv_error_set(error, TV_ERR_INVALID, "not valid JSON: the message is empty");
    } else if (!quote_numbers(text, text + size, max_depth, &quoted)) {
        tv_error_set(error, TV_ERR_LIMIT,
                     "JSON is nested more than %zu deep: flatten it, or raise limits.depth",
                     max_depth);
    } else if (quoted.failed) {
        tv_error_set(error, TV_ERR_MEMORY, "out of memory");
    } else {
        json_error_t failure = {0};
        errno = 0;
        value = json_loadb(quoted.size ? (const char *)quoted.data : text,
                           quoted.size ? quoted.size : size, JSON_DECODE_ANY | JSON_ALLOW_NUL,
                           &failure);
        /* jansson takes a failed allocation for a syntax error, or drops a byte and goes on. */
        if (errno == ENOMEM) {
            json_decref(value);
            value = NULL;
            tv_error_set(error, TV_ERR_MEMORY, "out of memory");
        } else if (!value) {
            explain(&failure, error);
        }
    }
    tv_bytes_free(&quoted);
    return value;
}

bool tv_json_path_position(const char *path, long *position) {
    if (path[0] > '9') /* as most names are, and strtol is slow to say so */
        return false;
    if (path[0] >= '0' && (path[1] == '.' || !path[1])) {
        *position = path[0] - '0';
        return true;
    }
    char *end;
    *position = strtol(path, &end, 10);
    return end > path && (*end == '.' || !*end);
}

bool tv_json_path_is_positional(const char *path) {
    long position;
    return tv_json_path_position(path, &position);
}

const json_t *tv_json_follow(const json_t *value, const char *path) {
    while (value && *path) {
        const size_t length = strcspn(path, ".");
        long position;
        if (json_is_array(value) && tv_json_path_position(path, &position))
            value = json_array_get(value,
                                   (size_t)position + (position < 0 ? json_array_size(value) : 0));
        else
            value = json_object_getn(value, path, length);
        path += length + (path[length] == '.');
    }
    return value;
}

double tv_json_number(const json_t *value, double otherwise) {
    double number = json_is_number(value) ? json_number_value(value) : otherwise;
    if (json_is_string(value))
        tv_decimal_parse(json_string_value(value), json_string_length(value), &number);
    return number;
}

const char *tv_json_text(const json_t *object, const char *name) {
    const char *text = json_string_value(json_object_get(object, name));
    return text ? text : "";
}
