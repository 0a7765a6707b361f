/* A market's file: any bytes give sessions that are in order and can be found, or a reason. */
#include "daemon/estimator/market.h"
#include "proto/table/sessions_file.h"
#include "tests/fuzz/fuzz.h"

static void check_around(const tv_market *market, int64_t day) {
    const int64_t middle = tv_market_index_on(market, day);
    for (int64_t i = middle - 20; i < middle + 20; i++) {
        const tv_session one = tv_market_session(market, i),
                         next = tv_market_session(market, i + 1);
        assert(tv_session_open_s(&one) > 0 && one.close_s <= next.open_s && one.day < next.day);
        assert(next.open_before_s == one.open_before_s + (double)tv_session_open_s(&one));
        assert(tv_market_index_on(market, one.day) == i);
        assert(tv_market_index_at(market, one.close_s - 1) == i);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    tv_market_set_reader(tv_sessions_read);
    tv_error error = {0};
    const tv_market *market = tv_market_from_bytes("input", data, size, &error);
    assert(market || error.message[0]);
    if (market) {
        check_around(market, tv_market_describe(market)->first_day);
        check_around(market, tv_market_describe(market)->last_day);
    }
    tv_market_release(market);
    return 0;
}
