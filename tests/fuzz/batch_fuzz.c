/* Binary batches: whatever is taken is valid, and survives being encoded again. */
#include "proto/batch.h"
#include "proto/message.h"
#include "proto/symbol.h"
#include "tests/fuzz/fuzz.h"

#include <string.h>

/* Decodes a frame, and encodes its good ticks. */
static void recode(const uint8_t *data, size_t size, tv_batch *out) {
    const tv_message message = tv_message_split(data, size);
    tv_tick_list list = {0};
    tv_message_decode(&message, &(tv_decode_options){0}, 0, &list, NULL);
    for (size_t i = 0; i < list.count; i++) {
        const tv_decoded_tick *item = &list.ticks[i];
        assert((item->verdict == TV_ACCEPTED) == !item->reason);
        if (item->reason)
            continue;
        assert(!tv_symbol_fault(item->symbol, item->symbol_length));
        assert(item->tick.time_ns % 1000 == 0 && item->tick.seq >= 0);
        tv_batch_add(out, item->symbol, &item->tick);
    }
    tv_tick_list_free(&list);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    tv_batch once = {0}, twice = {0};
    recode(data, size, &once);
    if (once.count) {
        recode(once.frame.data, once.frame.size, &twice);
        assert(twice.frame.data && once.frame.size == twice.frame.size);
        assert(memcmp(once.frame.data, twice.frame.data, once.frame.size) == 0);
    }
    tv_bytes_free(&once.frame);
    tv_bytes_free(&twice.frame);
    return 0;
}
