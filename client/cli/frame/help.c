#include "client/cli/frame/help.h"

#include "client/cli/frame/text.h"
#include "daemon/estimator/settings.h"

#include <string.h>
#include <unistd.h>

enum { HELP_COLUMN = 28, NARROWEST = 60, WIDEST = 100 };

/* The cursor stands at `indent`. Ends the line. */
static void print_wrapped(const char *text, int indent) {
    const int columns = cli_terminal_size(STDOUT_FILENO).columns;
    const int limit = columns < NARROWEST ? NARROWEST : columns > WIDEST ? WIDEST : columns;
    for (int column = indent; *text; text += strspn(text, " ")) {
        const int length = (int)strcspn(text, " \n");
        if (!length || (column > indent && column + 1 + length >= limit)) {
            printf("%s\n%*s", length ? "" : "\n", indent, "");
            column = indent;
        }
        column += printf("%s%.*s", column > indent ? " " : "", length, text);
        text += length ? length : 1;
    }
    putchar('\n');
}

/* `used` columns of the line hold the entry's name already. */
static void print_entry(int used, const char *help, const char *default_text) {
    if (used > HELP_COLUMN - 2) {
        putchar('\n');
        used = 0;
    }
    printf("%*s", HELP_COLUMN - used, "");
    const bool has_default = default_text && *default_text;
    char text[1024];
    snprintf(text, sizeof text, "%s%s%s%s", help, has_default ? " (default: " : "",
             has_default ? default_text : "", has_default ? ")" : "");
    print_wrapped(text, HELP_COLUMN);
}

static void print_settings(void) {
    puts("\nSettings, for --set:");
    const tv_setting_key *setting;
    for (size_t i = 0; (setting = tv_setting_key_at(i)); i++)
        print_entry(printf("  %s", setting->key), setting->help, setting->default_text);
}

void cli_print_overview(const cli_command *const *commands) {
    puts("tickvol: " CLI_PURPOSE "\n\nUsage: tickvol COMMAND [OPTIONS]\n\nCommands:");
    for (; *commands; commands++)
        printf("  %-10s %s\n", (*commands)->name, (*commands)->summary);
    puts("\nExample:\n  tickvol filter prices.csv --plot vol.svg\n\n"
         "tickvol COMMAND --help describes a command, and tickvol --version gives the version.");
}

void cli_print_help(const cli_command *command) {
    printf("Usage: tickvol %s %s%s[OPTIONS]\n\n", command->name, command->operands,
           *command->operands ? " " : "");
    print_wrapped(command->description, 0);
    cli_flag_position at = {0};
    for (const cli_flag *flag; (flag = cli_next_flag(command->groups, &at));) {
        if (at.next == 1)
            printf("\n%s:\n", command->groups[at.group].title);
        print_entry(printf("  --%s %s", flag->name, flag->value_name ? flag->value_name : ""),
                    flag->help, flag->default_text);
    }
    if (command->takes_settings)
        print_settings();
    printf("\nExample:\n  ");
    for (const char *c = command->example; *c; c++)
        printf(*c == '\n' ? "%c  " : "%c", *c);
    putchar('\n');
}
