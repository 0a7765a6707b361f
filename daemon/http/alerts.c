/* The routes of alerts: those that have been told, and those that stand. */
#include "daemon/http/response.h"
#include "daemon/store/reader.h"
#include "proto/base/json.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* The store may be behind the daemon's memory, which may in turn have lost the older alerts. */
typedef struct {
    uv_work_t work;
    tv_exchange *exchange;
    char name[TV_SYMBOL_MAX + 1];
    tv_bytes recent; /* the messages in memory, with commas between */
    tv_error error;
} lookup;

static void put_recent(tv_bytes *out, const tv_alerts *alerts, const char *name) {
    uint64_t cursor = 0;
    for (const tv_alert *alert; (alert = tv_alerts_next(alerts, &cursor));)
        if (!name || strcmp(name, alert->symbol) == 0) {
            tv_put_raw(out, ",", out->size > 0);
            tv_put_raw(out, alert->json.data, alert->json.size);
        }
}

static void put_stored(void *context, tv_cursor message) {
    const lookup *job = context;
    if (job->recent.size && memmem(job->recent.data, job->recent.size, message.next, message.left))
        return;
    tv_member_name(&job->exchange->body, NULL);
    tv_put_raw(&job->exchange->body, message.next, message.left);
}

static void read_alerts(uv_work_t *work) {
    lookup *job = work->data;
    tv_bytes *out = &job->exchange->body;
    tv_open_object(out, NULL);
    tv_member_flag(out, "ok", true);
    tv_open_array(out, "alerts");
    if (job->name[0]) {
        tv_store_reader *reader =
            tv_store_reader_open(tv_store_path(job->exchange->http->core->store), &job->error);
        if (reader)
            tv_store_each_alert(reader, job->name, put_stored, job, &job->error);
        tv_store_reader_close(reader);
    }
    if (job->recent.size) {
        tv_member_name(out, NULL);
        tv_put_raw(out, job->recent.data, job->recent.size);
    }
    out->failed |= job->recent.failed;
    tv_close_array(out);
    tv_close_object(out);
}

static void finish_alerts(uv_work_t *work, int status) {
    (void)status;
    lookup *job = work->data;
    job->exchange->http->core->pending_work--;
    tv_exchange_answer(job->exchange, job->error.code == TV_OK ? NULL : &job->error);
    tv_bytes_free(&job->recent);
    free(job);
}

enum MHD_Result tv_http_alerts(tv_exchange *exchange) {
    const char *name = tv_request_parameter(exchange, "symbol");
    tv_core *core = exchange->http->core;
    lookup *job = calloc(1, sizeof *job);
    if (!job)
        return MHD_NO;
    job->work.data = job;
    job->exchange = exchange;
    if (name && strlen(name) < sizeof job->name)
        snprintf(job->name, sizeof job->name, "%s", name);
    put_recent(&job->recent, exchange->http->alerts, name);
    core->pending_work++;
    uv_queue_work(&core->loop.uv, &job->work, read_alerts, finish_alerts);
    return tv_respond_later(exchange);
}

static void put_portfolio(void *context, const char *name) {
    tv_member_text(context, NULL, name);
}

static void add_portfolios(void *context, const char *json, size_t size, const tv_error *error) {
    tv_exchange *exchange = context;
    tv_bytes *out = &exchange->body;
    tv_put_raw(out, json, error ? size : size - 1); /* the listing's object stays open */
    if (!error) {
        tv_open_array(out, "portfolios");
        tv_portfolio_alerts_each_raised(exchange->http->portfolio_alerts, put_portfolio, out);
        tv_close_array(out);
        tv_close_object(out);
    }
    tv_exchange_answer(exchange, error);
}

enum MHD_Result tv_http_standing(tv_exchange *exchange) {
    return tv_http_ask(exchange, "list", "alerting", add_portfolios, exchange);
}
