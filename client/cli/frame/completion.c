/* The bash completion script. */
#include "client/cli/frame/help.h"
#include "daemon/estimator/settings.h"

#include <stdio.h>
#include <string.h>

static void print_value_case(const cli_command *command, const cli_flag *flag) {
    printf("    %s:--%s) ", command->name, flag->name);
    if (flag->type == CLI_PATH) {
        printf("files=1");
    } else if (strcmp(flag->name, "set") == 0) {
        printf("words=$settings; compopt -o nospace 2>/dev/null");
    } else if (strchr(flag->value_name, '|')) {
        printf("words='");
        for (const char *c = flag->value_name; *c; c++)
            putchar(*c == '|' ? ' ' : *c);
        putchar('\'');
    }
    puts(" ;;");
}

static void print_cases(const cli_command *command) {
    cli_flag_position at = {0};
    for (const cli_flag *flag; (flag = cli_next_flag(command->groups, &at));)
        if (flag->type != CLI_SWITCH)
            print_value_case(command, flag);
    printf("    %s:*)\n        if [[ $word == -* ]]; then\n            words='", command->name);
    at = (cli_flag_position){0};
    for (const cli_flag *flag; (flag = cli_next_flag(command->groups, &at));)
        printf("--%s ", flag->name);
    puts("--help'");
    if (strstr(command->operands, "FILE"))
        puts("        else\n            files=1");
    else if (strstr(command->operands, "COMMAND"))
        puts("        else\n            words=$commands");
    puts("        fi ;;");
}

void cli_print_completion(const cli_command *const *commands) {
    printf("# shellcheck shell=bash\n# Made by `tickvol help --format bash`.\n_tickvol() {\n"
           "    local word=${COMP_WORDS[COMP_CWORD]} words='' files=''\n    local commands='");
    for (size_t i = 0; commands[i]; i++)
        printf("%s ", commands[i]->name);
    printf("'\n    local settings='");
    const tv_setting_key *setting;
    for (size_t i = 0; (setting = tv_setting_key_at(i)); i++) {
        const int stem = (int)strcspn(setting->key, "."); /* "param.NAME" completes to "param." */
        printf("%.*s%c ", stem, setting->key, setting->key[stem] ? '.' : '=');
    }
    puts("'\n    case ${COMP_WORDS[1]}:${COMP_WORDS[COMP_CWORD - 1]} in");
    for (size_t i = 0; commands[i]; i++)
        print_cases(commands[i]);
    puts("    esac\n"
         "    if ((COMP_CWORD == 1)); then\n"
         "        words=\"$commands --help --version\" files=''\n"
         "    fi\n"
         "    if [[ $files ]]; then\n"
         "        compopt -o filenames 2>/dev/null\n"
         "        mapfile -t COMPREPLY < <(compgen -f -- \"$word\")\n"
         "    else\n"
         "        mapfile -t COMPREPLY < <(compgen -W \"$words\" -- \"$word\")\n"
         "    fi\n"
         "}\n"
         "complete -F _tickvol tickvol");
}
