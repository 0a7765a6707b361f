/* Holds the fast path to jansson's answers, on generated ticks and on damaged copies of them. */
#include "proto/base/array.h"
#include "proto/base/format.h"
#include "proto/batch.h"
#include "proto/json_index.h"
#include "proto/json_load.h"
#include "tests/unit/check.h"
#include "tests/unit/messages.h"

#include <jansson.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static uint64_t seed = 5;
static size_t jansson_allocations;

#define PICK(choices) (choices)[next_test_bits(&seed) % TV_COUNT(choices)]

static void *counting_malloc(size_t size) {
    jansson_allocations++;
    return malloc(size);
}

static void put(tv_bytes *out, const char *text) {
    static const char *const spaces[] = {"", "", "", "", "", "", " ", "\n\t"};
    const char *space = PICK(spaces);
    tv_put_raw(out, space, strlen(space));
    tv_put_raw(out, text, strlen(text));
}

static void put_value(tv_bytes *out) {
    static const char *const odd[] = {"0",
                                      "-0",
                                      "-0.0",
                                      "01",
                                      "1.",
                                      ".5",
                                      "+1",
                                      "1e",
                                      "1E+2",
                                      "1e-400",
                                      "1e999",
                                      "NaN",
                                      "null",
                                      "true",
                                      "false",
                                      "nul",
                                      "\"1.5\"",
                                      "\" 7 \"",
                                      "\"call\"",
                                      "\"é\"",
                                      "\"\xc3\"",
                                      "\"\\n\"",
                                      "\"\\u0041\"",
                                      "\"\t\"",
                                      "\"\x7f\"",
                                      "\"2023-11-14T22:13:20.5Z\"",
                                      "[1]",
                                      "-12.50",
                                      "100.00",
                                      "0.00120",
                                      "1.500000000000000",
                                      "999999999999999",
                                      "1000000000000000",
                                      "[1,]",
                                      "[[2.50,\"a\"],{\"price\":3}]",
                                      "{\"p\":1,\"p\":[ ]}",
                                      "\"eight bytes, and é\"",
                                      "\"eight bytes\\u0000\"",
                                      "{}",
                                      "9223372036854775807",
                                      "9223372036854775808",
                                      "1700000000.1234565",
                                      "4.9e-324"};
    char text[64];
    const uint64_t bits = next_test_bits(&seed);
    if (bits % 4 == 0)
        snprintf(text, sizeof text, "%s", PICK(odd));
    else if (bits % 4 == 1)
        snprintf(text, sizeof text, "%llu", (unsigned long long)(bits >> (bits >> 8) % 64));
    else
        snprintf(text, sizeof text, "%.*g", 1 + (int)(bits >> 2 & 15) + (int)(bits >> 6 & 3),
                 (double)(bits >> 11) / (double)tv_powers_of_ten[(bits >> 8) % 20]);
    put(out, text);
}

static void put_bar(tv_bytes *out) {
    static const char *const names[] = {
        "\"open\":", "\"high\":", "\"low\":", "\"volume\":", "\"price\":", "\"bar\":"};
    put(out, ",\"bar\":");
    put(out, "{");
    for (uint64_t members = next_test_bits(&seed) % 4; members; members--) {
        put(out, PICK(names));
        put_value(out);
        put(out, members > 1 ? "," : "");
    }
    put(out, "}");
}

static void put_tick(tv_bytes *out) {
    static const char *const names[] = {
        ",\"time\":",        ",\"price\":", ",\"price\":",  ",\"price\":",
        ",\"bid\":",         ",\"ask\":",   ",\"return\":", ",\"dt\":",
        ",\"seq\":",         ",\"size\":",  ",\"symbol\":", ",\"strike\":",
        ",\"pri\\u0063e\":", ",\"\":",      ",\"bar\":",    ",\"high\":"};
    put(out, "{\"symbol\":\"AAPL\"");
    for (uint64_t members = 1 + next_test_bits(&seed) % 4; members; members--) {
        put(out, PICK(names));
        put_value(out);
        if (next_test_bits(&seed) % 6 == 0)
            put_bar(out);
    }
    put(out, "}");
}

static void make_message(tv_bytes *out) {
    static const char damage[] = "{}[]\",:\\ 0-.e\0\x80";
    const uint64_t bits = next_test_bits(&seed);
    tv_bytes_clear(out);
    if (bits % 4) {
        put_tick(out);
    } else {
        for (int i = 0; i < 3; i++) {
            put(out, i ? "," : "[");
            put_tick(out);
        }
        put(out, "]");
    }
    if ((bits >> 8) % 4 == 0)
        out->data[(bits >> 16) % out->size] = (uint8_t)PICK(damage);
    if ((bits >> 10) % 16 == 0)
        out->size = (bits >> 32) % out->size;
}

static void describe(const tv_bytes *message, bool by_jansson, tv_tick_list *list, tv_bytes *out) {
    tv_error error;
    tv_bytes_clear(out);
    const tv_decode_options options = {.no_fast_path = by_jansson};
    const bool decoded = decode_frame(message->data, message->size, &options, list, &error);
    tv_put_text(out, decoded ? "" : error.message);
    for (size_t i = 0; i < list->count; i++) {
        const tv_decoded_tick *item = &list->ticks[i];
        tv_put_text(out, item->reason ? item->reason : "");
        tv_put_text(out, item->symbol);
        tv_put_tick(out, &item->tick);
    }
}

