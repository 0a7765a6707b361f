/* JSON messages: what is taken, and the reason for what is not. */
#include "proto/symbol.h"
#include "tests/unit/check.h"
#include "tests/unit/messages.h"

#include <string.h>

#define GOOD "{'symbol':'A','time':1,'price':2}"

static void check(const char *frame, const char *expected) {
    assert_decodes(frame, &(tv_decode_options){0}, expected);
    assert_decodes(frame, &(tv_decode_options){.no_fast_path = true}, expected);
}

static void each_kind_of_tick_is_taken(void **state) {
    (void)state;
    check("{'symbol':'AAPL','time':1700000000.123,'price':189,'venue':{'id':[1]}}",
          "{'symbol':'AAPL','time':1700000000.123,'price':189}");
    check("{'symbol':'EUR/USD','time':'2023-11-14T22:13:20.123Z','bid':'1.0871','ask':1.0873}",
          "{'symbol':'EUR/USD','time':1700000000.123,'bid':1.0871,'ask':1.0873}");
    check("{'symbol':'HSI','time':1700000000123,'return':-0.0112,'dt':60,'seq':42,'price':null}",
          "{'symbol':'HSI','time':1700000000.123,'return':-0.0112,'dt':60,'seq':42}");
    check(
        "{'symbol':'O','time':1,'price':4,'spot':100,'strike':99,'expiry':'1970-01-02','type':'P'}",
        "{'symbol':'O','time':1,'price':4,'spot':100,'strike':99,'expiry':86400,'rate':0,"
        "'type':'put'}");
    check("{'symbol':'A','price':2,'type':'trade'}", "{'symbol':'A','time':1234567890,'price':2}");
    check("{'symbol':'\\u00e9','time':1700000000123456789,'price':2,'seq':9223372036854775807}",
          "{'symbol':'é','time':1700000000.123457,'price':2,'seq':9223372036854775807}");
    check("{'symbol':'A','time':1,'price':2,'id':123456789012345678901234567890,'x':NaN}", GOOD);
}

static void a_bar_is_taken_whatever_its_ranges(void **state) {
    (void)state;
    check("{'bar':{'volume':7,'low':'1.5','high':3,'open':2.5,'x':1},'symbol':'A','time':1,"
          "'price':2,'seq':4}",
          "{'symbol':'A','time':1,'price':2,'bar':{'open':2.5,'high':3,'low':1.5,'volume':7},"
          "'seq':4}");
    check("{'symbol':'A','time':1,'price':2,'bar':{},'high':3}",
          "{'symbol':'A','time':1,'price':2,'bar':{}}");
    check("{'symbol':'A','time':1,'price':2,'bar':{'open':0,'high':1,'low':-5,'volume':null}}",
          "{'symbol':'A','time':1,'price':2,'bar':{'open':0,'high':1,'low':-5}}");
    check("{'symbol':'A','time':1,'price':2,'bar':{'open':'N/A','high':NaN,'low':[],'volume':''}}",
          "{'symbol':'A','time':1,'price':2,'bar':{}}");
    check("{'symbol':'A','time':1,'bar':{'high':3}}", "malformed: price is missing");
    /* Senders have been free to use the name for something else. */
    check("{'symbol':'A','time':1,'price':2,'bar':17}", GOOD);
    check("{'symbol':'A','time':1,'bid':2,'ask':3,'bar':{}}",
          "{'symbol':'A','time':1,'bid':2,'ask':3}");
}

static void each_fault_has_its_reason(void **state) {
    (void)state;
    check("{'price':2}", "malformed: symbol is missing");
    check("{'symbol':7,'price':2}", "malformed: symbol is not a string");
    check("{'symbol':NaN,'price':2}", "malformed: symbol");
    check("{'symbol':'','price':2}", "malformed: symbol is empty");
    check("{'symbol':'a|b','price':2}", "malformed: symbol contains |");
    check("{'symbol':'a\\u0000b','price':2}", "malformed: symbol contains a control");
    check("{'symbol':'a\\u009b','price':2}", "malformed: symbol contains a control");
    check("{'symbol':'A'}", "malformed: price is missing");
    check("{'symbol':'A','bid':1}", "malformed: ask is missing");
    check("{'symbol':'A','price':'cheap'}", "malformed: price is not a number");
    check("{'symbol':'A','price':true}", "malformed: price is not a number");
    check("{'symbol':'A','price':NaN}", "not_finite: price is not finite");
    check("{'symbol':'A','return':'-inf'}", "not_finite: return is not finite");
    check("{'symbol':'A','bid':1,'ask':1e999}", "not_finite: ask is not finite");
    check("{'symbol':'A','price':2,'time':'noon'}", "malformed: time is not RFC 3339");
    check("{'symbol':'A','price':2,'time':99999999999999999999}", "malformed: time is not");
    check("{'symbol':'A','price':2,'seq':-1}", "malformed: seq is not a whole number");
    check("{'symbol':'A','price':2,'seq':1.5}", "malformed: seq is not a whole number");
    check("{'symbol':'A','price':2,'seq':9223372036854775808}", "malformed: seq is not");
    check("{'symbol':'A','price':2,'strike':1,'type':'call'}", "malformed: spot is missing");
    check("{'symbol':'A','price':2,'strike':1}", "malformed: an option's type");
}

