/* The hash table, against an array of flags. */
#include "daemon/runtime/table.h"
#include "tests/unit/check.h"

#include <stdio.h>
#include <string.h>

enum { NAMES = 300, CHANGES = 20000 };

/* `hash_mask` crowds the names into a few runs, some of which wrap around the table's end. */
static void add_and_remove(uint32_t hash_mask) {
    static char texts[NAMES][32];
    tv_name names[NAMES];
    bool present[NAMES] = {0};
    for (size_t i = 0; i < NAMES; i++) {
        snprintf(texts[i], sizeof texts[i], "%.*s%zu", (int)(i % 20), "a rather long prefix", i);
        names[i] = tv_name_of(texts[i], strlen(texts[i]));
        names[i].hash = (names[i].hash & hash_mask) - 2;
    }
    tv_table table = {0};
    uint32_t dice = 1;
    for (int change = 0; change < CHANGES; change++) {
        dice = dice * 1664525U + 1013904223U;
        const size_t chosen = (dice >> 16) % NAMES;
        if (present[chosen])
            tv_table_remove(&table, names[chosen]);
        else
            assert_true(tv_table_add(&table, names[chosen]));
        present[chosen] = !present[chosen];
        for (size_t i = 0; change % 50 == 0 && i < NAMES; i++)
            assert_ptr_equal(tv_table_find(&table, names[i]), present[i] ? texts[i] : NULL);
    }
    tv_table_free(&table);
}

static void finds_just_what_is_there(void **state) {
    (void)state;
    add_and_remove(UINT32_MAX);
    add_and_remove(3);
}

/* Shards are chosen by the top bits, and slots by the bottom ones. */
static void similar_symbols_spread_evenly(void **state) {
    (void)state;
    int top[8] = {0}, bottom[8] = {0};
    for (int i = 0; i < 8000; i++) {
        char text[16];
        const uint32_t hash = tv_name_of(text, (size_t)snprintf(text, sizeof text, "S%d", i)).hash;
        top[hash >> 29]++;
        bottom[hash & 7]++;
    }
    for (int i = 0; i < 8; i++) {
        assert_in_range(top[i], 880, 1120); /* four standard deviations */
        assert_in_range(bottom[i], 880, 1120);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(finds_just_what_is_there),
                                       cmocka_unit_test(similar_symbols_spread_evenly)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
