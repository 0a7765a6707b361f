#include "client/cli/frame/command.h"

#include "client/cli/frame/report.h"
#include "proto/base/words.h"

#include <stdlib.h>
#include <string.h>

const cli_flag *cli_next_flag(const cli_command *command, cli_flag_position *at) {
    for (; at->group < CLI_GROUPS_MAX && command->groups[at->group].flags; at->group++) {
        const cli_flag *flag = &command->groups[at->group].flags[at->next++];
        if (flag->name)
            return flag;
        at->next = 0;
    }
    return NULL;
}

static void *member_of(const cli_command *command, void *options, cli_flag_position at,
                       const cli_flag *flag) {
    return (char *)options + command->groups[at.group].offset + flag->offset;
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

static int append(cli_words *list, const char *word) {
    const char **items = realloc(list->items, (list->count + 1) * sizeof *items);
    if (!items)
        return cli_fail("out of memory");
    items[list->count++] = word;
    list->items = items;
    return CLI_SUCCESS;
}

static int store(const cli_flag *flag, const char *value, void *member) {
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
        return append(member, value);
    }
    return wanted ? cli_misuse("--%s takes %s, not \"%s\"", flag->name, wanted, value)
                  : CLI_SUCCESS;
}

static int refuse_flag(const cli_command *command, const char *word) {
    tv_nearest nearest = {.word = word + strspn(word, "-")};
    cli_flag_position at = {0};
    for (const cli_flag *flag; (flag = cli_next_flag(command, &at));)
        tv_nearest_offer(&nearest, flag->name);
    tv_nearest_offer(&nearest, "help");
    return cli_misuse("unknown option %s: did you mean --%s?", word, nearest.best);
}

/* Takes "--name", "--name=value", or "--name" and the word after it. */
static int take_flag(const cli_command *command, void *options, int count, char **words, int *i) {
    const char *word = words[*i];
    if (word[1] != '-')
        return refuse_flag(command, word);
    const size_t length = strcspn(word + 2, "=");
    const char *value = word[2 + length] ? word + 3 + length : NULL;
    cli_flag_position at = {0};
    for (const cli_flag *flag; (flag = cli_next_flag(command, &at));) {
        if (strlen(flag->name) != length || memcmp(flag->name, word + 2, length) != 0)
            continue;
        if (flag->type == CLI_SWITCH && value)
            return cli_misuse("--%s takes no value", flag->name);
        if (flag->type != CLI_SWITCH && !value) {
            if (++*i == count)
                return cli_misuse("--%s needs a value: %s", flag->name, flag->value_name);
            value = words[*i];
        }
        return store(flag, value, member_of(command, options, at, flag));
    }
    return refuse_flag(command, word);
}

static int parse(const cli_command *command, int count, char **words, void *options,
                 cli_words *operands) {
    int status = CLI_SUCCESS;
    cli_flag_position at = {0};
    for (const cli_flag *flag; !status && (flag = cli_next_flag(command, &at));)
        if (flag->default_text)
            status = store(flag, flag->default_text, member_of(command, options, at, flag));
    bool flags_ended = false;
    for (int i = 0; !status && i < count; i++) {
        if (flags_ended || words[i][0] != '-' || !words[i][1])
            status = append(operands, words[i]);
        else if (strcmp(words[i], "--") == 0)
            flags_ended = true;
        else
            status = take_flag(command, options, count, words, &i);
    }
    if (!status && operands->count < command->min_operands)
        return cli_misuse("%s needs %s", command->name, command->operands);
    if (!status && operands->count > command->max_operands)
        return cli_misuse("unexpected argument \"%s\"", operands->items[command->max_operands]);
    return status;
}

int cli_run(const cli_command *command, int count, char **words) {
    void *options = calloc(1, command->options_size + 1);
    if (!options)
        return cli_fail("out of memory");
    cli_words operands = {0};
    int status = parse(command, count, words, options, &operands);
    if (!status)
        status = command->run(options, operands);
    cli_flag_position at = {0};
    for (const cli_flag *flag; (flag = cli_next_flag(command, &at));)
        if (flag->type == CLI_LIST)
            free(((cli_words *)member_of(command, options, at, flag))->items);
    free(operands.items);
    free(options);
    return status;
}
