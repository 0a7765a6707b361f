#include "proto/table/event_words.h"

#include "proto/base/array.h"
#include "proto/base/utf8.h"
#include "proto/base/words.h"
#include "proto/table/number.h"

#include <math.h>
#include <string.h>

enum { KEY_SIZE = 64 };

/* Folded, with only its ASCII letters, and nothing from a bracket on. */
static void key_of(tv_span cell, char key[KEY_SIZE]) {
    tv_span_fold(cell, key, KEY_SIZE);
    char *out = key;
    for (const char *at = key; *at && (*at != '(' || out == key); at++)
        if ((*at >= 'a' && *at <= 'z') || (uint8_t)*at >= 0x80)
            *out++ = *at;
    *out = '\0';
}

static const struct {
    tv_events_role role;
    const char *names;
} headings[] = {
    {TV_EVENTS_SYMBOL, "symbol symbols ticker tickers tickersymbol sym actsymbol symbole simbolo"},
    {TV_EVENTS_SYMBOL, "instrument code ric stock security underlying asset pair"},
    {TV_EVENTS_DATE, "exdate exdividenddate exdivdate effectivedate executiondate splitdate"},
    {TV_EVENTS_DATE, "earningsdate reportdate reporteddate eventdate releasedate"},
    {TV_EVENTS_DATE, "date dates day datum fecha data"},
    {TV_EVENTS_TIME, "time datetime timestamp timeutc eventtime releasetime zeit uhrzeit"},
    {TV_EVENTS_WHEN, "when session timing hour timeofday reporttime earningscalltime"},
    {TV_EVENTS_ZONE, "timezone zone tz"},
    {TV_EVENTS_EVENT, "event events eventtype eventname ereignis"},
    {TV_EVENTS_EVENT, "type kind action actiontype release indicator"},
    {TV_EVENTS_VALUE, "value values wert"},
    {TV_EVENTS_VALUE, "ratio amount cashamount factor sd expectedmove"},
    {TV_EVENTS_SPLITS, "split splits stocksplit stocksplits splitratio splitfactor"},
    {TV_EVENTS_DIVIDENDS, "dividend dividends dividendamount divcash"},
};

tv_events_heading tv_events_heading_read(tv_span name) {
    char key[KEY_SIZE];
    key_of(name, key);
    for (size_t i = 0; *key && i < TV_COUNT(headings); i++)
        if (tv_word_in(key, headings[i].names))
            return (tv_events_heading){headings[i].role, i, strstr(key, "earnings") != NULL};
    return (tv_events_heading){.role = TV_EVENTS_ROLES};
}

bool tv_event_when_read(tv_span cell, tv_event_when *when) {
    char key[KEY_SIZE];
    key_of(cell, key);
    const char *word = strncmp(key, "time", strlen("time")) == 0 ? key + strlen("time") : key;
    *when = TV_WHEN_UNKNOWN;
    if (tv_is_missing(cell) ||
        (*word && tv_word_in(word, "unknown tbd tba tns tas notsupplied during dmh intraday")))
        return true;
    for (size_t i = 0; i < cell.size; i++)
        if (tv_is_digit(cell.at[i]))
            return false;
    if (*word && tv_word_in(word, "before bmo bto am pre premarket preopen beforeopen beforemarket "
                                  "beforemarketopen beforetheopen beforethebell morning"))
        *when = TV_WHEN_BEFORE;
    if (*word && tv_word_in(word, "after amc pm post postmarket postclose afterclose aftermarket "
                                  "aftermarketclose afterhours aftertheclose afterthebell evening"))
        *when = TV_WHEN_AFTER;
    return *when != TV_WHEN_UNKNOWN;
}

static const char reverse_splits[] = "reversesplit reversestocksplit consolidation";

static const struct {
    const char *name, *spellings;
    size_t slips; /* a name this few edits away may be a misspelling of it */
} types[] = {
    [TV_SPLIT] = {"split", "split splits stocksplit stocksplits sharesplit forwardsplit", 1},
    [TV_DIVIDEND] = {"dividend",
                     "dividend dividends div divs dividende cashdividend exdividend exdiv "
                     "specialdividend regulardividend",
                     2},
    [TV_ROLL] = {"roll", "roll rolls rollover futuresroll contractroll", 1},
    [TV_REAL_MOVE] = {"move", "move moves realmove", 1},
};

static bool resembles(const char *key, tv_event_type type) {
    tv_nearest nearest = {.word = key};
    tv_nearest_offer(&nearest, types[type].name);
    return (key[0] == types[type].name[0] && nearest.distance <= types[type].slips) ||
           (type == TV_SPLIT && (strstr(key, "split") || strstr(key, "spilt"))) ||
           (type == TV_DIVIDEND && strstr(key, "dividend"));
}

/* Calendars name each report anew, as in "Q1 2024 Earnings Call", but all are one kind. */
static bool is_earnings(tv_span event) {
    char folded[KEY_SIZE], *rest;
    bool named = false;
    tv_span_fold(event, folded, sizeof folded);
    for (char *text = folded, *word; (word = strtok_r(text, " 0123456789-/'(),.", &rest));
         text = NULL) {
        if (tv_word_in(word, "earning earnings result results"))
            named = true;
        else if (!tv_word_in(word, "q fy st nd rd th first second third fourth quarter quarterly "
                                   "fiscal financial call conference release report announcement"))
            return false;
    }
    return named;
}

