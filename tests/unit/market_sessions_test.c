/* Sessions are in order, add up and can be found, inside a market's dates and far beyond them. */
#include "daemon/estimator/market.h"
#include "proto/table/sessions_file.h"
#include "tests/unit/check.h"

static const tv_market *from_text(const char *text) {
    tv_market_set_reader(tv_sessions_read);
    const tv_market *market = tv_market_from_bytes("text", text, strlen(text), NULL);
    assert_non_null(market);
    return market;
}

static void check_around(const tv_market *market, int64_t middle) {
    for (int64_t i = middle - 400; i < middle + 400; i++) {
        const tv_session one = tv_market_session(market, i),
                         next = tv_market_session(market, i + 1);
        assert_true(one.open_s < one.close_s && one.close_s <= next.open_s && one.day < next.day);
        assert_near(next.open_before_s - one.open_before_s, (double)tv_session_open_s(&one), 0);
        assert_int_equal(tv_market_index_at(market, one.open_s), i);
        assert_int_equal(tv_market_index_at(market, one.close_s - 1), i);
        assert_int_equal(tv_market_index_at(market, one.close_s), i + 1);
        assert_int_equal(tv_market_index_on(market, one.day), i);
        assert_int_equal(tv_market_index_on(market, one.day + 1), i + 1);
    }
}

static void sessions_go_on_without_end(UNUSED_STATE) {
    const tv_market *markets[] = {
        tv_market_open("nasdaq", NULL),
        tv_market_open("XTKS", NULL),
        from_text("zone Europe/London\nyears 2020 2021\nhours 00:00-24:00"),
        from_text("zone America/New_York\nyears 2020 2020\nhours Sun-Thu 17:00-17:00"),
        from_text("zone Pacific/Apia\nyears 2011 2011\nhours Mon-Sat 09:00-17:00"),
        from_text("date,open,close\n2024-03-05,1709596800,1709618400"),
    };
    for (size_t i = 0; i < sizeof markets / sizeof(const tv_market *); i++) {
        const tv_market *market = markets[i];
        check_around(market, 0);
        check_around(market, tv_market_index_on(market, tv_market_describe(market)->last_day));
        check_around(market, tv_market_index_at(market, INT64_MIN / 1000000000));
        check_around(market, tv_market_index_at(market, INT64_MAX / 1000000000));
        assert_true(tv_market_index_at(market, INT64_MIN) < tv_market_index_on(market, INT64_MAX));
        tv_market_release(market);
    }
}

static void facts_are_those_of_the_exchange(UNUSED_STATE) {
    const tv_market *market = tv_market_open("nyse", NULL), *again = tv_market_open("XNYS", NULL);
    const tv_market_facts *facts = tv_market_describe(market);
    assert_ptr_equal(market, again);
    assert_string_equal(facts->name, "XNYS");
    assert_string_equal(facts->zone_name, "America/New_York");
    assert_near(facts->day_open_s, 6.5 * 3600, 0);
    assert_between(facts->days_per_year, 251, 252);
    tv_market_release(market);
    tv_market_release(again);
}

static void the_checksum_follows_the_sessions(UNUSED_STATE) {
    const tv_market *a = from_text("date,open,close\n2024-03-05,1709596800,1709618400");
    const tv_market *b = from_text("close;open\n2024-03-05 15:00+09:00;2024-03-05 09:00+09:00");
    const tv_market *c = from_text("date,open,close\n2024-03-05,1709596800,1709618460");
    assert_int_equal(tv_market_describe(a)->checksum, tv_market_describe(b)->checksum);
    assert_int_not_equal(tv_market_describe(a)->checksum, tv_market_describe(c)->checksum);
    assert_int_equal(tv_market_describe(a)->offset_s, 9 * 3600);
    tv_market_release(a);
    tv_market_release(b);
    tv_market_release(c);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(sessions_go_on_without_end),
        cmocka_unit_test(facts_are_those_of_the_exchange),
        cmocka_unit_test(the_checksum_follows_the_sessions),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