static void both_paths_agree(void **state) {
    (void)state;
    enum { MESSAGES = 150000 };
    tv_bytes message = {0}, fast = {0}, slow = {0};
    tv_tick_list list = {0};
    size_t taken_fast = 0;
    for (int i = 0; i < MESSAGES; i++) {
        make_message(&message);
        jansson_allocations = 0;
        describe(&message, false, &list, &fast);
        taken_fast += !jansson_allocations && list.count && list.ticks[0].verdict == TV_ACCEPTED;
        describe(&message, true, &list, &slow);
        if (fast.size != slow.size || memcmp(fast.data, slow.data, fast.size) != 0)
            fail_msg("the paths differ on %.*s", (int)message.size, (const char *)message.data);
    }
    assert_between((double)taken_fast / MESSAGES, 0.1, 0.9); /* both sides were exercised */
    tv_bytes_free(&message);
    tv_bytes_free(&fast);
    tv_bytes_free(&slow);
    tv_tick_list_free(&list);
}

static void assert_node_equals(const tv_node *node, const json_t *value) {
    char ours[TV_NUMBER_SIZE], theirs[TV_NUMBER_SIZE];
    assert_int_equal(!node, !value);
    const tv_field_value a = tv_field_from_node(node, ours), b = tv_field_from_json(value, theirs);
    assert_int_equal(a.kind, b.kind);
    assert_int_equal(a.length, b.length);
    assert_true(!a.length || memcmp(a.text, b.text, a.length) == 0);
    assert_int_equal(tv_node_is(node, TV_NODE_TRUE), json_is_true(value));
    assert_int_equal(tv_node_is(node, TV_NODE_OBJECT), json_is_object(value));
    assert_int_equal(tv_node_is(node, TV_NODE_ARRAY) ? node->length : 0, json_array_size(value));
}

static void an_index_finds_what_jansson_does(void **state) {
    (void)state;
    static const char *const paths[] = {
        "",          "price",   "bid",     "seq",         "size",
        "symbol",    "bar",     "bar.low", "bar.price.0", "price.-1.price",
        "price.0.0", "price.p", "0.price", "-1.bar.high", "2.ask",
        "3",         "-4",      "x"};
    enum { MESSAGES = 50000 };
    tv_bytes message = {0};
    size_t in_place = 0;
    for (int i = 0; i < MESSAGES; i++) {
        make_message(&message);
        const char *text = (const char *)message.data;
        const size_t depth = 1 + (size_t)i % 5;
        tv_error ours = {0}, theirs = {0};
        tv_json_index index;
        const tv_node *root = tv_json_index_text(&index, text, message.size, depth, &ours);
        json_t *tree = tv_json_load(text, message.size, depth, &theirs);
        assert_string_equal(ours.message, theirs.message);
        for (size_t k = 0; k < TV_COUNT(paths); k++)
            assert_node_equals(tv_node_follow(root, paths[k]), tv_json_follow(tree, paths[k]));
        in_place += root && !index.tree;
        json_decref(tree);
        tv_json_index_free(&index);
    }
    assert_between((double)in_place / MESSAGES, 0.1, 0.9);
    tv_bytes_free(&message);
}

static void a_long_message_outgrows_the_index_s_own_room(void **state) {
    (void)state;
    enum { TRADES = 1000 };
    tv_bytes text = {0};
    tv_put_format(&text, "[[");
    for (int i = 0; i < TRADES; i++)
        tv_put_format(&text, "%s[%d,{\"t\":%d}]", i ? "," : "", 1 + i, 1700000000 + i);
    tv_put_format(&text, "],\"A\"]");
    tv_mapping *mapping = tv_mapping_parse("each=0 symbol=$.-1 price=0 time=1.t", NULL);
    tv_tick_list list = {0};
    jansson_allocations = 0;
    assert_true(
        decode_frame(text.data, text.size, &(tv_decode_options){.mapping = mapping}, &list, NULL));
    assert_int_equal(jansson_allocations, 0);
    assert_int_equal(list.count, TRADES);
    for (int i = 0; i < TRADES; i++) {
        assert_string_equal(list.ticks[i].symbol, "A");
        assert_true(list.ticks[i].tick.price == 1 + i);
        assert_int_equal(list.ticks[i].tick.time_ns, (1700000000 + i) * TV_NS_PER_S);
    }
    tv_tick_list_free(&list);
    tv_mapping_destroy(mapping);
    tv_bytes_free(&text);
}

/* The paths share their reading of digits, so that is held to unaided jansson here. */
static void prices_equal_those_of_plain_jansson(void **state) {
    (void)state;
    tv_tick_list list = {0};
    for (int i = 0; i < 50000; i++) {
        char text[128];
        const int size = snprintf(text, sizeof text, "{\"symbol\":\"A\",\"price\":%.*e}", i % 22,
                                  (double)next_test_bits(&seed) / (double)PICK(tv_powers_of_ten));
        json_t *tick = json_loads(text, 0, NULL);
        assert_true(decode_frame(text, (size_t)size, &(tv_decode_options){0}, &list, NULL));
        assert_true(list.ticks[0].tick.price == json_number_value(json_object_get(tick, "price")));
        json_decref(tick);
    }
    tv_tick_list_free(&list);
}

int main(void) {
    json_set_alloc_funcs(counting_malloc, free);
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(both_paths_agree),
        cmocka_unit_test(an_index_finds_what_jansson_does),
        cmocka_unit_test(a_long_message_outgrows_the_index_s_own_room),
        cmocka_unit_test(prices_equal_those_of_plain_jansson),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