static void a_bad_tick_costs_only_itself(void **state) {
    (void)state;
    check("[" GOOD ",{'symbol':'A','price':-Infinity}," GOOD
          ",{'symbol':'\xff'},7,{oops:'],'}," GOOD "]",
          GOOD "\nnot_finite: price\n" GOOD "\nmalformed: not valid JSON\n"
               "malformed: a tick must be a JSON object\nmalformed: not valid JSON\n" GOOD);
}

static void a_broken_message_gives_nothing(void **state) {
    (void)state;
    check("", "error: not valid JSON");
    check("hello", "error: not valid JSON");
    check("42", "error: a payload must be");
    check("{'symbol':'A',", "error: not valid JSON");
    check(GOOD GOOD, "error: not valid JSON");
    check("[" GOOD, "error: not valid JSON: the array is never closed");
    check("[" GOOD "]x", "error: not valid JSON: something follows");
    check(" [ ] ", "");
}

static void framing_and_trailing_nul(void **state) {
    (void)state;
    check("ticks " GOOD, GOOD);
    check("BRK B [" GOOD "]\n", GOOD);
    static const char from_c[] = "t {\"symbol\":\"A\",\"price\":2}";
    tv_tick_list list = {0};
    assert_true(decode_frame(from_c, sizeof from_c, &(tv_decode_options){0}, &list, NULL));
    assert_true(list.count == 1 && list.ticks[0].verdict == TV_ACCEPTED);
    tv_tick_list_free(&list);
}

static void options_are_honoured(void **state) {
    (void)state;
    const tv_decode_options options = {
        .max_batch = 2, .max_depth = 3, .time_unit = TV_UNIT_MS, .default_symbol = "D"};
    assert_decodes("{'time':1500,'price':2,'x':[[1]]}", &options, "{'symbol':'D','time':1.5,");
    assert_decodes("{'price':2,'x':[[[1]]]}", &options, "error: JSON is nested more than 3 deep");
    assert_decodes("[[[[[1]]]],{'price':2}]", &options, "malformed: JSON is nested\n{'symbol':'D'");
    assert_decodes("[{},{},{}]", &options, "error: more than 2 ticks in one message");
}

static void symbols_and_topics(void **state) {
    (void)state;
    char symbol[TV_SYMBOL_MAX + 1], topic[TV_TOPIC_SIZE];
    memset(symbol, 'x', sizeof symbol);
    assert_null(tv_symbol_fault(symbol, TV_SYMBOL_MAX));
    assert_non_null(tv_symbol_fault(symbol, TV_SYMBOL_MAX + 1));
    assert_non_null(tv_symbol_fault("\xc0\xaf", 2));     /* overlong */
    assert_non_null(tv_symbol_fault("\xed\xa0\x80", 3)); /* a surrogate */
    assert_non_null(tv_symbol_fault("\xe2\x82\xac", 2)); /* cut short */
    assert_int_equal(tv_topic_make(topic, TV_TOPIC_ESTIMATE, "AAPL"), 9);
    assert_string_equal(topic, "vol.AAPL|");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_kind_of_tick_is_taken),
        cmocka_unit_test(a_bar_is_taken_whatever_its_ranges),
        cmocka_unit_test(each_fault_has_its_reason),
        cmocka_unit_test(a_bad_tick_costs_only_itself),
        cmocka_unit_test(a_broken_message_gives_nothing),
        cmocka_unit_test(framing_and_trailing_nul),
        cmocka_unit_test(options_are_honoured),
        cmocka_unit_test(symbols_and_topics),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
