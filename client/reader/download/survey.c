#include "client/reader/download/survey.h"

#include "client/reader/text/names.h"
#include "proto/base/decimal.h"
#include "proto/text/date.h"

#include <glib.h>
#include <string.h>

enum { LISTS_MAX = 1 << 16, NAMED_MEMBERS_MAX = 64 };
/* Rows may come after one of names, so two elements show what a list holds. */
enum { TELLING_ELEMENTS = 2 };
static const double UNIX_MIN_S = 3e8, UNIX_MAX_S = 4e9;

/* What a value shows to the one that holds it. */
typedef struct {
    tv_token token;
    size_t width;
    bool timed, spelled; /* it is a time, or has one among its members; and as a date */
    bool priced;         /* a member is named as a price */
    unsigned rank;       /* of its symbol; 0 if it has none */
    char symbol[TV_SYMBOL_MAX + 2];
} facts;

static facts survey_value(tv_survey *survey, tv_walk *walk, const char *key, bool member);

static bool is_date(tv_span text) {
    tv_date date;
    return text.size >= strlen("2024-01") && tv_date_scan(text, &date);
}

static bool is_time(tv_span text) {
    double seconds;
    if (is_date(text) || !tv_decimal_parse(text.at, text.size, &seconds))
        return is_date(text);
    while (seconds >= 1e11 && seconds < 1e20)
        seconds /= 1000;
    return seconds >= UNIX_MIN_S && seconds <= UNIX_MAX_S;
}

static size_t count_lists(const tv_survey *survey) {
    return survey->lists.size / sizeof(tv_list);
}

static bool any_dated(const tv_survey *survey, size_t first, bool unowned) {
    size_t count;
    const tv_list *lists = tv_survey_lists(survey, &count);
    for (size_t i = first; i < count; i++)
        if (lists[i].dated && !(unowned && lists[i].owner))
            return true;
    return false;
}

/* A list of scalars under a ticker is a column of that name, so it takes no symbol from its key. */
static void give_symbol(tv_survey *survey, size_t first, const char *symbol, bool is_key) {
    size_t count;
    tv_list *lists = tv_survey_lists(survey, &count);
    for (size_t i = first; i < count; i++)
        if (!lists[i].symbol[0] &&
            !(is_key && lists[i].elements == TV_TOKEN_WORD && strcmp(lists[i].key, symbol) == 0))
            g_strlcpy(lists[i].symbol, symbol, sizeof lists[i].symbol);
}

static void give_owner(tv_survey *survey, size_t first) {
    size_t count, from = 0, to = 0;
    tv_list *lists = tv_survey_lists(survey, &count);
    for (size_t i = first; i < count; i++) {
        if (lists[i].owner || (lists[i].dated && lists[i].elements != TV_TOKEN_WORD))
            continue;
        from = to ? from : i;
        to = i + 1;
    }
    survey->owners++;
    for (tv_list *at = lists + first; at < lists + count; at++) {
        if (at->owner)
            continue;
        at->owner = survey->owners;
        at->near_from = from;
        at->near_to = to;
    }
}

static void note_member(tv_survey *survey, facts *found, const tv_word *key, const tv_walk *walk,
                        tv_token token) {
    const tv_heading name = tv_heading_read(tv_word_span(key));
    const tv_span text = tv_word_span(&walk->word);
    found->timed |= name.role == TV_MEANS_TIME && text.size && tv_is_digit(text.at[0]);
    found->priced |=
        (name.exact && name.role >= TV_MEANS_ADJUSTED && name.role <= TV_MEANS_RETURN) ||
        strcmp(key->text, "c") == 0;
    if (token != TV_TOKEN_TEXT)
        return;
    if (strstr(name.key, "timezone") && strchr(walk->word.text, '/'))
        survey->zone = tv_span_excerpt(text);
    const bool names_instrument = (name.words & TV_WORD_INSTRUMENT) && tv_looks_like_ticker(text) &&
                                  !tv_word_in(name.key, "code name") &&
                                  !(name.words & TV_WORD_GROUP);
    const unsigned rank = !name.exact || !text.size     ? 0
                          : name.words & TV_WORD_TICKER ? 2
                                                        : names_instrument;
    if (rank > found->rank) {
        found->rank = rank;
        g_strlcpy(found->symbol, walk->word.text, sizeof found->symbol);
    }
}