static bool read_name(tv_span event, const char *key, tv_event_row *row, tv_error *error) {
    row->type = tv_word_in(key, reverse_splits) ? TV_SPLIT : TV_NEWS;
    for (tv_event_type type = TV_SPLIT; type <= TV_REAL_MOVE; type++)
        if (tv_word_in(key, types[type].spellings))
            row->type = type;
    if (row->type != TV_NEWS)
        return true;
    for (tv_event_type type = TV_SPLIT; type <= TV_REAL_MOVE; type++)
        if (resembles(key, type))
            return TV_FAIL(error, TV_ERR_INVALID,
                           "\"%s\" could be a %s or a kind of news: write %s, or give the news a "
                           "name unlike that",
                           tv_span_excerpt(event).text, types[type].name, types[type].name);
    if (is_earnings(event))
        event = tv_span_of("earnings");
    if (event.size >= TV_EVENT_NAME_SIZE)
        return TV_FAIL(error, TV_ERR_LIMIT, "shorten the name \"%s\" to %d bytes",
                       tv_span_excerpt(event).text, TV_EVENT_NAME_SIZE - 1);
    for (size_t at = 0, size; at < event.size; at += size) {
        uint32_t character;
        if (!(size = tv_utf8_next(event.at + at, event.size - at, &character)) ||
            tv_is_control(character))
            return TV_FAIL(error, TV_ERR_INVALID, "take the control character out of \"%s\"",
                           tv_span_excerpt(event).text);
    }
    memcpy(row->name, event.at, event.size);
    return true;
}

static bool read_positive(tv_span cell, char decimal, tv_number *number) {
    const tv_decimal_mark mark = tv_number_mark(cell);
    if (mark < TV_MARK_UNSURE_POINT)
        decimal = mark == TV_MARK_COMMA ? ',' : '.';
    return decimal && tv_number_read(cell, decimal, number) && number->value > 0 &&
           number->value < TV_PLACEHOLDER_MIN;
}

/* A spreadsheet takes 4:1 for a time of day, and saves it as 04:01:00. */
bool tv_split_ratio_read(tv_span cell, char decimal, double *ratio) {
    static const char *const joints[] = {":", "/", "-for-", "for", "-to-", "to"};
    char folded[KEY_SIZE];
    tv_span text = {folded, tv_span_fold(cell, folded, sizeof folded)}, old = tv_span_of("1");
    if (strchr(folded, ':') != strrchr(folded, ':'))
        tv_span_take_suffix(&text, ":00");
    for (size_t i = 0; i < TV_COUNT(joints); i++) {
        const char *joint = memmem(text.at, text.size, joints[i], strlen(joints[i]));
        if (!joint)
            continue;
        old = tv_span_after(text, (size_t)(joint - text.at) + strlen(joints[i]));
        text.size = (size_t)(joint - text.at);
        break;
    }
    tv_number above, below;
    if (!read_positive(tv_span_trim(text), decimal, &above) ||
        !read_positive(tv_span_trim(old), decimal, &below) || above.percent || below.percent)
        return false;
    *ratio = above.value / below.value;
    return isnormal(*ratio) && *ratio != 1;
}

static bool refuse_value(tv_span value, const char *needed, tv_error *error) {
    if (!value.size)
        return TV_FAIL(error, TV_ERR_INVALID, "the value is missing: %s", needed);
    return TV_FAIL(error, TV_ERR_INVALID, "the value \"%s\" will not do: %s",
                   tv_span_excerpt(value).text, needed);
}

static bool read_size_of_news(tv_span value, char decimal, double *sd, tv_error *error) {
    if (tv_is_missing(value))
        return true;
    tv_span bare = value;
    if (!tv_span_take_prefix(&bare, "±"))
        tv_span_take_prefix(&bare, "+/-");
    tv_number number;
    if (read_positive(bare, decimal, &number) &&
        (*sd = number.percent ? number.value / 100 : number.value) < 1)
        return true;
    return refuse_value(value,
                        "that of news is the standard deviation of its move, under 100%, as in 6% "
                        "or 0.06; leave it empty to have it learned",
                        error);
}

bool tv_event_read(tv_span event, tv_span value, char decimal, tv_event_row *row, tv_error *error) {
    char key[KEY_SIZE];
    key_of(event, key);
    if (!*key || tv_is_missing(event))
        return TV_FAIL(error, TV_ERR_INVALID,
                       "it names no event: write split, dividend, roll, move or a kind of news, "
                       "such as earnings");
    if (!read_name(event, key, row, error))
        return false;
    if (!decimal && tv_number_mark(value) >= TV_MARK_UNSURE_POINT)
        return refuse_value(value,
                            "its mark could be decimal or could group thousands, so write it "
                            "without grouping, or with two or four decimals",
                            error);
    tv_number cash;
    switch (row->type) {
    case TV_NEWS:
        return read_size_of_news(value, decimal, &row->value, error);
    case TV_SPLIT:
        return (tv_split_ratio_read(value, decimal, &row->value) &&
                (row->value < 1 || !tv_word_in(key, reverse_splits))) ||
               refuse_value(value,
                            "a split needs the new shares for one old, as in 4 or 4:1, and 1:10 "
                            "for a reverse split",
                            error);
    case TV_DIVIDEND:
        if (!read_positive(value, decimal, &cash) || cash.percent)
            return refuse_value(value, "a dividend needs its cash a share, as in 0.25", error);
        row->value = cash.value;
        break;
    case TV_ROLL:
    case TV_REAL_MOVE:
        break;
    }
    return true;
}
