#include "daemon/control/commands.h"

#include "daemon/control/request.h"
#include "daemon/runtime/counters.h"
#include "proto/base/array.h"
#include "proto/base/words.h"
#include "proto/book_request.h"
#include "proto/decoding.h"
#include "proto/json_load.h"

#include <stdlib.h>
#include <string.h>

enum { UNDER_WAY_MAX = 256, DEPTH_MAX = 8 };
enum { PLAIN_BYTES_MAX = 64 << 10 }; /* of a command that lists no positions or symbols */

static const tv_command *const commands[] = {
    &tv_status_command,      &tv_list_command,
    &tv_get_command,         &tv_history_command,
    &tv_snapshot_command,    &tv_backup_command,
    &tv_reload_command,      &tv_reset_command,
    &tv_remove_command,      &tv_risk_command,
    &tv_covariance_command,  &tv_portfolios_command,
    &tv_panel_parts_command, &tv_coverage_command,
    &tv_backfill_command,    &tv_backfill_commit_command,
    &tv_rebuild_command,     &tv_bars_command,
    &tv_rename_command,      &tv_rename_out_command,
    &tv_rename_in_command,   &tv_rename_commit_command,
    &tv_events_command,      &tv_panel_moves_command,
};

static void on_forwarded(void *context, const tv_bytes *reply, const tv_error *error) {
    tv_request *request = context;
    tv_bytes_clear(&request->reply);
    if (error)
        request->error = *error;
    else
        tv_put_raw(&request->reply, reply->data, reply->size);
    tv_request_send(request);
}

static bool forward(tv_peers *peers, tv_request *request, const char *name, const char *json,
                    size_t size) {
    return peers && peers->forward(peers, &(tv_peer_command){name, request->symbol, json, size,
                                                             on_forwarded, request});
}

static const tv_command *for_portfolio(const tv_command *command) {
    if (command == &tv_risk_command)
        return &tv_portfolio_command;
    return command == &tv_history_command ? &tv_portfolio_history_command : command;
}

static const tv_command *find(const json_t *arguments, tv_error *error) {
    tv_nearest nearest = {.word = json_string_value(json_object_get(arguments, "command"))};
    if (!nearest.word) {
        tv_error_set(error, TV_ERR_INVALID, "expected an object such as {\"command\":\"status\"}");
        return NULL;
    }
    for (size_t i = 0; i < TV_COUNT(commands); i++) {
        if (strcmp(commands[i]->name, nearest.word) == 0)
            return tv_asks_for_portfolio(arguments) ? for_portfolio(commands[i]) : commands[i];
        tv_nearest_offer(&nearest, commands[i]->name);
    }
    tv_error_set(error, TV_ERR_INVALID, "unknown command \"%.64s\"; the nearest is %s",
                 nearest.word, nearest.best);
    return NULL;
}

/* Status is how one learns why the others pile up, and it never waits. */
static bool admit(tv_request *request, const tv_command *command) {
    if (command != &tv_status_command && request->core->pending_work > UNDER_WAY_MAX)
        return TV_FAIL(&request->error, TV_ERR_BUSY,
                       "too many commands are under way: try again when they have been answered");
    /* A short reply now has its room, so a change that is made is never reported as failed. */
    if (request->reply.failed)
        return TV_FAIL_MEMORY(&request->error);
    return (!command->needs_symbol || tv_request_symbol(request, "symbol", &request->symbol)) &&
           (!command->needs_store || !tv_store_failing(request->core->store, &request->error));
}

static json_t *parse(const char *json, size_t size, tv_error *error) {
    if (size <= TV_COMMAND_BYTES_MAX)
        return tv_json_load(json, size, DEPTH_MAX, error);
    tv_error_set(error, TV_ERR_LIMIT, "a command is at most %d bytes", TV_COMMAND_BYTES_MAX);
    return NULL;
}

typedef enum { ANYWHERE, FROM_FEED, HERE, ONLY_PREPARING } manner;

static void run(tv_core *core, manner how, const char *json, size_t size, tv_reply_fn *reply,
                void *context) {
    tv_count(TV_COMMANDS, 1);
    tv_error error = {TV_ERR_MEMORY, "out of memory"};
    json_t *arguments = parse(json, size, &error);
    const tv_command *command = arguments ? find(arguments, &error) : NULL;
    if (command && how == FROM_FEED && !command->for_feed) {
        tv_error_set(&error, TV_ERR_DENIED, "%s is a command for the control socket",
                     command->name);
        command = NULL;
    }
    if (command && size > PLAIN_BYTES_MAX && command != &tv_portfolio_command &&
        !json_object_get(arguments, "symbols")) {
        tv_error_set(&error, TV_ERR_LIMIT, "this command is at most %d bytes", PLAIN_BYTES_MAX);
        command = NULL;
    }
    if (command == &tv_portfolio_command &&
        !tv_book_request_keep_repeats(arguments, json, size, &error))
        command = NULL;
    tv_request *request = command ? calloc(1, sizeof *request + command->state_size) : NULL;
    if (!request) {
        json_decref(arguments);
        tv_reply_failure(&error, reply, context);
        return;
    }
    request->core = core;
    request->only_prepares = how == ONLY_PREPARING;
    request->arguments = arguments;
    request->ask = tv_command_run;
    request->deliver = reply;
    request->context = context;
    core->pending_work++;
    tv_open_object(&request->reply, NULL);
    tv_member_flag(&request->reply, "ok", true);
    tv_peers *peers = how == ANYWHERE || how == FROM_FEED ? core->peers : NULL;
    if ((request->only_prepares && !command->prepares) || !admit(request, command) ||
        !(forward(peers, request, command->name, json, size) || command->start(request)))
        tv_request_finish(request);
}

void tv_command_run(tv_core *core, const char *json, size_t size, tv_reply_fn *reply,
                    void *context) {
    run(core, ANYWHERE, json, size, reply, context);
}

void tv_command_run_here(tv_core *core, const char *json, size_t size, tv_reply_fn *reply,
                         void *context) {
    run(core, HERE, json, size, reply, context);
}

void tv_command_prepare_here(tv_core *core, const char *json, size_t size, tv_reply_fn *reply,
                             void *context) {
    run(core, ONLY_PREPARING, json, size, reply, context);
}

void tv_command_run_from_feed(tv_core *core, const char *json, size_t size, tv_reply_fn *reply,
                              void *context) {
    static const char greeting[] = "{\"ok\":true,\"backfill\":true,\"corrections\":true}";
    static const char greeting_when_empty[] =
        "{\"ok\":true,\"backfill\":true,\"corrections\":true,\"empty\":true}";
    if (!tv_is_batch(json, size))
        run(core, FROM_FEED, json, size, reply, context);
    else if (core->peers || tv_gauge_read(TV_SYMBOLS).value)
        reply(context, greeting, sizeof greeting - 1, NULL);
    else
        reply(context, greeting_when_empty, sizeof greeting_when_empty - 1, NULL);
}
