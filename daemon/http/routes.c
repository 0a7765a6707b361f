/* Every path that is served. docs/dashboard.md and docs/monitoring.md describe them. */
#include "daemon/http/assets.h"
#include "daemon/http/response.h"
#include "daemon/runtime/counters.h"
#include "proto/base/array.h"

#include <string.h>

static const struct {
    const char *path;
    tv_handler *handle;
    const char *command; /* in place of a handler: a control command that only reads */
    bool always;         /* even while starting or stopping */
} routes[] = {
    {"/api/v1/status", .command = "status"},
    {"/api/v1/list", .command = "list"},
    {"/api/v1/get", .command = "get"},
    {"/api/v1/risk", .command = "risk"},
    {"/api/v1/covariance", .command = "covariance"},
    {"/api/v1/portfolios", .command = "portfolios"},
    {"/api/v1/history", .command = "history"},
    {"/api/v1/calendar", .command = "events"},
    {"/api/v1/trails", .handle = tv_http_trails},
    {"/api/v1/alerts", .handle = tv_http_alerts},
    {"/api/v1/standing", .handle = tv_http_standing},
    {"/api/v1/events", .handle = tv_http_events},
    {"/metrics", .handle = tv_http_metrics, .always = true},
    {"/healthz", .handle = tv_http_health, .always = true},
};

static const char *type_of(const char *name) {
    const char *ending = strrchr(name, '.');
    if (strcmp(ending, ".js") == 0)
        return "text/javascript; charset=utf-8";
    if (strcmp(ending, ".css") == 0)
        return "text/css; charset=utf-8";
    return strcmp(ending, ".svg") == 0 ? "image/svg+xml" : "text/html; charset=utf-8";
}

static enum MHD_Result serve_asset(tv_exchange *exchange, const tv_asset *asset) {
    const char *known = tv_request_header(exchange, "If-None-Match");
    struct MHD_Response *response =
        MHD_create_response_from_buffer(asset->size, (void *)asset->data, MHD_RESPMEM_PERSISTENT);
    if (response)
        MHD_add_response_header(response, "ETag", asset->etag);
    return tv_respond(
        exchange, known && strcmp(known, asset->etag) == 0 ? MHD_HTTP_NOT_MODIFIED : MHD_HTTP_OK,
        type_of(asset->name), response);
}

enum MHD_Result tv_http_route(tv_exchange *exchange, const char *method, const char *path) {
    unsigned status;
    tv_error why;
    tv_count(TV_HTTP_REQUESTS, 1);
    if (!tv_http_admit(exchange, path, &status, &why)) {
        tv_count(TV_HTTP_REFUSALS, 1);
        return tv_respond_failure(exchange, status, why.message);
    }
    if (strcmp(method, "GET") != 0 && strcmp(method, "HEAD") != 0)
        return tv_respond_failure(exchange, MHD_HTTP_METHOD_NOT_ALLOWED,
                                  "HTTP is read-only: use tickvol to change anything");
    for (size_t i = 0; i < TV_COUNT(routes); i++) {
        if (strcmp(path, routes[i].path) != 0)
            continue;
        if (!routes[i].always && !exchange->http->serving)
            return tv_respond_failure(exchange, MHD_HTTP_SERVICE_UNAVAILABLE,
                                      "the daemon is starting or stopping: try again");
        return routes[i].command ? tv_http_command(exchange, routes[i].command)
                                 : routes[i].handle(exchange);
    }
    const char *name = strcmp(path, "/") == 0 ? "index.html" : path + (*path == '/');
    for (const tv_asset *asset = tv_assets; asset->name; asset++)
        if (strcmp(name, asset->name) == 0)
            return serve_asset(exchange, asset);
    return tv_respond_failure(exchange, MHD_HTTP_NOT_FOUND,
                              "no such route: there are /, /metrics, /healthz, and under /api/v1/ "
                              "status, list, get, risk, covariance, portfolios, history, calendar, "
                              "trails, alerts, standing and events");
}
