#include "daemon/cluster/forward.h"

#include "daemon/cluster/listing.h"
#include "daemon/cluster/log.h"
#include "daemon/cluster/panel_gather.h"
#include "daemon/cluster/rpc.h"
#include "daemon/control/panel_moves.h"
#include "daemon/control/panel_parts.h"
#include "proto/base/array.h"
#include "proto/base/json.h"
#include "proto/times.h"

#include <string.h>

enum { RETRY_MS = 100, PATIENCE_LEASES = 3 };

static int64_t patience_end_ns(const tv_partition *p) {
    return tv_monotonic_now_ns() + PATIENCE_LEASES * p->nats->lease_ns;
}

static bool insist(const tv_rpc *q, tv_bytes *reply, uint32_t *count, tv_error *error) {
    const int64_t deadline_ns = patience_end_ns(q->partition);
    while (!tv_ask(q, deadline_ns, reply, count, error)) {
        if (error->code != TV_ERR_BUSY || tv_monotonic_now_ns() > deadline_ns ||
            *q->partition->leaving)
            return false;
        nats_Sleep(RETRY_MS);
    }
    return true;
}

static tv_partition *home_of(const tv_forwarded *command) {
    return &command->partitions[tv_partition_of(command->partitions->nats, command->symbol)];
}

static bool ask_as(tv_rpc_kind kind, const tv_forwarded *command, tv_bytes *reply,
                   tv_error *error) {
    const tv_rpc q = {kind, home_of(command), command->json, command->size};
    return insist(&q, reply, &(uint32_t){0}, error);
}

static bool ask_owner(const tv_forwarded *command, tv_bytes *reply, tv_error *error) {
    return ask_as(TV_ASK_PARTITION, command, reply, error);
}

static bool ask_history(const tv_forwarded *command, tv_bytes *reply, tv_error *error) {
    return ask_as(TV_ASK_HISTORY, command, reply, error);
}

static bool ask_durably(const tv_forwarded *command, tv_bytes *reply, tv_error *error) {
    return ask_as(TV_ASK_DURABLY, command, reply, error);
}

static bool gather_parts(const tv_forwarded *command, tv_bytes *reply, tv_error *error) {
    return tv_gather_panel_parts(command, ask_owner, reply, error);
}

static bool gather_moves(const tv_forwarded *command, tv_bytes *reply, tv_error *error) {
    return tv_gather_panel_parts(command, ask_history, reply, error);
}

static void open_reply(tv_bytes *reply) {
    tv_bytes_clear(reply);
    tv_open_object(reply, NULL);
    tv_member_flag(reply, "ok", true);
}

/* `history` is the command that refuses an unknown symbol, and no other. */
static bool check_known(const tv_forwarded *command, tv_bytes *scratch, tv_error *error) {
    tv_bytes json = {0};
    tv_open_object(&json, NULL);
    tv_member_text(&json, "command", "history");
    tv_member_text(&json, "symbol", command->symbol);
    tv_member_count(&json, "limit", 1);
    tv_close_object(&json);
    const tv_forwarded probe = {command->partitions, command->symbol, (const char *)json.data,
                                json.size};
    const bool known = json.failed ? TV_FAIL_MEMORY(error) : ask_owner(&probe, scratch, error);
    tv_bytes_free(&json);
    return known || error->code == TV_ERR_INVALID; /* as for a symbol that is set aside */
}

/* It goes through the log, so that every later owner does it at the same place among the ticks. */
static bool forget(const tv_forwarded *command, const char *kind, tv_bytes *reply,
                   tv_error *error) {
    if (!check_known(command, reply, error))
        return false;
    const _Atomic int64_t deadline_ns = patience_end_ns(command->partitions);
    if (!tv_log_append(home_of(command), kind, command->symbol, strlen(command->symbol),
                       &deadline_ns, error))
        return false;
    open_reply(reply);
    tv_member_text(reply, "symbol", command->symbol);
    tv_close_object(reply);
    return true;
}

static bool reset(const tv_forwarded *command, tv_bytes *reply, tv_error *error) {
    return forget(command, TV_ENTRY_RESET, reply, error);
}

static bool remove_symbol(const tv_forwarded *command, tv_bytes *reply, tv_error *error) {
    return forget(command, TV_ENTRY_REMOVE, reply, error);
}

static bool snapshot(const tv_forwarded *command, tv_bytes *reply, tv_error *error) {
    uint64_t saved = 0;
    for (unsigned i = 0; i < command->partitions->nats->partitions; i++) {
        const tv_rpc q = {.kind = TV_ASK_CHECKPOINT, .partition = &command->partitions[i]};
        uint32_t symbols;
        if (!insist(&q, reply, &symbols, error))
            return false;
        saved += symbols;
    }
    open_reply(reply);
    tv_member_count(reply, "saved", saved);
    tv_close_object(reply);
    return true;
}

static bool backup(const tv_forwarded *command, tv_bytes *reply, tv_error *error) {
    (void)command, (void)reply;
    return TV_FAIL(error, TV_ERR_INVALID,
                   "a cluster keeps its state in JetStream: back up its streams with NATS's tools");
}

tv_forward_fn *tv_forwarder_of(const char *name) {
    static const struct {
        const char *name;
        tv_forward_fn *forward;
    } commands[] = {{"get", ask_owner},
                    {"risk", ask_owner},
                    {"events", ask_owner},
                    {"history", ask_history},
                    {"coverage", ask_owner},
                    {"backfill", ask_owner},
                    {"backfill_commit", ask_durably},
                    {"list", tv_list_everywhere},
                    {"reset", reset},
                    {"remove", remove_symbol},
                    {"snapshot", snapshot},
                    {"backup", backup},
                    {"bars", ask_history},
                    {"rebuild", ask_durably},
                    {"rename_out", ask_history},
                    {"rename_in", ask_owner},
                    {"rename_commit", ask_durably},
                    {TV_PANEL_MOVES_COMMAND, gather_moves},
                    {TV_PANEL_PARTS_COMMAND, gather_parts}};
    for (size_t i = 0; i < TV_COUNT(commands); i++)
        if (strcmp(commands[i].name, name) == 0)
            return commands[i].forward;
    return NULL;
}
