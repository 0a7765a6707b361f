/* Field mappings. The input's first line is the mapping, and the rest a message for it. */
#include "proto/message.h"
#include "tests/fuzz/fuzz.h"

#include <stdlib.h>
#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    const uint8_t *newline = memchr(data, '\n', size);
    const size_t line_size = newline ? (size_t)(newline + 1 - data) : size;
    char *text = strndup((const char *)data, line_size);
    tv_mapping *mapping = text ? tv_mapping_parse(text, NULL) : NULL;
    free(text);
    if (!mapping)
        return 0;
    const tv_message message = tv_message_split(data + line_size, size - line_size);
    tv_tick_list list = {0}, slow = {0};
    const bool decoded =
        tv_message_decode(&message, &(tv_decode_options){.mapping = mapping}, 0, &list, NULL);
    const bool by_jansson = tv_message_decode(
        &message, &(tv_decode_options){.mapping = mapping, .no_fast_path = true}, 0, &slow, NULL);
    assert(decoded == by_jansson && list.count == slow.count && list.off_market == slow.off_market);
    for (size_t i = 0; i < list.count; i++) {
        const tv_decoded_tick *a = &list.ticks[i], *b = &slow.ticks[i];
        assert(a->reason || a->symbol_length);
        assert(a->reason == b->reason && a->id == b->id && strcmp(a->symbol, b->symbol) == 0);
        assert(a->tick.time_ns == b->tick.time_ns && a->tick.seq == b->tick.seq);
    }
    tv_tick_list_free(&slow);
    tv_tick_list_free(&list);
    tv_mapping_destroy(mapping);
    return 0;
}
