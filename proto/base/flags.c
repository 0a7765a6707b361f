#include "proto/base/flags.h"

#include "proto/base/words.h"

#include <stdlib.h>
#include <string.h>

const cli_flag *cli_next_flag(const cli_flag_group *groups, cli_flag_position *at) {
    for (; at->group < CLI_GROUPS_MAX && groups[at->group].flags; at->group++) {
        const cli_flag *flag = &groups[at->group].flags[at->next++];
        if (flag->name)
            return flag;
        at->next = 0;
    }
    return NULL;
}

/* Of the flag that `at` has just passed. */
static void *member_of(const cli_syntax *syntax, void *options, cli_flag_position at) {
    const cli_flag_group *group = &syntax->groups[at.group];
    return (char *)options + group->offset + group->flags[at.next - 1].offset;
}

static bool find_choice(const char *choices, const char *value, int *position) {
    for (*position = 0; *choices; ++*position) {
        const size_t length = strcspn(choices, "|");
        if (length == strlen(value) && memcmp(choices, value, length) == 0)
            return true;
        choices += length + (choices[length] == '|');
    }
    return false;
}

static bool append(cli_words *list, const char *word, tv_error *error) {
    const char **items = realloc(list->items, (list->count + 1) * sizeof *items);
    if (!items)
        return TV_FAIL_MEMORY(error);
    items[list->count++] = word;
    list->items = items;
    return true;
}

static bool store(const cli_flag *flag, const char *value, void *member, tv_error *error) {
    const char *wanted = NULL;
    switch (flag->type) {
    case CLI_SWITCH:
        *(bool *)member = true;
        break;
    case CLI_TEXT:
    case CLI_PATH:
        *(const char **)member = value;
        break;
    case CLI_CHOICE:
        wanted = find_choice(flag->value_name, value, member) ? NULL : flag->value_name;
        break;
    case CLI_NUMBER:
        wanted = tv_parse_number(value, member) ? NULL : "a number";
        break;
    case CLI_COUNT:
        wanted = tv_parse_count(value, member) ? NULL : "a whole number";
        break;
    case CLI_DURATION:
        wanted = tv_parse_duration(value, member) ? NULL : "a duration such as 90, 100ms or 5m";
        break;
    case CLI_LIST:
        return append(member, value, error);
    }
    return !wanted ||
           TV_FAIL(error, TV_ERR_INVALID, "--%s takes %s, not \"%s\"", flag->name, wanted, value);
}

static bool refuse_flag(const cli_syntax *syntax, const char *word, tv_error *error) {
    tv_nearest nearest = {.word = word + strspn(word, "-")};
    cli_flag_position at = {0};
    for (const cli_flag *flag; (flag = cli_next_flag(syntax->groups, &at));)
        tv_nearest_offer(&nearest, flag->name);
    tv_nearest_offer(&nearest, "help");
    return TV_FAIL(error, TV_ERR_INVALID, "unknown option %.200s: did you mean --%s?", word,
                   nearest.best);
}

static const cli_flag *find_letter(const cli_syntax *syntax, char letter, cli_flag_position *at) {
    if (!syntax->letters || !strchr(syntax->letters, letter))
        return NULL;
    const cli_flag *flag;
    while ((flag = cli_next_flag(syntax->groups, at)) && flag->name[0] != letter)
        continue;
    return flag;
}

static const cli_flag *find_name(const cli_syntax *syntax, const char *name, size_t length,
                                 cli_flag_position *found_at) {
    const cli_flag *found = NULL;
    size_t matches = 0;
    cli_flag_position at = {0};
    for (const cli_flag *flag; (flag = cli_next_flag(syntax->groups, &at));) {
        if (strncmp(flag->name, name, length) != 0)
            continue;
        found = flag;
        *found_at = at;
        matches++;
        if (!flag->name[length])
            return flag;
    }
    return syntax->abbreviations && matches == 1 ? found : NULL;
}

/* Takes "--name", "--name=value" or "-nvalue", and the word after it if that is its value. */
static bool take_flag(const cli_syntax *syntax, void *options, int count, char **words, int *i,
                      tv_error *error) {
    const char *word = words[*i];
    const bool is_long = word[1] == '-';
    const char *rest = word + 2 + (is_long ? strcspn(word + 2, "=") : 0);
    cli_flag_position at = {0};
    const cli_flag *flag = is_long ? find_name(syntax, word + 2, (size_t)(rest - word - 2), &at)
                                   : find_letter(syntax, word[1], &at);
    if (!flag)
        return refuse_flag(syntax, word, error);
    const char *value = *rest ? rest + is_long : NULL;
    if (flag->type == CLI_SWITCH && value)
        return TV_FAIL(error, TV_ERR_INVALID, "--%s takes no value", flag->name);
    if (flag->type != CLI_SWITCH && !value) {
        if (++*i == count)
            return TV_FAIL(error, TV_ERR_INVALID, "--%s needs a value: %s", flag->name,
                           flag->value_name);
        value = words[*i];
    }
    return store(flag, value, member_of(syntax, options, at), error);
}

bool cli_parse_flags(const cli_syntax *syntax, int count, char **words, void *options,
                     cli_words *operands, tv_error *error) {
    bool ok = true;
    cli_flag_position at = {0};
    for (const cli_flag *flag; ok && (flag = cli_next_flag(syntax->groups, &at));)
        if (flag->default_text)
            ok = store(flag, flag->default_text, member_of(syntax, options, at), error);
    bool flags_ended = false;
    for (int i = 0; ok && i < count; i++) {
        if (flags_ended || words[i][0] != '-' || !words[i][1])
            ok = append(operands, words[i], error);
        else if (strcmp(words[i], "--") == 0)
            flags_ended = true;
        else
            ok = take_flag(syntax, options, count, words, &i, error);
    }
    return ok;
}

void cli_free_flags(const cli_syntax *syntax, void *options, cli_words *operands) {
    cli_flag_position at = {0};
    for (const cli_flag *flag; (flag = cli_next_flag(syntax->groups, &at));)
        if (flag->type == CLI_LIST)
            free(((cli_words *)member_of(syntax, options, at))->items);
    free(operands->items);
}
