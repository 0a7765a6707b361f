#include "proto/base/array.h"
#include "tests/unit/check.h"
#include "tests/unit/messages.h"

#include <stdio.h>
#include <string.h>

static void check(const char *text, const char *frame, const char *expected) {
    tv_error error;
    tv_mapping *mapping = tv_mapping_parse(text, &error);
    if (!mapping)
        fail_msg("%s", error.message);
    assert_decodes(frame, &(tv_decode_options){.mapping = mapping}, expected);
    tv_mapping_destroy(mapping);
}

static void nested_fields_are_found(void **state) {
    (void)state;
    const char *map = "symbol=d.s, time=d.T, price=d.p where=kind:trade|fill where=test:false";
    check(map,
          "{'kind':'fill','test':false,'seq':'x','d':{'s':'A','T':1700000000123456789,'p':'2'}}",
          "{'symbol':'A','time':1700000000.123457,'price':2}");
    check(map, "{'kind':'trades','test':false,'d':{'s':'A','p':2}}", "");
    check(map, "{'kind':'trade','test':true,'d':{'s':'A','p':2}}", "");
    check(map, "{'kind':'trade','test':false,'d':{'s':'A','p':'x'}}", "malformed: price is not");
    check("price=last", "[{'symbol':700,'time':1,'last':2},{'event':'ping','price':3}]",
          "{'symbol':'700','time':1,'price':2}");
    check("symbol=id", "{'id':'A','time':1,'bid':2,'ask':3}", "{'symbol':'A','time':1,'bid':2,");
}

static void a_bars_members_can_be_named(void **state) {
    (void)state;
    const char *candle = "{'symbol':'A','time':1,'bar':{'high':9},'k':{'c':'2','h':'3','v':7}}";
    check("price=k.c bar.high=k.h bar.low=k.l bar.volume=k.v", candle,
          "{'symbol':'A','time':1,'price':2,'bar':{'high':3,'volume':7}}");
    check("price=k.c bar='yes'", candle, "{'symbol':'A','time':1,'price':2,'bar':{}}");
    check("price=k.c bar=k.x bar.high=k.h", candle, "{'symbol':'A','time':1,'price':2}");
    check("price=k.c", candle, "{'symbol':'A','time':1,'price':2}");
    tv_error error;
    assert_null(tv_mapping_parse("price=c high=h", &error));
    assert_non_null(strstr(error.message, "bar.high"));
}

static void arrays_are_entered_by_position(void **state) {
    (void)state;
    const char *map = "each=1 symbol=$.-1 price=0 time=1 where=$.-2:trade";
    check(map, "[9,[['2.5','1.5'],['3','2']],'trade','X/Y']",
          "{'symbol':'X/Y','time':1.5,'price':2.5}\n{'symbol':'X/Y','time':2,'price':3}");
    check(map, "[9,[['2.5','1.5']],'book','X/Y']", "");
    check(map, "{'event':'heartbeat'}", "");
    check("symbol=0 time=1 price=2 seq=-9", "['A',1,2]", "{'symbol':'A','time':1,'price':2}");
}

static void a_symbol_may_be_a_constant_or_the_topic(void **state) {
    (void)state;
    check("symbol='BRK B, Inc' price=p", "{'p':2}", "{'symbol':'BRK B, Inc',");
    check("symbol=@topic price=p", "BRK B {'p':2}", "{'symbol':'BRK B',");
    check("symbol=@topic price=p", "{'p':2}", "malformed: symbol is missing");
}

static void a_pattern_picks_a_channel_and_cuts_out_the_symbol(void **state) {
    (void)state;
    const char *map = "symbol=c~bars.*.%.raw price=p where=c~bars.*";
    check(map, "{'c':'bars.5.BRK.B.raw','p':2}", "{'symbol':'BRK.B',");
    check(map, "{'c':'bars.5.raw','p':2}", "malformed: symbol is missing");
    check(map, "{'c':'book.5.A.raw','p':2}", "");
    check("symbol=@topic~*:% price=p", "md:A {'p':2}", "{'symbol':'A',");
    check("symbol=a~b price=p where=c~d:e", "{'a~b':'A','c~d':'e','p':2}", "{'symbol':'A',");
}

