/* A subcommand and its flags, as constant tables. Parsing, --help, the manual page and the shell
 * completion are all made from these, so they cannot disagree.
 *
 * To add a command, define a cli_command in a file of its own and list it in commands.h. */
#pragma once

#include "client/cli/frame/report.h"
#include "proto/base/flags.h"

enum { CLI_ANY_NUMBER = 1 << 30 };

typedef struct {
    const char *name;
    const char *operands;    /* for the usage line: "FILE", "[SYMBOL...]", or "" */
    const char *summary;     /* under 60 characters, with no full stop */
    const char *description; /* sentences, wrapped for you; a newline starts a paragraph */
    const char *example;     /* whole command lines, separated by newlines */
    size_t min_operands, max_operands;
    size_t options_size;
    cli_flag_group groups[CLI_GROUPS_MAX];
    bool takes_settings; /* the help then lists the keys of --set */
    /* Returns the exit status. main flushes standard output and reports a failure to write it. */
    int (*run)(const void *options, cli_words operands);
} cli_command;

/* Parses the words after the command's name, and runs the command. Returns the exit status. */
int cli_run(const cli_command *command, int count, char **words);
