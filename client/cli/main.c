/* tickvol: picks the command and runs it. */
#include "client/cli/commands.h"
#include "client/cli/frame/help.h"
#include "client/cli/frame/report.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>

static bool asks_for_help(const char *word) {
    return strcmp(word, "--help") == 0 || strcmp(word, "-h") == 0;
}

static int run_command(const cli_command *command, int count, char **words) {
    for (int i = 0; i < count && strcmp(words[i], "--") != 0; i++)
        if (asks_for_help(words[i])) {
            cli_print_help(command);
            return CLI_SUCCESS;
        }
    cli_report_for(command->name);
    return cli_run(command, count, words);
}

static int dispatch(int argc, char **argv) {
    if (argc < 2)
        return cli_misuse("give a command, such as filter, feed, watch or status");
    if (asks_for_help(argv[1])) {
        cli_print_overview(cli_commands);
        return CLI_SUCCESS;
    }
    if (strcmp(argv[1], "--version") == 0) {
        puts("tickvol " TV_VERSION);
        return CLI_SUCCESS;
    }
    const cli_command *command = cli_find_command(argv[1]);
    return command ? run_command(command, argc - 2, argv + 2) : CLI_MISUSE;
}

int main(int argc, char **argv) {
    setvbuf(stderr, NULL, _IOLBF, BUFSIZ); /* a remark is one write, not one a character */
    const int status = dispatch(argc, argv);
    cli_progress_end();
    if ((fflush(stdout) != 0 || ferror(stdout)) && status == CLI_SUCCESS)
        return cli_fail("cannot write to standard output: %s", strerror(errno));
    return status;
}
