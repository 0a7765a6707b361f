/* A command under way. Private to this folder: a new command is a tv_command, and a row in
 * commands.c. */
#pragma once

#include "daemon/control/reply.h"
#include "daemon/core/core.h"
#include "daemon/shard/shard.h"
#include "proto/base/json.h"
#include "proto/risk.h"

#include <jansson.h>

typedef struct tv_request tv_request;

typedef struct {
    const char *name;
    /* Leads, now or later, to one call of tv_request_finish. False does that for it. */
    bool (*start)(tv_request *request);
    size_t state_size;
    bool needs_symbol;
    bool needs_store; /* so it is refused while the store fails, rather than left waiting */
    bool prepares;    /* it has a long part that changes nothing, and heeds `only_prepares` */
    bool for_feed;    /* the feed socket takes it too */
} tv_command;

extern const tv_command tv_status_command, tv_list_command, tv_get_command, tv_history_command,
    tv_coverage_command, tv_backfill_command, tv_backfill_commit_command, tv_snapshot_command,
    tv_backup_command, tv_reload_command, tv_reset_command, tv_remove_command, tv_risk_command,
    tv_covariance_command, tv_portfolio_command, tv_portfolios_command, tv_panel_parts_command,
    tv_rebuild_command, tv_bars_command, tv_rename_command, tv_rename_out_command,
    tv_rename_in_command, tv_rename_commit_command, tv_events_command, tv_panel_moves_command,
    tv_portfolio_history_command;

/* Whether a risk or history command is about a portfolio, and not one symbol. */
bool tv_asks_for_portfolio(const json_t *arguments);

/* It belongs to one thread at a time, as it passes to a shard or the thread pool and back. */
struct tv_request {
    tv_core *core;
    json_t *arguments;
    const char *symbol;
    tv_bytes reply;     /* an open object that has "ok":true */
    tv_error error;     /* if this is set, it is the reply */
    bool only_prepares; /* see tv_command_prepare_here */
    tv_task task;
    uv_work_t work;
    tv_reply_fn *deliver;
    void *context;
    /* Runs another command, wherever its symbol is. */
    void (*ask)(tv_core *core, const char *json, size_t size, tv_reply_fn *reply, void *context);
    _Alignas(max_align_t) unsigned char state[]; /* the command's own, zeroed */
};

#define TV_REQUEST(task_pointer) TV_OWNER(task_pointer, tv_request, task)

void tv_request_finish(tv_request *request); /* replies, and frees it */
void tv_request_send(tv_request *request);   /* the same, for a reply that is closed already */
void tv_reply_failure(const tv_error *error, tv_reply_fn *reply, void *context);

/* Runs on the shard of the request's symbol, or on all if it has none, and then calls `done`.
 * NULL stands for finishing. True. */
bool tv_request_run(tv_request *request, tv_timing timing, bool (*run)(tv_task *, tv_shard *),
                    void (*done)(tv_task *));
/* Unless there is an error already, runs `work` on the thread pool. Then finishes. */
void tv_request_finish_with(tv_request *request, uv_work_cb work);

/* The request's symbol on its shard. If that is NULL, the error is set. */
tv_entry *tv_request_entry(tv_request *request, const tv_shard *shard);
/* Likewise, for a backfill, whose symbol must still have ticks. */
tv_entry *tv_request_fed_entry(tv_request *request, const tv_shard *shard);
/* Sets the error that says why the entry has no estimate. */
void tv_request_lacks_estimate(tv_request *request, const tv_entry *entry);
void tv_put_idleness(tv_bytes *out, const tv_entry *entry);
/* `presumed_split` and `overrule`, if the latest update made that guess. */
void tv_put_presumed_split(tv_bytes *out, const tv_entry *entry);
/* `alerts`: the kinds that stand, if any do. */
void tv_put_standing_alerts(tv_bytes *out, const tv_entry *entry);

/* An argument that must be a symbol. */
bool tv_request_symbol(tv_request *request, const char *name, const char **symbol);
bool tv_request_flag(const tv_request *request, const char *name); /* whether it is true */
/* Optional arguments: each leaves the value alone if it is absent, or fails with the error set. */
bool tv_request_text(tv_request *request, const char *name, const char **text);
bool tv_request_count(tv_request *request, const char *name, uint64_t *count);
bool tv_request_time(tv_request *request, const char *name, int64_t *time_ns);
/* A number of seconds serves as its text. An absent one leaves the horizon's text empty. */
bool tv_request_horizon(tv_request *request, tv_risk_horizon *horizon);
bool tv_request_duration(tv_request *request, const char *name, int64_t *duration_ns);
