/* Private to daemon/http/: the server, and the requests under way. */
#pragma once

#include "daemon/alert/portfolio_alerts.h"
#include "daemon/control/reply.h"
#include "daemon/core/health.h"
#include "daemon/http/digest.h"

#include <microhttpd.h>

typedef struct tv_http {
    tv_core *core;
    const tv_alerts *alerts;
    const tv_portfolio_alerts *portfolio_alerts;
    struct MHD_Daemon *library;
    uv_poll_t poll;
    uv_timer_t timer;
    LIST_HEAD(, tv_http_client) clients;
    tv_health_check departures;
    uint64_t departures_ms; /* when they were last looked for */
    tv_health_check check;  /* while the port is another program's */
    bool is_loopback, serving, woken;

    /* The event streams. */
    LIST_HEAD(, tv_stream) streams;
    size_t stream_count;
    uv_timer_t pacer;
    tv_listener listener;
    tv_digest digest;
} tv_http;

/* One request, from its headers to the end of its response. */
typedef struct {
    tv_http *http;
    struct MHD_Connection *connection;
    bool begun, suspended;
    /* Of an answer that comes later. The status is 0 until then. */
    unsigned status;
    tv_bytes body;
    const char *type; /* of the body, if it is not JSON */
} tv_exchange;

typedef enum MHD_Result tv_handler(tv_exchange *exchange);

/* From now on the loop runs the library. False if it cannot be watched. */
bool tv_http_poll(tv_http *http);
/* For MHD_OPTION_NOTIFY_CONNECTION, with the tv_http as its context. */
void tv_http_note_client(void *context, struct MHD_Connection *connection, void **state,
                         enum MHD_ConnectionNotificationCode what);
/* Goes on with a suspended connection. */
void tv_http_resume(tv_http *http, struct MHD_Connection *connection);

/* routes.c */
enum MHD_Result tv_http_route(tv_exchange *exchange, const char *method, const char *path);
/* guard.c: false, with the status, for a request that may not be answered. */
bool tv_http_admit(const tv_exchange *exchange, const char *path, unsigned *status, tv_error *why);
/* queries.c */
enum MHD_Result tv_http_command(tv_exchange *exchange, const char *command);
/* Runs a command on the query's parameters, with the argument `flag` true unless that is NULL. */
enum MHD_Result tv_http_ask(tv_exchange *exchange, const char *command, const char *flag,
                            tv_reply_fn *reply, void *context);
tv_handler tv_http_trails;
/* alerts.c */
tv_handler tv_http_alerts, tv_http_standing;
/* metrics.c */
tv_handler tv_http_metrics, tv_http_health;
/* symbol_metrics.c: adds to the body, and answers later. */
tv_handler tv_http_add_symbol_metrics;
/* streams.c */
tv_handler tv_http_events;
void tv_streams_open(tv_http *http);
void tv_streams_end(tv_http *http);
