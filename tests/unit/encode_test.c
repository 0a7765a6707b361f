#include "proto/encode.h"
#include "proto/estimate_decode.h"
#include "tests/unit/check.h"

#include <jansson.h>

static const char symbol[] = "a\"b\\é";
static const tv_estimate sample = {
    .time_ns = 1700000000123456000,
    .seq = 981,
    .ticks = 52311,
    .live = true,
    .model = "baili",
    .var = 1e-4 / 3,
    .vol = 0.1 + 0.2,
    .vol_lo = 0.131,
    .vol_hi = 2.0 / 3,
    .annual_factor = 81,
    .ess = 812.4,
    .loglik = -9216.25,
    .has_price = true,
    .price = 1e20,
    .noise = 1e-300,
    .jumps = 3,
    .jump = true,
    .jump_size = -0.4,
    .forecast_count = 2,
    .param_count = 2,
    .forecast = {{300, 1.2e-6, 0.167}, {3600, 1e-5 / 7, 0.17}},
    .params = {{.name = "alpha", .value = 0.0857}, {"d", 1.1e-7, 1e-7, 2e-7, true}}};

static const char *terminated(tv_bytes *out) {
    tv_put_u8(out, 0);
    return (const char *)out->data;
}

static void jansson_reads_an_estimate_exactly(void **state) {
    (void)state;
    tv_bytes out = {0};
    tv_encode_estimate(&out, symbol, &sample);
    json_t *found = json_loads(terminated(&out), JSON_DECODE_INT_AS_REAL, NULL);
    json_t *expected = json_pack(
        "{ss sf sf sf ss ss sf sf sf sf sf s[{sfsfsf}{sfsfsf}] sf sf sf sf sf sb sf s{sfsf} "
        "s{s[ff]}}",
        "symbol", symbol, "time", 1700000000.123456, "seq", 981.0, "ticks", 52311.0, "state",
        "live", "model", "baili", "var", sample.var, "vol", sample.vol, "vol_lo", 0.131, "vol_hi",
        sample.vol_hi, "annual_factor", 81.0, "forecast", "horizon", 300.0, "var", 1.2e-6, "vol",
        0.167, "horizon", 3600.0, "var", 1e-5 / 7, "vol", 0.17, "ess", 812.4, "loglik", -9216.25,
        "price", 1e20, "noise", 1e-300, "jumps", 3.0, "jump", 1, "jump_size", -0.4, "params",
        "alpha", 0.0857, "d", 1.1e-7, "param_bands", "d", 1e-7, 2e-7);
    assert_true(json_equal(found, expected));
    json_decref(found);
    json_decref(expected);
    tv_bytes_free(&out);
}

static void decoding_an_estimate_loses_nothing(void **state) {
    (void)state;
    tv_bytes first = {0}, second = {0};
    tv_decoded_estimate decoded;
    tv_encode_estimate(&first, symbol, &sample);
    assert_true(tv_decode_estimate((const char *)first.data, first.size, &decoded, NULL));
    tv_encode_estimate(&second, decoded.symbol, &decoded.estimate);
    assert_string_equal(terminated(&first), terminated(&second));
    assert_false(tv_decode_estimate("{}", 2, &decoded, NULL));
    tv_bytes_free(&first);
    tv_bytes_free(&second);
}

static void answers_are_valid_whatever_they_quote(void **state) {
    (void)state;
    tv_bytes out = {0};
    tv_encode_ack_begin(&out, 998);
    tv_encode_ack_refusal(&out, 7, TV_MALFORMED, "why");
    tv_encode_ack_refusal(&out, 9, TV_NOT_FINITE, NULL);
    tv_encode_ack_end(&out);
    tv_encode_failure(&out, "\033[2J\xff\xc2\x9b");
    assert_string_equal(
        terminated(&out),
        "{\"ok\":true,\"accepted\":998,\"rejected\":["
        "{\"index\":7,\"code\":\"malformed\",\"reason\":\"why\"},"
        "{\"index\":9,\"code\":\"not_finite\",\"reason\":\"a number is not finite\"}]}"
        "{\"ok\":false,\"error\":\"\\u001b[2J\\ufffd\\u009b\"}");
    tv_bytes_free(&out);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(jansson_reads_an_estimate_exactly),
        cmocka_unit_test(decoding_an_estimate_loses_nothing),
        cmocka_unit_test(answers_are_valid_whatever_they_quote),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
