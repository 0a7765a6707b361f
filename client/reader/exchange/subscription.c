#include "client/reader/exchange/subscription.h"

#include "proto/symbol.h"

#include <ctype.h>
#include <string.h>

enum { USUAL_PER_MESSAGE = 100 }; /* KuCoin's limit, and well within the others' */
static const char SYMBOL[] = "{symbol}", LOWER[] = "{lower}", SEPARATORS[] = ", \t\r\n";

static bool has_mark(tv_span text) {
    return memmem(text.at, text.size, SYMBOL, strlen(SYMBOL)) ||
           memmem(text.at, text.size, LOWER, strlen(LOWER));
}

bool tv_template_needs_symbols(const char *template) {
    return template && has_mark(tv_span_of(template));
}

tv_span tv_next_listed_symbol(const char **list) {
    *list += strspn(*list, SEPARATORS);
    const tv_span symbol = {*list, strcspn(*list, SEPARATORS)};
    *list += symbol.size;
    return symbol;
}

/* A symbol goes into JSON as it is, so it must not be able to end a string. */
static bool check_symbols(const char *list, tv_error *error) {
    size_t count = 0;
    for (tv_span symbol; (symbol = tv_next_listed_symbol(&list)).size; count++) {
        const char *fault = tv_symbol_fault(symbol.at, symbol.size);
        if (!fault && strcspn(symbol.at, "\"\\") < symbol.size)
            fault = "symbol holds a quotation mark or a backslash";
        if (fault)
            return TV_FAIL(error, TV_ERR_INVALID, "--symbols: %s: %s", fault,
                           tv_span_excerpt(symbol).text);
    }
    return count || TV_FAIL(error, TV_ERR_INVALID, "--symbols names no symbol");
}

static void fill(tv_bytes *out, tv_span text, tv_span symbol) {
    while (text.size) {
        if (tv_span_take_prefix(&text, SYMBOL)) {
            tv_put_raw(out, symbol.at, symbol.size);
        } else if (tv_span_take_prefix(&text, LOWER)) {
            for (size_t i = 0; i < symbol.size; i++)
                tv_put_u8(out, (uint8_t)tolower((unsigned char)symbol.at[i]));
        } else {
            tv_put_u8(out, (uint8_t)*text.at);
            text = tv_span_after(text, 1);
        }
    }
}

/* Without its brackets. Empty if there is none. */
static tv_span repeated_part(tv_span message) {
    const char *open = memchr(message.at, '<', message.size);
    const char *close = memrchr(message.at, '>', message.size);
    if (!open || !close || close < open)
        return (tv_span){0};
    const tv_span part = {open + 1, (size_t)(close - open - 1)};
    return has_mark(part) ? part : (tv_span){0};
}

static void expand(tv_bytes *out, tv_span message, const char *symbols, size_t per_message) {
    const tv_span part = repeated_part(message);
    for (tv_span symbol = tv_next_listed_symbol(&symbols); symbol.size; tv_put_u8(out, 0)) {
        if (!part.size) {
            fill(out, message, symbol);
            symbol = tv_next_listed_symbol(&symbols);
            continue;
        }
        const size_t before = (size_t)(part.at - message.at) - 1;
        tv_put_raw(out, message.at, before);
        for (size_t i = 0; i < per_message && symbol.size;
             i++, symbol = tv_next_listed_symbol(&symbols)) {
            if (i)
                tv_put_u8(out, ',');
            fill(out, part, symbol);
        }
        const tv_span after = tv_span_after(message, before + part.size + strlen("<>"));
        tv_put_raw(out, after.at, after.size);
    }
}

bool tv_subscription_make(const char *template, const char *symbols, size_t per_message,
                          tv_bytes *out, tv_error *error) {
    if (tv_template_needs_symbols(template) && !symbols)
        return TV_FAIL(error, TV_ERR_INVALID, "the subscription needs symbols: give --symbols");
    if (symbols && !check_symbols(symbols, error))
        return false;
    const tv_span message = tv_span_of(template);
    if (symbols && has_mark(message)) {
        expand(out, message, symbols, per_message ? per_message : USUAL_PER_MESSAGE);
    } else {
        tv_put_raw(out, message.at, message.size);
        tv_put_u8(out, 0);
    }
    return !out->failed || TV_FAIL_MEMORY(error);
}
