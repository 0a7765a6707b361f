/* tickvol(1), in roff. */
#include "client/cli/frame/help.h"

#include <stdio.h>

/* `newline` is what a line break in the text becomes. Ends the line. */
static void print_roff(const char *text, const char *newline) {
    fputs("\\&", stdout);
    for (; *text; text++) {
        if (*text == '\n')
            printf("%s\\&", newline);
        else if (*text == '-' || *text == '\\' || *text == '\'')
            fputs(*text == '-' ? "\\-" : *text == '\\' ? "\\e" : "\\(aq", stdout);
        else
            putchar(*text);
    }
    putchar('\n');
}

static void print_entry(const char *dashes, const char *name, const char *value_name,
                        const char *help, const char *default_text) {
    char head[256];
    snprintf(head, sizeof head, "%s%s%s%s", dashes, name, value_name ? " " : "",
             value_name ? value_name : "");
    puts(".TP\n.B");
    print_roff(head, "\n");
    print_roff(help, "\n");
    if (default_text && *default_text) {
        snprintf(head, sizeof head, "(default: %s)", default_text);
        print_roff(head, "\n");
    }
}

static void print_flags(const cli_flag *flags) {
    for (const cli_flag *flag = flags; flag->name; flag++)
        print_entry("--", flag->name, flag->value_name, flag->help, flag->default_text);
}

/* How many of the first `limit` commands have these flags. */
static size_t count_users(const cli_command *const *commands, size_t limit, const cli_flag *flags) {
    size_t users = 0;
    for (size_t i = 0; i < limit && commands[i]; i++)
        for (size_t group = 0; group < CLI_GROUPS_MAX; group++)
            users += commands[i]->groups[group].flags == flags;
    return users;
}

static void print_command(const cli_command *const *commands, const cli_command *command) {
    printf(".SS tickvol %s %s\n", command->name, command->operands);
    print_roff(command->description, "\n.PP\n");
    for (size_t i = 0; i < CLI_GROUPS_MAX && command->groups[i].flags; i++) {
        if (count_users(commands, SIZE_MAX, command->groups[i].flags) > 1)
            printf(".PP\nSee also \\fB%s\\fR below.\n", command->groups[i].title);
        else
            print_flags(command->groups[i].flags);
    }
    puts(".PP\n.RS\n.EX");
    print_roff(command->example, "\n");
    puts(".EE\n.RE");
}

/* Each group that several commands share, once. */
static void print_shared_flags(const cli_command *const *commands) {
    for (size_t i = 0; commands[i]; i++)
        for (size_t j = 0; j < CLI_GROUPS_MAX && commands[i]->groups[j].flags; j++) {
            const cli_flag_group *group = &commands[i]->groups[j];
            if (count_users(commands, SIZE_MAX, group->flags) > 1 &&
                !count_users(commands, i, group->flags)) {
                printf(".SS %s\n", group->title);
                print_flags(group->flags);
            }
        }
}

void cli_print_manual(const cli_command *const *commands) {
    puts(".TH TICKVOL 1 \"\" \"tickvol " TV_VERSION "\" \"User Commands\"\n.nh\n.ad l\n"
         ".SH NAME\ntickvol \\- " CLI_PURPOSE "\n"
         ".SH SYNOPSIS\n.B tickvol\n.I COMMAND\n.RI [ OPTIONS ]\n"
         ".SH DESCRIPTION\n.B tickvol\nfeeds, watches and controls\n.BR tickvold (8),\n"
         "and runs the same filters on files with no daemon.\n"
         "Results go to standard output, remarks and progress bars to standard error.\n"
         "A FILE of \\- is standard input.\n.SH COMMANDS");
    for (size_t i = 0; commands[i]; i++)
        print_command(commands, commands[i]);
    puts(".SH SHARED OPTIONS");
    print_shared_flags(commands);
    puts(".SH ENVIRONMENT");
    print_entry("", "NO_COLOR", NULL, "If set and not empty, nothing is coloured.", NULL);
    print_entry("", "XDG_RUNTIME_DIR", NULL, "Holds the control socket of a user's daemon.", NULL);
    puts(".SH EXIT STATUS\n0 on success, 1 on failure, 2 on misuse.\n"
         ".SH SEE ALSO\n.BR tickvold (8)");
}
