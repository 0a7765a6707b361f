#include "proto/table/source/tabbed.h"

void tv_put_tabbed_text(tv_bytes *out, const char *text, size_t size, bool keep_quotes) {
    uint8_t *room = size ? tv_bytes_extend(out, size) : NULL;
    for (size_t i = 0; room && i < size; i++) {
        const uint8_t byte = (uint8_t)text[i];
        room[i] = byte < ' ' ? ' ' : byte == '"' && !keep_quotes ? '\'' : byte;
    }
}

void tv_put_tabbed_number(tv_bytes *out, const char *text, size_t size) {
    tv_put_raw(out, text, size);
    bool three_decimals = size > 4 && text[size - 4] == '.';
    for (size_t i = 1; three_decimals && i <= 3; i++)
        three_decimals = text[size - i] >= '0' && text[size - i] <= '9';
    if (three_decimals)
        tv_put_u8(out, '0');
}
