/* JSON messages: the fast path agrees with jansson, and what we write of a tick reads back. */
#include "proto/batch.h"
#include "proto/encode.h"
#include "proto/estimate_decode.h"
#include "proto/message.h"
#include "tests/fuzz/fuzz.h"

#include <string.h>

static void assert_same(const tv_decoded_tick *a, const tv_decoded_tick *b) {
    assert(a->verdict == b->verdict && a->reason == b->reason);
    assert(strcmp(a->symbol, b->symbol) == 0);
    tv_bytes both = {0};
    tv_put_tick(&both, &a->tick);
    tv_put_tick(&both, &b->tick);
    assert(memcmp(both.data, both.data + both.size / 2, both.size / 2) == 0);
    tv_bytes_free(&both);
}

static void assert_reads_back(const tv_decoded_tick *item) {
    tv_bytes json = {0};
    tv_tick_list again = {0};
    tv_encode_tick(&json, item->symbol, &item->tick);
    const tv_message message = tv_message_split(json.data, json.size);
    const bool decoded = tv_message_decode(&message, &(tv_decode_options){0}, 0, &again, NULL);
    assert(decoded && again.count == 1);
    assert_same(item, &again.ticks[0]);
    tv_tick_list_free(&again);
    tv_bytes_free(&json);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    if (memchr(data, 0xF7, size))
        return 0; /* perhaps a binary batch, which has a target of its own */
    const tv_message message = tv_message_split(data, size);
    tv_tick_list fast = {0}, slow = {0};
    const bool by_fast = tv_message_decode(&message, &(tv_decode_options){0}, 0, &fast, NULL);
    const bool by_slow =
        tv_message_decode(&message, &(tv_decode_options){.no_fast_path = true}, 0, &slow, NULL);
    assert(by_fast == by_slow && fast.count == slow.count);
    for (size_t i = 0; i < fast.count; i++) {
        assert_same(&fast.ticks[i], &slow.ticks[i]);
        if (fast.ticks[i].verdict == TV_ACCEPTED)
            assert_reads_back(&fast.ticks[i]);
    }
    tv_tick_list_free(&fast);
    tv_tick_list_free(&slow);

    tv_decoded_estimate estimate;
    tv_decode_estimate(message.payload, message.payload_size, &estimate, NULL);
    return 0;
}
