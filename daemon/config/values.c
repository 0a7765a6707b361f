/* From an option's text to its field. */
#include "daemon/config/options.h"

#include "proto/base/words.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

static const char SEPARATORS[] = ", \t";

/* The place of `word` among words separated by spaces, or -1. */
static int word_index(const char *words, const char *word) {
    for (int index = 0; words && *words; index++) {
        const size_t length = strcspn(words, " ");
        if (strlen(word) == length && strncasecmp(words, word, length) == 0)
            return index;
        words += length + (words[length] == ' ');
    }
    return -1;
}

static bool parse_words(const char *text, tv_words *words, tv_arena *arena, tv_error *error) {
    char *copy = tv_arena_format(arena, "%s", text), *rest;
    *words = (tv_words){tv_arena_zeroed(arena, (strlen(text) / 2 + 1) * sizeof(char *)), 0};
    if (!copy || !words->items)
        return TV_FAIL_MEMORY(error);
    for (const char *word; (word = strtok_r(copy, SEPARATORS, &rest)); copy = NULL)
        words->items[words->count++] = word;
    return true;
}

static bool parse_bytes(const char *text, double *bytes) {
    static const char units[] = "KMG";
    char *end;
    *bytes = strtod(text, &end);
    if (end == text)
        return false;
    end += strspn(end, " ");
    const char *unit = *end ? strchr(units, toupper((unsigned char)*end)) : NULL;
    if (unit) {
        *bytes = ldexp(*bytes, 10 * (int)(unit - units + 1));
        end++;
    }
    return !*end || strcasecmp(end, "B") == 0 || (unit && strcmp(end, "iB") == 0);
}

static bool parse_percent(const char *text, double hundred_percent, double *value) {
    char *end;
    *value = strtod(text, &end) * hundred_percent / 100;
    return end != text && strcmp(end + strspn(end, " "), "%") == 0;
}

static bool read_quantity(const tv_option *option, const char *text, double *value) {
    const tv_option_type type = option->type;
    if (option->hundred_percent > 0 && strchr(text, '%'))
        return parse_percent(text, option->hundred_percent, value);
    if (type == TV_OPTION_BYTES)
        return parse_bytes(text, value);
    if (type == TV_OPTION_DURATION)
        return tv_parse_duration(text, value);
    return tv_parse_number(text, value) && (type == TV_OPTION_NUMBER || *value == floor(*value));
}

static bool parse_quantity(const tv_option *option, const char *text, bool is_zero, void *field,
                           tv_error *error) {
    static const char *const kinds[] = {[TV_OPTION_COUNT] = "a whole number",
                                        [TV_OPTION_BYTES] = "a size such as 4M, in bytes",
                                        [TV_OPTION_NUMBER] = "a number",
                                        [TV_OPTION_DURATION] = "a time such as 100ms, in seconds"};
    double value = 0;
    if (!is_zero &&
        !(read_quantity(option, text, &value) && value >= option->low && value <= option->high))
        return TV_FAIL(
            error, TV_ERR_INVALID, "%s cannot be \"%.64s\": give %s from %.10g to %.10g%s%.*s",
            option->name, text, kinds[option->type], option->low, option->high,
            option->words ? ", or " : "", option->words ? (int)strcspn(option->words, " ") : 0,
            option->words ? option->words : "");
    if (option->type == TV_OPTION_DURATION)
        *(int64_t *)field = llround(value * 1e9);
    else if (option->type == TV_OPTION_NUMBER)
        *(double *)field = value;
    else
        *(uint64_t *)field = (uint64_t)value;
    return true;
}

bool tv_option_parse(const tv_option *option, const char *text, tv_options *options,
                     tv_arena *arena, tv_error *error) {
    void *field = (char *)options + option->offset;
    const int index = word_index(option->words, text);
    switch (option->type) {
    case TV_OPTION_TEXT:
        *(const char **)field = NULL;
        if (index >= 0 || !*text)
            return true;
        *(const char **)field = tv_arena_format(arena, "%s", text);
        return *(const char **)field || TV_FAIL_MEMORY(error);
    case TV_OPTION_WORDS:
        return parse_words(index >= 0 ? "" : text, field, arena, error);
    case TV_OPTION_SWITCH:
        *(bool *)field = word_index("yes on true 1", text) >= 0;
        return *(bool *)field || word_index("no off false 0", text) >= 0 ||
               TV_FAIL(error, TV_ERR_INVALID, "%s cannot be \"%.64s\": give yes or no",
                       option->name, text);
    case TV_OPTION_CHOICE:
        *(int *)field = index;
        return index >= 0 ||
               TV_FAIL(error, TV_ERR_INVALID, "%s cannot be \"%.64s\": give one of: %s",
                       option->name, text, option->words);
    default:
        return parse_quantity(option, text, index >= 0, field, error);
    }
}
