/* tickvol(1), in roff. */
#include "client/cli/frame/help.h"
#include "client/cli/frame/roff.h"

#include <stdio.h>

static void print_flags(const cli_flag *flags) {
    for (const cli_flag *flag = flags; flag->name; flag++) {
        char head[256];
        snprintf(head, sizeof head, "--%s %s", flag->name,
                 flag->value_name ? flag->value_name : "");
        cli_roff_entry(head, flag->help, flag->default_text);
    }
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
    cli_roff_text(command->description, "\n.PP\n");
    for (size_t i = 0; i < CLI_GROUPS_MAX && command->groups[i].flags; i++) {
        if (count_users(commands, SIZE_MAX, command->groups[i].flags) > 1)
            printf(".PP\nSee also \\fB%s\\fR below.\n", command->groups[i].title);
        else
            print_flags(command->groups[i].flags);
    }
    puts(".PP\n.RS\n.EX");
    cli_roff_text(command->example, "\n");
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
    cli_roff_title("TICKVOL 1", "User Commands");
    puts(".SH NAME\ntickvol \\- " CLI_PURPOSE "\n"
         ".SH SYNOPSIS\n.B tickvol\n.I COMMAND\n.RI [ OPTIONS ]\n"
         ".SH DESCRIPTION\n.B tickvol\nfeeds, watches and controls\n.BR tickvold (8),\n"
         "and runs the same filters on files with no daemon.\n"
         "Results go to standard output, remarks and progress bars to standard error.\n"
         "A FILE of \\- is standard input.\n.SH COMMANDS");
    for (size_t i = 0; commands[i]; i++)
        print_command(commands, commands[i]);
    puts(".SH SHARED OPTIONS");
    print_shared_flags(commands);
    puts(".SH SETTINGS\nThe keys of \\fB\\-\\-set\\fR.");
    cli_roff_settings();
    puts(".SH ENVIRONMENT");
    cli_roff_entry("NO_COLOR", "If set and not empty, nothing is coloured.", NULL);
    cli_roff_entry("XDG_RUNTIME_DIR", "Holds the control socket of a user's daemon.", NULL);
    puts(".SH EXIT STATUS\n0 on success, 1 on failure, 2 on misuse.\n"
         ".SH SEE ALSO\n.BR tickvold (8)");
}
