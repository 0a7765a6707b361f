#include "client/cli/frame/help.h"
#include "client/cli/commands.h"

enum { AS_TEXT, AS_MANUAL, AS_COMPLETION };

typedef struct {
    int format;
} help_options;

static const cli_flag flags[] = {
    {"format", "text|man|bash", CLI_CHOICE, offsetof(help_options, format),
     "man gives the manual page, and bash the completion script", "text"},
    {0},
};

static int run(const void *given, cli_words operands) {
    const help_options *options = given;
    const cli_command *command = operands.count ? cli_find_command(operands.items[0]) : NULL;
    if (operands.count && !command)
        return CLI_MISUSE;
    if (options->format == AS_MANUAL)
        cli_print_manual(cli_commands);
    else if (options->format == AS_COMPLETION)
        cli_print_completion(cli_commands);
    else if (command)
        cli_print_help(command);
    else
        cli_print_overview(cli_commands);
    return CLI_SUCCESS;
}

const cli_command cli_help_command = {
    .name = "help",
    .operands = "[COMMAND]",
    .summary = "describe a command",
    .description = "Describes a command, or lists them all.",
    .example = "tickvol help feed\nsource <(tickvol help --format bash)",
    .max_operands = 1,
    .options_size = sizeof(help_options),
    .groups = {{"Options", flags, 0}},
    .run = run,
};