/* From just past its first key. */
static facts survey_object(tv_survey *survey, tv_walk *walk, tv_word *key) {
    facts found = {.token = TV_TOKEN_OBJECT};
    const size_t first = count_lists(survey);
    do {
        const size_t own = count_lists(survey);
        const facts member = survey_value(survey, walk, key->text, true);
        const tv_span name = tv_word_span(key);
        found.timed |= member.timed && member.token != TV_TOKEN_ARRAY;
        if (member.token <= TV_TOKEN_WORD && found.width < NAMED_MEMBERS_MAX)
            note_member(survey, &found, key, walk, member.token);
        found.width++;
        if (any_dated(survey, own, false)) {
            if (tv_looks_like_ticker(name) && !tv_word_in(key->text, "DATA OHLC OHLCV RESULT ROWS"))
                give_symbol(survey, own, key->text, true);
        } else if (member.token == TV_TOKEN_OBJECT && member.rank > found.rank) {
            found.rank = member.rank; /* from a block of notes beside the data */
            memcpy(found.symbol, member.symbol, sizeof found.symbol);
        }
    } while (tv_walk_next(walk, TV_TOKEN_OBJECT, key));
    if (found.rank && any_dated(survey, first, false))
        give_symbol(survey, first, found.symbol, false);
    if (any_dated(survey, first, true))
        give_owner(survey, first);
    return found;
}

static void add_list(tv_survey *survey, tv_walk *walk, const tv_list *list) {
    if (count_lists(survey) == LISTS_MAX) {
        tv_error_set(walk->error, TV_ERR_LIMIT, "the JSON holds over %d lists: split the download",
                     LISTS_MAX);
        walk->state = TV_WALK_FAILED;
        return;
    }
    tv_put_raw(&survey->lists, list, sizeof *list);
    if (survey->lists.failed) {
        tv_error_set(walk->error, TV_ERR_MEMORY, "out of memory");
        walk->state = TV_WALK_FAILED;
    }
}

static bool names_time(const char *key) {
    return tv_word_in(key, "t T x index ticks labels") ||
           tv_heading_read(tv_span_of(key)).role == TV_MEANS_TIME || g_str_has_prefix(key, "time");
}

/* From its first element. One whose elements hold dated lists only wraps those. */
static facts survey_list(tv_survey *survey, tv_walk *walk, tv_token container, tv_list *list,
                         bool member) {
    const size_t first = count_lists(survey);
    facts found = {.token = container};
    bool wraps = false, timed = false, spelled = false;
    tv_word key;
    do {
        const bool in_row = list->elements == TV_TOKEN_WORD && list->count < NAMED_MEMBERS_MAX;
        if (list->count++ >= TELLING_ELEMENTS && !wraps && !in_row) {
            tv_walk_skip(walk, tv_walk_value(walk));
            continue;
        }
        const facts element = survey_value(survey, walk, list->key, false);
        if (list->count == 1) {
            list->elements = element.token == TV_TOKEN_TEXT ? TV_TOKEN_WORD : element.token;
            list->width = element.width;
        }
        found.timed |= element.timed && element.token <= TV_TOKEN_WORD;
        if (list->count <= TELLING_ELEMENTS) {
            timed |= element.timed;
            spelled |= element.spelled;
        }
        wraps = wraps || any_dated(survey, first, false);
    } while (tv_walk_next(walk, container, &key));
    found.width = (size_t)list->count;
    /* Scalars are a column where they are an object's member, and elsewhere a row. */
    const bool of_times = member && (spelled || names_time(list->key));
    list->dated = list->dated_keys || (timed && (list->elements != TV_TOKEN_WORD || of_times));
    /* Columns are sometimes wrapped in a list of one. */
    if (wraps || (list->count == 1 && !list->dated && list->elements == TV_TOKEN_OBJECT))
        return found;
    survey->lists.size = first * sizeof *list;
    add_list(survey, walk, list);
    return found;
}

static facts survey_value(tv_survey *survey, tv_walk *walk, const char *key, bool member) {
    tv_list list = {.offset = tv_walk_offset(walk)};
    facts found = {.token = tv_walk_value(walk)};
    tv_word first;
    if (found.token <= TV_TOKEN_WORD) {
        found.timed = is_time(tv_word_span(&walk->word));
        found.spelled =
            found.timed && found.token == TV_TOKEN_TEXT && is_date(tv_word_span(&walk->word));
        return found;
    }
    if (found.token == TV_TOKEN_NONE || !tv_walk_next(walk, found.token, &first))
        return found;
    list.dated_keys = is_time(tv_word_span(&first));
    if (found.token == TV_TOKEN_OBJECT && !list.dated_keys && !tv_word_in(first.text, "0 1"))
        return survey_object(survey, walk, &first);
    g_strlcpy(list.key, key, sizeof list.key);
    return survey_list(survey, walk, found.token, &list, member);
}

bool tv_list_is_of_names(const tv_list *list) {
    return tv_word_in(list->key, "columns column_names columnNames fields header headers cols");
}

void tv_survey_value(tv_survey *survey, tv_walk *walk) {
    tv_bytes_clear(&survey->lists);
    const facts found = survey_value(survey, walk, "", false);
    size_t count;
    const tv_list *lists = tv_survey_lists(survey, &count);
    survey->first_names = 0;
    while (survey->first_names < count && !tv_list_is_of_names(&lists[survey->first_names]))
        survey->first_names++;
    survey->is_priced_row = found.timed && (found.priced || found.token == TV_TOKEN_ARRAY);
}
