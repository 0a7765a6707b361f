/* Every command, in the order of the help. X(name) stands for cli_name_command. */
#pragma once

#include "client/cli/frame/command.h"

/* clang-format off */
#define CLI_COMMANDS(X) \
    /* with a daemon */ \
    X(feed) X(watch) X(status) X(list) X(get) X(risk) X(covariance) X(history) X(bars) \
    X(snapshot) X(backup) X(reload) X(reset) X(remove) X(rebuild) X(rename) X(keygen) \
    /* on files */ \
    X(read) X(filter) X(sessions) \
    /* models */ \
    X(fit) X(compare) X(simulate) \
    /* other */ \
    X(help)
/* clang-format on */

#define CLI_DECLARE(name) extern const cli_command cli_##name##_command;
CLI_COMMANDS(CLI_DECLARE)
#undef CLI_DECLARE

extern const cli_command *const cli_commands[]; /* ends with NULL */

/* NULL, having reported the misuse, if there is none of that name. */
const cli_command *cli_find_command(const char *name);
