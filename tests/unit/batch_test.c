#include "proto/base/array.h"
#include "proto/batch.h"
#include "tests/unit/check.h"
#include "tests/unit/messages.h"

#include <math.h>
#include <string.h>

static const tv_decode_options defaults;
static const tv_tick samples[] = {
    {.time_ns = 1000, .kind = TV_TICK_PRICE, .price = 2.5},
    {.time_ns = -2000, .seq = 7, .has_seq = true, .kind = TV_TICK_QUOTE, .quote = {1, 2}},
    {.time_ns = 3000, .kind = TV_TICK_RETURN, .change = {-0.01, 60}},
    {.seq = INT64_MAX,
     .has_seq = true,
     .kind = TV_TICK_OPTION,
     .option = {4, 5, 6, 0.1, -1000, true, 0}},
    {.time_ns = 4000, .kind = TV_TICK_BAR, .bar = {10, NAN, 9, -1, 0, 0, 0}},
};
static const char *const symbols[] = {"A", "A", "AB", "A", "A"};

static tv_batch batch;
static tv_tick_list list;

static int fill(void **state) {
    (void)state;
    for (size_t i = 0; i < TV_COUNT(samples); i++)
        tv_batch_add(&batch, symbols[i], &samples[i]);
    return 0;
}

static int release(void **state) {
    (void)state;
    tv_batch_clear(&batch);
    tv_bytes_free(&batch.frame);
    tv_tick_list_free(&list);
    return 0;
}

static bool decode(size_t size, tv_error *error) {
    return decode_frame(batch.frame.data, size, &defaults, &list, error);
}

static void bytes_are_as_documented(void **state) {
    (void)state;
    static const char expected[] = "\xf7TV\x01"
                                   "\x05\0\0\0"
                                   "\x01"
                                   "A"
                                   "\0"
                                   "\xe8\x03\0\0\0\0\0\0"
                                   "\0\0\0\0\0\0\x04\x40"
                                   "\0"
                                   "\x11"
                                   "\x30\xf8\xff\xff\xff\xff\xff\xff"
                                   "\x07\0\0\0\0\0\0\0";
    assert_memory_equal(batch.frame.data, expected, sizeof expected - 1);
}

static void every_kind_reads_back(void **state) {
    (void)state;
    assert_true(decode(batch.frame.size, NULL));
    assert_int_equal(list.count, TV_COUNT(samples));
    for (size_t i = 0; i < TV_COUNT(samples); i++) {
        assert_int_equal(list.ticks[i].verdict, TV_ACCEPTED);
        assert_string_equal(list.ticks[i].symbol, symbols[i]);
        assert_memory_equal(&list.ticks[i].tick, &samples[i], sizeof samples[i]);
    }
}

static void a_bad_record_costs_only_itself(void **state) {
    (void)state;
    tv_batch_add(&batch, "A", &(tv_tick){.kind = TV_TICK_QUOTE, .quote = {1, NAN}});
    tv_batch_add(&batch, "A", &(tv_tick){.time_ns = INT64_MAX});
    tv_batch_add(&batch, "A", &(tv_tick){.seq = -1, .has_seq = true});
    tv_batch_add(&batch, "a|b", &samples[0]);
    tv_batch_add(&batch, "a|b", &samples[0]);
    tv_batch_add(&batch, "A", &(tv_tick){.time_ns = 1500, .price = 1});
    assert_true(decode(batch.frame.size, NULL));
    const tv_decoded_tick *added = list.ticks + TV_COUNT(samples);
    assert_int_equal(added[0].verdict, TV_NOT_FINITE);
    for (size_t i = 1; i <= 4; i++)
        assert_int_equal(added[i].verdict, TV_MALFORMED);
    assert_string_equal(added[4].reason, added[3].reason);
    assert_int_equal(added[5].verdict, TV_ACCEPTED);
    assert_int_equal(added[5].tick.time_ns, 2000);
}

static void only_a_bars_close_must_be_finite(void **state) {
    (void)state;
    tv_batch_add(&batch, "A",
                 &(tv_tick){.kind = TV_TICK_BAR, .bar = {1, INFINITY, 2, NAN, 3, 0, 0}});
    tv_batch_add(&batch, "A", &(tv_tick){.kind = TV_TICK_BAR, .bar = {NAN, 1, 2, 1, 3, 0, 0}});
    assert_true(decode(batch.frame.size, NULL));
    const tv_decoded_tick *added = list.ticks + TV_COUNT(samples);
    assert_int_equal(added[0].verdict, TV_ACCEPTED);
    assert_true(isnan(added[0].tick.bar.open) && added[0].tick.bar.high == 2);
    assert_int_equal(added[1].verdict, TV_NOT_FINITE);
}

static void only_a_bar_with_actions_is_longer(void **state) {
    (void)state;
    tv_tick bar = tv_bar_tick(10), back;
    const uint64_t plain = tv_tick_fingerprint(&bar);
    tv_bytes out = {0};
    tv_bar_set_actions(&bar, 1, -2);
    tv_put_tick(&out, &bar);
    assert_true(out.size == 49 && out.data[0] == 4);
    tv_bar_set_actions(&bar, 1.1, 0.205);
    tv_put_tick(&out, &bar);
    assert_true(out.size == 49 + 57 && out.data[49] == 0x44);
    tv_get_tick(&(tv_cursor){out.data + 49, 57, false}, &back);
    assert_true(tv_action_value(back.bar.split) == 1.1);
    assert_true(tv_action_value(back.bar.dividend) == 0.205);
    assert_true(tv_tick_fingerprint(&back) != plain);
    tv_bytes_free(&out);
}

static void a_broken_frame_gives_nothing(void **state) {
    (void)state;
    tv_error error;
    for (size_t size = 0; size < batch.frame.size; size++) {
        assert_false(decode(size, &error));
        assert_int_equal(list.count, 0);
    }
    assert_false(decode_frame(batch.frame.data, batch.frame.size,
                              &(tv_decode_options){.max_batch = 3}, &list, &error));
    assert_int_equal(error.code, TV_ERR_LIMIT);
    tv_put_u8(&batch.frame, 0);
    assert_false(decode(batch.frame.size, &error));
    batch.frame.data[TV_BATCH_HEADER_SIZE + 2] = TV_TICK_KIND_COUNT; /* a kind from the future */
    assert_false(decode(batch.frame.size - 1, &error));
    batch.frame.data[3] = TV_BATCH_VERSION + 1;
    assert_false(decode(batch.frame.size, &error));
    assert_int_equal(error.code, TV_ERR_VERSION);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup_teardown(bytes_are_as_documented, fill, release),
        cmocka_unit_test_setup_teardown(every_kind_reads_back, fill, release),
        cmocka_unit_test_setup_teardown(a_bad_record_costs_only_itself, fill, release),
        cmocka_unit_test_setup_teardown(only_a_bars_close_must_be_finite, fill, release),
        cmocka_unit_test_setup_teardown(only_a_bar_with_actions_is_longer, fill, release),
        cmocka_unit_test_setup_teardown(a_broken_frame_gives_nothing, fill, release),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
