#include "client/reader/text/events.h"

#include "client/reader/text/names.h"

#include <string.h>

static const char *const words[TV_EVENT_WORDS] = {
    [TV_EVENT_WORD_TRADE] = "t trade trades match last execution executed fill filled print",
    [TV_EVENT_WORD_ORDER] = "add cancel cancelled canceled modify delete remove replace received",
    [TV_EVENT_WORD_QUOTE] = "quote quotes bid ask bids asks offer best_bid best_ask bbo",
    [TV_EVENT_WORD_EITHER] =
        "open done change new update insert set sub snapshot partial clear correction auction",
    [TV_EVENT_WORD_LETTER] = "a b c d f m n q r",
};

tv_event_word tv_event_word_of(tv_span text) {
    char word[TV_HEADING_KEY_SIZE];
    tv_span_fold(text, word, sizeof word);
    for (tv_event_word kind = TV_EVENT_WORD_TRADE; kind < TV_EVENT_WORDS; kind++)
        if (tv_word_in(word, words[kind]))
            return kind;
    return TV_EVENT_WORD_UNKNOWN;
}

bool tv_is_event_key(const char *key) {
    return tv_word_in(key, "action type event eventtype updatetype msgtype messagetype ticktype "
                           "entrytype recordtype kind");
}

bool tv_is_action_key(const char *key) {
    return strcmp(key, "action") == 0;
}
