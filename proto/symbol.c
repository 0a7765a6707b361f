#include "proto/symbol.h"

#include "proto/base/utf8.h"

#include <string.h>

const char *tv_symbol_fault(const char *symbol, size_t length) {
    if (!length)
        return "symbol is empty";
    if (length > TV_SYMBOL_MAX)
        return "symbol is longer than 64 bytes";
    for (size_t at = 0, size; at < length; at += size) {
        uint32_t character = (uint8_t)symbol[at];
        size = 1;
        if (character >= ' ' && character < '|')
            continue;
        size = character < 0x80 ? 1 : tv_utf8_next(symbol + at, length - at, &character);
        if (!size)
            return "symbol is not valid UTF-8";
        if (tv_is_control(character))
            return "symbol contains a control character";
        if (character == '|')
            return "symbol contains |, which ends a topic: use another character";
    }
    return NULL;
}

size_t tv_topic_make(char topic[TV_TOPIC_SIZE], const char *prefix, const char *symbol) {
    char *end = mempcpy(stpcpy(topic, prefix), symbol, strnlen(symbol, TV_SYMBOL_MAX));
    return (size_t)(stpcpy(end, "|") - topic);
}
