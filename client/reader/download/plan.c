#include "client/reader/download/plan.h"

#include "client/reader/text/names.h"

#include <inttypes.h>
#include <string.h>

static tv_meaning role_of(const tv_list *list) {
    return tv_heading_read(tv_span_of(list->key)).role;
}

static bool is_priced(const tv_list *list) {
    const tv_meaning role = role_of(list);
    return role >= TV_MEANS_ADJUSTED && role <= TV_MEANS_RETURN;
}

static bool is_book_side(const tv_list *list) {
    return list->elements != TV_TOKEN_WORD && tv_word_in(list->key, "bids asks Bids Asks");
}

static bool could_lead(const tv_list *list) {
    return list->dated && !is_book_side(list) &&
           (list->elements == TV_TOKEN_WORD || role_of(list) != TV_MEANS_NO_PRICE ||
            tv_word_in(list->key, "trades Trades transactions"));
}

bool tv_plan_is_like(const tv_list *list, const tv_list *chosen) {
    const bool keyed_by_symbol = list->symbol[0] && strcmp(list->key, list->symbol) == 0 &&
                                 strcmp(chosen->key, chosen->symbol) == 0;
    return list->dated && list->elements == chosen->elements &&
           (keyed_by_symbol || strcmp(list->key, chosen->key) == 0);
}

bool tv_plan_is_beside(const tv_list *list, const tv_list *lead) {
    return list != lead && list->owner == lead->owner && lead->owner &&
           list->count == lead->count &&
           (list->elements == TV_TOKEN_WORD || (lead->elements == TV_TOKEN_WORD && !list->dated)) &&
           !tv_list_is_of_names(list);
}

static bool is_better(const tv_list *list, const tv_list *best) {
    const bool rows = list->elements != TV_TOKEN_WORD;
    if (!best || list->count != best->count)
        return !best || list->count > best->count;
    return rows && (best->elements == TV_TOKEN_WORD || is_priced(list) > is_priced(best));
}

static bool is_rival(const tv_list *list, const tv_list *best) {
    return 2 * list->count > best->count && !tv_plan_is_like(list, best) && could_lead(list) &&
           !(list->elements == TV_TOKEN_WORD && list->owner == best->owner) &&
           is_priced(list) >= is_priced(best);
}

const tv_list *tv_plan_choose(const tv_survey *survey, const char *wanted, tv_error *error) {
    size_t count;
    const tv_list *lists = tv_survey_lists(survey, &count), *best = NULL, *other = NULL;
    for (size_t i = 0; i < count; i++) {
        other = !other && lists[i].dated ? &lists[i] : other;
        if ((wanted ? lists[i].dated && strcmp(lists[i].key, wanted) == 0
                    : could_lead(&lists[i])) &&
            is_better(&lists[i], best))
            best = &lists[i];
    }
    if (!best && wanted && other)
        tv_error_set(error, TV_ERR_INVALID,
                     "--table: no list of that name has times; one that does is \"%s\"",
                     tv_span_excerpt(tv_span_of(other->key)).text);
    else if (!best)
        tv_error_set(error, TV_ERR_NOT_FOUND, "no list in it has times");
    for (size_t i = 0; i < count && best && !wanted; i++) {
        if (!is_rival(&lists[i], best))
            continue;
        tv_error_set(
            error, TV_ERR_INVALID,
            "ambiguous: the lists \"%s\" and \"%s\" could each be the data; choose with --table",
            tv_span_excerpt(tv_span_of(best->key)).text,
            tv_span_excerpt(tv_span_of(lists[i].key)).text);
        return NULL;
    }
    return best;
}

bool tv_plan_check_lengths(const tv_survey *survey, const tv_list *lead, tv_error *error) {
    size_t count;
    const tv_list *lists = tv_survey_lists(survey, &count);
    for (const tv_list *at = lists + lead->near_from;
         at < lists + lead->near_to && lead->elements == TV_TOKEN_WORD; at++)
        if (at->owner == lead->owner && at->elements == TV_TOKEN_WORD && at->count != lead->count &&
            (at->dated_keys || is_priced(at) || strcmp(at->key, "c") == 0))
            return TV_FAIL(error, TV_ERR_INVALID,
                           "\"%s\" has %" PRIu64 " values and \"%s\" has %" PRIu64
                           ", so they cannot be paired: download it again, or save it as rows",
                           tv_span_excerpt(tv_span_of(lead->key)).text, lead->count,
                           tv_span_excerpt(tv_span_of(at->key)).text, at->count);
    return true;
}

const tv_list *tv_plan_names(const tv_survey *survey, const tv_list *rows) {
    size_t count;
    const tv_list *lists = tv_survey_lists(survey, &count);
    if (rows->elements != TV_TOKEN_ARRAY)
        return NULL;
    for (size_t i = rows->near_to; i-- > rows->near_from;)
        if (lists[i].count == rows->width && lists[i].owner == rows->owner &&
            tv_list_is_of_names(&lists[i]))
            return &lists[i];
    for (const tv_list *at = lists + survey->first_names; at < lists + count; at++)
        if (at->count == rows->width && tv_list_is_of_names(at))
            return at;
    return NULL;
}
