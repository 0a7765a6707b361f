#include "proto/tick_kinds.h"

#define HAS(field) (1U << TV_FIELD_##field)
#define WORD(field, type, member)                                                                  \
    { TV_FIELD_##field, TV_TICK_WORD_##type, offsetof(tv_tick, member) }
#define WORDS(...)                                                                                 \
    .word_count = sizeof((tv_tick_word[]){__VA_ARGS__}) / sizeof(tv_tick_word),                    \
    .words = {__VA_ARGS__}

_Static_assert(TV_FIELD_ID_COUNT <= 32, "a set of fields is 32 bits");

const tv_tick_form tv_tick_forms[TV_TICK_KIND_COUNT] = {
    {TV_TICK_PRICE, .any_of = HAS(PRICE), WORDS(WORD(PRICE, NUMBER, price))},
    {TV_TICK_QUOTE, .any_of = HAS(BID) | HAS(ASK),
     WORDS(WORD(BID, NUMBER, quote.bid), WORD(ASK, NUMBER, quote.ask))},
    {TV_TICK_RETURN, .any_of = HAS(RETURN),
     WORDS(WORD(RETURN, NUMBER, change.log_return), WORD(DT, IF_KNOWN, change.dt_s))},
    {TV_TICK_OPTION, .any_of = HAS(STRIKE),
     WORDS(WORD(PRICE, NUMBER, option.price), WORD(SPOT, NUMBER, option.spot),
           WORD(STRIKE, NUMBER, option.strike), WORD(EXPIRY, TIME, option.expiry_ns),
           WORD(RATE, OR_ZERO, option.rate))},
    {TV_TICK_BAR, .all_of = HAS(PRICE), .any_of = HAS(BAR),
     WORDS(WORD(PRICE, NUMBER, bar.close), WORD(OPEN, OF_BAR, bar.open),
           WORD(HIGH, OF_BAR, bar.high), WORD(LOW, OF_BAR, bar.low),
           WORD(VOLUME, OF_BAR, bar.volume))},
};

/* A tick with the fields of several kinds is the first of these. */
static const tv_tick_kind precedence[TV_TICK_KIND_COUNT] = {
    TV_TICK_OPTION, TV_TICK_BAR, TV_TICK_PRICE, TV_TICK_QUOTE, TV_TICK_RETURN};

const tv_tick_form *tv_tick_form_of(const tv_field_value fields[TV_FIELD_ID_COUNT]) {
    uint32_t present = 0;
    for (tv_field_id id = 0; id < TV_FIELD_IN_BAR; id++)
        present |= (uint32_t)(fields[id].kind != TV_VALUE_ABSENT) << id;
    for (size_t i = 0; i < TV_TICK_KIND_COUNT; i++) {
        const tv_tick_form *form = &tv_tick_forms[precedence[i]];
        if ((present & form->any_of) && (present & form->all_of) == form->all_of)
            return form;
    }
    return NULL;
}
