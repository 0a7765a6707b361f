/* A subcommand and its flags, as constant tables. Parsing, --help, the manual page and the shell
 * completion are all made from these, so they cannot disagree.
 *
 * To add a command, define a cli_command in a file of its own and list it in commands.h. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { CLI_SUCCESS = 0, CLI_FAILURE = 1, CLI_MISUSE = 2 };

/* Words of the command line, which outlive the command. */
typedef struct {
    const char **items;
    size_t count;
} cli_words;

/* Each names the type of the member that it fills. */
typedef enum {
    CLI_SWITCH,   /* bool; takes no value */
    CLI_TEXT,     /* const char * */
    CLI_PATH,     /* const char *; the shell completes file names */
    CLI_CHOICE,   /* int: the value's position in a value_name such as "csv|json" */
    CLI_NUMBER,   /* double, finite */
    CLI_COUNT,    /* uint64_t */
    CLI_DURATION, /* double, in seconds: 90, 100ms, 5m */
    CLI_LIST,     /* cli_words: the flag may be repeated */
} cli_flag_type;

typedef struct {
    const char *name;       /* without the dashes */
    const char *value_name; /* NULL for a switch */
    cli_flag_type type;
    size_t offset; /* of its member, within its group's struct */
    const char *help;
    const char *default_text; /* parsed like a value; if NULL, the member starts at zero */
} cli_flag;

typedef struct {
    const char *title;     /* in the help: "Options", "Input options" */
    const cli_flag *flags; /* ends with {0} */
    size_t offset;         /* of the group's struct, within the command's options */
} cli_flag_group;

enum { CLI_GROUPS_MAX = 4, CLI_ANY_NUMBER = 1 << 30 };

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

/* Visits a command's flags. Start `at` zeroed; NULL after the last. */
typedef struct {
    size_t group, next;
} cli_flag_position;
const cli_flag *cli_next_flag(const cli_command *command, cli_flag_position *at);
