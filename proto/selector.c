#include "proto/selector.h"

#include <string.h>

static const char WILDCARDS[] = "*%";

/* A tilde is an ordinary part of a name unless a wildcard follows it. */
static char *find_pattern(char *text) {
    char *tilde = strchr(text, '~');
    return tilde && strpbrk(tilde, WILDCARDS) ? tilde : NULL;
}

bool tv_selector_parse(char *text, tv_selector *selector, tv_error *error) {
    *selector = (tv_selector){TV_FROM_ITEM, text, NULL};
    if (text[0] == '\'') {
        char *last = text + strlen(text) - 1;
        if (last == text || *last != '\'')
            return TV_FAIL(error, TV_ERR_INVALID, "the constant %.64s lacks its closing '", text);
        *last = '\0';
        *selector = (tv_selector){TV_FROM_CONSTANT, text + 1, NULL};
        return true;
    }
    char *tilde = find_pattern(text);
    if (tilde) {
        *tilde = '\0';
        selector->pattern = tilde + 1;
    }
    const size_t length = strlen(text);
    if (!length || text[0] == '.' || text[length - 1] == '.' || strstr(text, ".."))
        return TV_FAIL(error, TV_ERR_INVALID,
                       "\"%.64s\" is not a path: join names and positions by dots, as in data.0.p",
                       text);
    if (strcmp(text, "@topic") == 0) {
        selector->from = TV_FROM_TOPIC;
    } else if (strncmp(text, "$.", 2) == 0) {
        selector->from = TV_FROM_ROOT;
        selector->text += 2;
    }
    return true;
}

/* Each wildcard takes as little as it can, so there is nothing to backtrack over. */
static tv_field_value match(const char *pattern, tv_field_value whole) {
    tv_field_value kept = whole;
    const char *at = whole.text, *end = at + whole.length;
    size_t length = strcspn(pattern, WILDCARDS);
    if (length > whole.length || memcmp(at, pattern, length) != 0)
        return (tv_field_value){0};
    for (at += length, pattern += length; *pattern; pattern += length) {
        const bool keeps = *pattern++ == '%';
        length = strcspn(pattern, WILDCARDS);
        if (length > (size_t)(end - at))
            return (tv_field_value){0};
        const char *from = pattern[length] ? at : end - length;
        const char *found = length ? memmem(from, (size_t)(end - from), pattern, length) : from;
        if (!found)
            return (tv_field_value){0};
        if (keeps)
            kept = (tv_field_value){at, (size_t)(found - at), TV_VALUE_STRING};
        at = found + length;
    }
    return kept;
}

static const tv_node *follow(const tv_scope *scope, const tv_selector *selector) {
    if (selector->from != TV_FROM_ITEM && selector->from != TV_FROM_ROOT)
        return NULL;
    return tv_node_follow(selector->from == TV_FROM_ROOT ? scope->root : scope->item,
                          selector->text);
}

tv_field_value tv_selector_read(const tv_scope *scope, const tv_selector *selector,
                                char spare[TV_NUMBER_SIZE]) {
    if (selector->from == TV_FROM_CONSTANT)
        return (tv_field_value){selector->text, strlen(selector->text), TV_VALUE_STRING};
    const tv_node *value = follow(scope, selector);
    tv_field_value field = tv_field_from_node(value, spare);
    if (selector->from == TV_FROM_TOPIC && scope->message && scope->message->topic_size)
        field =
            (tv_field_value){scope->message->topic, scope->message->topic_size, TV_VALUE_STRING};
    if (tv_node_is(value, TV_NODE_TRUE) ||
        tv_node_is(value, TV_NODE_FALSE)) /* spelled out, so that a condition can test it */
        field = value->kind == TV_NODE_TRUE ? (tv_field_value){"true", 4, TV_VALUE_OTHER}
                                            : (tv_field_value){"false", 5, TV_VALUE_OTHER};
    if (!selector->pattern)
        return field;
    if (tv_node_is_container(value) && value->length)
        return strcmp(selector->pattern, "*") == 0 ? field : (tv_field_value){0};
    return field.length && !tv_node_is(value, TV_NODE_FALSE) ? match(selector->pattern, field)
                                                             : (tv_field_value){0};
}

bool tv_match_rule_parse(char *text, tv_match_rule *condition, tv_error *error) {
    *condition = (tv_match_rule){0};
    char *colon = strchr(text, ':');
    const char *tilde = find_pattern(text);
    if (colon && (!tilde || colon < tilde)) {
        condition->values = colon + 1;
        condition->negated = colon > text && colon[-1] == '!';
        colon[-(int)condition->negated] = '\0';
    }
    const size_t length = strlen(text);
    condition->of_elements =
        condition->values && length > 2 && strcmp(text + length - 2, ".*") == 0;
    if (condition->of_elements)
        text[length - 2] = '\0';
    return tv_selector_parse(text, &condition->subject, error);
}

static bool is_among(tv_field_value found, const char *values) {
    for (const char *choice = values;; choice++) {
        const size_t length = (size_t)(strchrnul(choice, '|') - choice);
        if (length == found.length && memcmp(choice, found.text, length) == 0)
            return true;
        choice += length;
        if (!*choice)
            return false;
    }
}

static bool holds_of_an_element(const tv_node *list, const tv_match_rule *condition) {
    for (const tv_node *element = NULL; (element = tv_node_next(list, element));) {
        char spare[TV_NUMBER_SIZE];
        const tv_field_value found = tv_field_from_node(element, spare);
        if (found.text && is_among(found, condition->values) != condition->negated)
            return true;
    }
    return false;
}

bool tv_match_rule_holds(const tv_scope *scope, const tv_match_rule *condition) {
    if (condition->values && condition->of_elements)
        return holds_of_an_element(follow(scope, &condition->subject), condition);
    if (!condition->values && !condition->subject.pattern)
        return follow(scope, &condition->subject) != NULL;
    char spare[TV_NUMBER_SIZE];
    const tv_field_value found = tv_selector_read(scope, &condition->subject, spare);
    if (!condition->values)
        return found.kind != TV_VALUE_ABSENT;
    return found.text && is_among(found, condition->values) != condition->negated;
}
