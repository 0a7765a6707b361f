#include "client/cli/commands.h"

#include "client/cli/frame/report.h"
#include "proto/base/words.h"

#include <string.h>

#define ADDRESS(name) &cli_##name##_command,
const cli_command *const cli_commands[] = {CLI_COMMANDS(ADDRESS) NULL};

const cli_command *cli_find_command(const char *name) {
    tv_nearest nearest = {.word = name};
    for (const cli_command *const *command = cli_commands; *command; command++) {
        if (strcmp((*command)->name, name) == 0)
            return *command;
        tv_nearest_offer(&nearest, (*command)->name);
    }
    cli_misuse("unknown command \"%s\": did you mean %s?", name, nearest.best);
    return NULL;
}