static void every_event_of_a_message_is_taken(void **state) {
    (void)state;
    check("each=events.*.trades symbol=$.s price=p",
          "{'s':'A','events':[{'trades':[{'time':1,'p':2}]},{},{'trades':[{'time':2,'p':3}]}]}",
          "{'symbol':'A','time':1,'price':2}\n{'symbol':'A','time':2,'price':3}");
}

static void prints_off_the_market_are_counted_and_left_out(void **state) {
    (void)state;
    tv_mapping *mapping = tv_mapping_parse("symbol='A' skip=X!:MARKET|RPI skip=block~*", NULL);
    static const char frame[] =
        "[{\"price\":1},{\"price\":2,\"X\":\"RPI\",\"block\":false},"
        "{\"price\":3,\"X\":\"ADL\"},{\"price\":4,\"block\":7},{\"X\":\"NA\"}]";
    tv_tick_list list = {0};
    for (int turn = 0; turn < 2; turn++) {
        assert_true(decode_frame(frame, strlen(frame), &(tv_decode_options){.mapping = mapping},
                                 &list, NULL));
        assert_int_equal(list.off_market, 2);
        assert_int_equal(list.count, 2);
        assert_true(list.ticks[0].tick.price == 1 && list.ticks[1].tick.price == 2);
    }
    tv_tick_list_free(&list);
    tv_mapping_destroy(mapping);
}

static void a_placeholder_beside_valid_quotes_is_a_quote(void **state) {
    (void)state;
    static const char *const placeholders[] = {"0", "'0.00'", "''", "NaN",
                                               "1.7976931348623157e308"};
    for (size_t i = 0; i < TV_COUNT(placeholders); i++) {
        char frame[128];
        snprintf(frame, sizeof frame, "{'symbol':'A','time':1,'price':%s,'bid':2,'ask':3}",
                 placeholders[i]);
        const char *quote = "{'symbol':'A','time':1,'bid':2,'ask':3}";
        assert_decodes(frame, &(tv_decode_options){0}, quote);
        check("price=price bid=bid ask=ask", frame, quote);
    }
    /* A spread may really trade at zero. */
    assert_decodes("{'symbol':'A','time':1,'price':0,'bid':-1,'ask':1}", &(tv_decode_options){0},
                   "{'symbol':'A','time':1,'price':0}");
    assert_decodes("{'symbol':'A','time':1,'price':5,'bid':2,'ask':3}", &(tv_decode_options){0},
                   "{'symbol':'A','time':1,'price':5}");
}

static void a_bad_mapping_says_why(void **state) {
    (void)state;
    static const char *const cases[][2] = {
        {"prise=p", "did you mean price?"}, {"price", "is not KEY=PATH"},
        {"price=a..b", "is not a path"},    {"price=", "is not a path"},
        {"price=a price=b", "price twice"}, {"bid=b", "both bid and ask"},
        {"where=a", "PATH:VALUE"},          {"symbol='A", "closing"},
        {"each=@topic", "must be a path"}};
    for (size_t i = 0; i < TV_COUNT(cases); i++) {
        tv_error error;
        assert_null(tv_mapping_parse(cases[i][0], &error));
        assert_non_null(strstr(error.message, cases[i][1]));
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(nested_fields_are_found),
        cmocka_unit_test(a_bars_members_can_be_named),
        cmocka_unit_test(arrays_are_entered_by_position),
        cmocka_unit_test(a_symbol_may_be_a_constant_or_the_topic),
        cmocka_unit_test(a_pattern_picks_a_channel_and_cuts_out_the_symbol),
        cmocka_unit_test(every_event_of_a_message_is_taken),
        cmocka_unit_test(prints_off_the_market_are_counted_and_left_out),
        cmocka_unit_test(a_placeholder_beside_valid_quotes_is_a_quote),
        cmocka_unit_test(a_bad_mapping_says_why),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
