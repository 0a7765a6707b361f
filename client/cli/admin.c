/* The commands that tell the daemon to do one thing: snapshot, backup, reload, reset, remove,
 * rebuild and rename. */
#include "client/cli/commands.h"
#include "client/cli/connection.h"
#include "client/cli/display.h"
#include "client/cli/frame/report.h"
#include "proto/json_load.h"
#include "proto/tick.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define GLOB_CHARACTERS "*?["
#define ABOUT_PATTERNS                                                                             \
    " A SYMBOL may be a pattern, as for tickvol list, unless a symbol has that very name."

typedef struct {
    int format;
    cli_connection connection;
} admin_options;

static const cli_flag flags[] = {CLI_FORMAT_FLAG(offsetof(admin_options, format)), {0}};

#define ADMIN_OPTIONS                                                                              \
    .options_size = sizeof(admin_options),                                                         \
    .groups = {{"Output options", flags, 0},                                                       \
               CLI_CONNECTION_GROUP(offsetof(admin_options, connection))}

static int send_order(const admin_options *options, json_t *request) {
    json_t *reply;
    int status = cli_ask(&options->connection, request, &reply);
    cli_progress_end();
    if (!status && cli_wants_table(options->format))
        cli_print_members(reply);
    else if (!status)
        status = cli_print_json(reply);
    json_decref(reply);
    return status;
}

/* `value` may be NULL. */
static int order(const admin_options *options, const char *command, const char *name,
                 const char *value) {
    return send_order(options, json_pack("{ss ss*}", "command", command, name, value));
}

static const char *symbol_at(const json_t *rows, size_t index) {
    return tv_json_text(json_array_get(rows, index), "symbol");
}

static int list_matches(const admin_options *options, const char *pattern, json_t **reply) {
    const int status =
        cli_ask(&options->connection,
                json_pack("{ss ss sb}", "command", "list", "match", pattern, "brief", true), reply);
    if (!status && json_is_true(json_object_get(*reply, "partial")))
        return cli_fail(
            "part of the cluster does not answer, so nothing was done for \"%s\": try again",
            pattern);
    return status;
}

/* A symbol may itself be spelled like a pattern, and then it alone is meant. */
static int find_matches(const admin_options *options, const char *word, json_t **reply) {
    char literal[2 * TV_SYMBOL_MAX + 1], *end = literal;
    for (const char *at = word; *at; *end++ = *at++)
        if (strchr(GLOB_CHARACTERS "\\", *at))
            *end++ = '\\';
    *end = '\0';
    const int status = list_matches(options, literal, reply);
    if (status || json_array_size(json_object_get(*reply, "symbols")))
        return status;
    json_decref(*reply);
    return list_matches(options, word, reply);
}

static int order_for_matches(const admin_options *options, const char *command, const char *word) {
    json_t *reply;
    int status = find_matches(options, word, &reply);
    const json_t *rows = json_object_get(reply, "symbols");
    if (!status && !json_array_size(rows))
        status = cli_fail("no symbol matches \"%s\": case matters, and tickvol list shows them all",
                          word);
    for (size_t i = 0; !status && i < json_array_size(rows); i++) {
        cli_progress(command, (double)i / (double)json_array_size(rows));
        status = order(options, command, "symbol", symbol_at(rows, i));
    }
    json_decref(reply);
    return status;
}

static int order_for_each(const void *options, const char *command, cli_words words) {
    int status = CLI_SUCCESS;
    for (size_t i = 0; !status && i < words.count; i++)
        status = cli_check_symbol(words.items[i]);
    for (size_t i = 0; !status && i < words.count; i++)
        status = strpbrk(words.items[i], GLOB_CHARACTERS)
                     ? order_for_matches(options, command, words.items[i])
                     : order(options, command, "symbol", words.items[i]);
    return status;
}

static int run_snapshot(const void *options, cli_words operands) {
    (void)operands;
    return order(options, "snapshot", "", NULL);
}

static int run_reload(const void *options, cli_words operands) {
    (void)operands;
    return order(options, "reload", "", NULL);
}

static int run_reset(const void *options, cli_words operands) {
    return order_for_each(options, "reset", operands);
}

static int run_remove(const void *options, cli_words operands) {
    return order_for_each(options, "remove", operands);
}

static int run_rebuild(const void *options, cli_words operands) {
    return order_for_each(options, "rebuild", operands);
}

