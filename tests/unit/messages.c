#include "tests/unit/messages.h"

#include "proto/encode.h"
#include "tests/unit/check.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

bool decode_frame(const void *frame, size_t size, const tv_decode_options *options,
                  tv_tick_list *list, tv_error *error) {
    char *copy = malloc(size ? size : 1);
    if (!copy)
        abort();
    const tv_message message = tv_message_split(memcpy(copy, frame, size), size);
    const bool decoded = tv_message_decode(&message, options, TEST_ARRIVAL_NS, list, error);
    free(copy);
    return decoded;
}

static void swap_quotes(char *text) {
    for (; (text = strpbrk(text, "'\"")); text++)
        *text = *text == '"' ? '\'' : '"';
}

static const char *match_line(const char *frame, const char *line, const char *expected) {
    const size_t length = strcspn(expected, "\n");
    if (!length || strncmp(line, expected, length) != 0)
        fail_msg("%s\n gave   %s\n wanted %.*s", frame, line, (int)length, expected);
    return expected + length + (expected[length] == '\n');
}

void assert_decodes(const char *frame, const tv_decode_options *options, const char *expected) {
    tv_tick_list list = {0};
    tv_bytes json = {0};
    tv_error error;
    char line[1024];
    snprintf(line, sizeof line, "%s", frame);
    swap_quotes(line);
    if (!decode_frame(line, strlen(line), options, &list, &error)) {
        assert_int_equal(list.count, 0);
        snprintf(line, sizeof line, "error: %s", error.message);
        expected = match_line(frame, line, expected);
    }
    for (size_t i = 0; i < list.count; i++) {
        const tv_decoded_tick *item = &list.ticks[i];
        if (item->verdict == TV_ACCEPTED) {
            tv_bytes_clear(&json);
            tv_encode_tick(&json, item->symbol, &item->tick);
            snprintf(line, sizeof line, "%.*s", (int)json.size, (const char *)json.data);
            swap_quotes(line);
        } else {
            snprintf(line, sizeof line, "%s: %s", tv_verdict_name(item->verdict), item->reason);
        }
        expected = match_line(frame, line, expected);
    }
    assert_string_equal(expected, "");
    tv_bytes_free(&json);
    tv_tick_list_free(&list);
}

uint64_t next_test_bits(uint64_t *state) {
    uint64_t bits = *state += UINT64_C(0x9E3779B97F4A7C15);
    bits = (bits ^ bits >> 30) * UINT64_C(0xBF58476D1CE4E5B9);
    bits = (bits ^ bits >> 27) * UINT64_C(0x94D049BB133111EB);
    return bits ^ bits >> 31;
}
