/* The flags of a command line, as constant tables, and their parser. Both programs use it. */
#pragma once

#include "proto/base/error.h"

#include <stddef.h>
#include <stdint.h>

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

enum { CLI_GROUPS_MAX = 4 };

typedef struct {
    const cli_flag_group *groups; /* CLI_GROUPS_MAX of them; those unused are zero */
    const char *letters;          /* -c stands for the first flag that begins with c; may be NULL */
    bool abbreviations;           /* whether the start of just one flag's name stands for it */
} cli_syntax;

/* Fills `options` and `operands`, which start zeroed, and are freed either way by the next.
 * A mistake in the words is TV_ERR_INVALID. */
bool cli_parse_flags(const cli_syntax *syntax, int count, char **words, void *options,
                     cli_words *operands, tv_error *error);
void cli_free_flags(const cli_syntax *syntax, void *options, cli_words *operands);

/* Visits the groups' flags. Start `at` zeroed; NULL after the last. */
typedef struct {
    size_t group, next;
} cli_flag_position;
const cli_flag *cli_next_flag(const cli_flag_group *groups, cli_flag_position *at);
