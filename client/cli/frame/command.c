#include "client/cli/frame/command.h"

#include "daemon/estimator/market.h"
#include "proto/table/sessions_file.h"

#include <stdlib.h>

static int parse(const cli_command *command, const cli_syntax *syntax, int count, char **words,
                 void *options, cli_words *operands) {
    tv_error error;
    if (!cli_parse_flags(syntax, count, words, options, operands, &error))
        return (error.code == TV_ERR_INVALID ? cli_misuse : cli_fail)("%s", error.message);
    if (operands->count < command->min_operands)
        return cli_misuse("%s needs %s", command->name, command->operands);
    if (operands->count > command->max_operands)
        return cli_misuse("unexpected argument \"%s\"", operands->items[command->max_operands]);
    return CLI_SUCCESS;
}

int cli_run(const cli_command *command, int count, char **words) {
    tv_market_set_reader(tv_sessions_read);
    void *options = calloc(1, command->options_size + 1);
    if (!options)
        return cli_fail("out of memory");
    const cli_syntax syntax = {.groups = command->groups};
    cli_words operands = {0};
    int status = parse(command, &syntax, count, words, options, &operands);
    if (!status)
        status = command->run(options, operands);
    cli_free_flags(&syntax, options, &operands);
    free(options);
    return status;
}