static int run_rename(const void *options, cli_words operands) {
    if (cli_check_symbol(operands.items[0]) || cli_check_symbol(operands.items[1]))
        return CLI_MISUSE;
    return send_order(options, json_pack("{ss ss ss}", "command", "rename", "symbol",
                                         operands.items[0], "to", operands.items[1]));
}

static int run_backup(const void *options, cli_words operands) {
    const char *path = operands.items[0];
    char folder[TV_PLACE_SIZE], absolute[2 * TV_PLACE_SIZE];
    if (path[0] == '/')
        return order(options, "backup", "path", path);
    if (!getcwd(folder, sizeof folder))
        return cli_fail("cannot name the current folder: %s; give a full path", strerror(errno));
    snprintf(absolute, sizeof absolute, "%s/%s", folder, path);
    return order(options, "backup", "path", absolute);
}

const cli_command cli_snapshot_command = {
    .name = "snapshot",
    .operands = "",
    .summary = "save every symbol's state now",
    .description = "Saves every symbol's state now, so that the next start has no journal to "
                   "replay. The daemon also does this by itself, and loses nothing without it.",
    .example = "tickvol snapshot",
    ADMIN_OPTIONS,
    .run = run_snapshot,
};

const cli_command cli_backup_command = {
    .name = "backup",
    .operands = "FILE",
    .summary = "make a consistent copy of the running daemon's store",
    .description = "Has the daemon write a consistent copy of its store to FILE, which must not "
                   "exist. The daemon does the writing, so FILE is on its machine and in a folder "
                   "that it may write to: for the system's daemon, /var/lib/tickvol.\n"
                   "To restore, stop the daemon and point store.path at the copy.",
    .example = "tickvol backup /var/lib/tickvol/monday.db",
    .min_operands = 1,
    .max_operands = 1,
    ADMIN_OPTIONS,
    .run = run_backup,
};

const cli_command cli_reload_command = {
    .name = "reload",
    .operands = "",
    .summary = "make the daemon read its configuration again",
    .description = "Makes the daemon read its configuration again, and waits for the outcome. An "
                   "invalid file changes nothing and is a failure. The notes say what a symbol "
                   "could not keep, and which changes need a restart.",
    .example = "tickvol reload",
    ADMIN_OPTIONS,
    .run = run_reload,
};

const cli_command cli_reset_command = {
    .name = "reset",
    .operands = "SYMBOL...",
    .summary = "make a symbol forget what it has learned",
    .description = "Makes each symbol start afresh with its next tick. Its bars go, and its "
                   "history is kept until "
                   "new ticks for the same times replace it." ABOUT_PATTERNS,
    .example = "tickvol reset AAPL",
    .min_operands = 1,
    .max_operands = CLI_ANY_NUMBER,
    ADMIN_OPTIONS,
    .run = run_reset,
};

const cli_command cli_remove_command = {
    .name = "remove",
    .operands = "SYMBOL...",
    .summary = "delete a symbol and its history",
    .description =
        "Deletes each symbol, with its state, its bars and its history. A later tick for it "
        "starts a new instrument." ABOUT_PATTERNS,
    .example = "tickvol remove OLD 'TEST*'",
    .min_operands = 1,
    .max_operands = CLI_ANY_NUMBER,
    ADMIN_OPTIONS,
    .run = run_remove,
};

const cli_command cli_rebuild_command = {
    .name = "rebuild",
    .operands = "SYMBOL...",
    .summary = "make a symbol learn again from its kept bars",
    .description =
        "Replays each symbol's kept bars under the present settings and events, while "
        "its live ticks go on. Its history is made again, and no alert is raised." ABOUT_PATTERNS,
    .example = "tickvol rebuild AAPL",
    .min_operands = 1,
    .max_operands = CLI_ANY_NUMBER,
    ADMIN_OPTIONS,
    .run = run_rebuild,
};

const cli_command cli_rename_command = {
    .name = "rename",
    .operands = "OLD NEW",
    .summary = "give a symbol another name",
    .description = "Moves a symbol's state, history and bars to a name that is not in use. Stop "
                   "the old name's feed first.",
    .example = "tickvol rename FB META",
    .min_operands = 2,
    .max_operands = 2,
    ADMIN_OPTIONS,
    .run = run_rename,
};
