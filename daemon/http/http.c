/* Opens and closes the server, and hands each request to its route. */
#include "daemon/http/http.h"

#include "daemon/config/http_access.h"
#include "daemon/http/response.h"
#include "proto/places.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { QUIET_CONNECTION_S = 30, URL_SIZE = INET6_ADDRSTRLEN + 24 };

/* Called for a request's headers, again at its end, and once more after a suspension. Answering
 * at the first call would close the connection, which suits only a request with a body. */
static enum MHD_Result on_request(void *context, struct MHD_Connection *connection,
                                  const char *path, const char *method, const char *version,
                                  const char *upload,
                                  size_t *upload_size, // NOLINT(readability-non-const-parameter)
                                  void **state) {
    (void)version, (void)upload;
    tv_exchange *exchange = *state;
    if (!exchange) {
        if (!(*state = exchange = calloc(1, sizeof *exchange)))
            return MHD_NO;
        *exchange = (tv_exchange){.http = context, .connection = connection};
        if (strcmp(method, "GET") == 0 || strcmp(method, "HEAD") == 0)
            return MHD_YES;
    }
    if (*upload_size)
        return MHD_NO;
    if (exchange->begun)
        return tv_respond_later(exchange);
    exchange->begun = true;
    return tv_http_route(exchange, method, path);
}

static void on_request_end(void *context, struct MHD_Connection *connection, void **state,
                           enum MHD_RequestTerminationCode reason) {
    (void)context, (void)connection, (void)reason;
    tv_exchange *exchange = *state;
    if (exchange)
        tv_bytes_free(&exchange->body);
    free(exchange);
    *state = NULL;
}

/* Gives the socket, with the port that it got in `address`; or -1. */
static int listen_on(const char *text, tv_http_address *address, tv_error *error) {
    const int fd = socket(address->any.sa_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    const int on = 1;
    if (fd >= 0 && setsockopt(fd, SOL_SOCKET, SO_REUSEADDR, &on, sizeof on) == 0 &&
        bind(fd, &address->any, address->size) == 0 && listen(fd, SOMAXCONN) == 0 &&
        getsockname(fd, &address->any, &address->size) == 0)
        return fd;
    tv_error_set(error, errno == EADDRINUSE ? TV_ERR_BUSY : TV_ERR_IO,
                 "http.bind: cannot listen on %s: %s; choose another address, or off", text,
                 strerror(errno));
    if (fd >= 0)
        close(fd);
    return -1;
}

static bool note_address(tv_core *core, const tv_http_address *address, tv_error *error) {
    const bool v6 = address->any.sa_family == AF_INET6;
    char host[INET6_ADDRSTRLEN] = "", url[URL_SIZE];
    uv_ip_name(&address->any, host, sizeof host);
    snprintf(url, sizeof url, v6 ? "http://[%s]:%u/" : "http://%s:%u/", host,
             ntohs(v6 ? address->v6.sin6_port : address->v4.sin_port));
    return tv_core_note_address(core, "http", url, error);
}

static bool start(tv_http *http, int fd, tv_error *error) {
    http->library = MHD_start_daemon(
        MHD_USE_EPOLL | MHD_ALLOW_SUSPEND_RESUME, 0, NULL, NULL, on_request, http,
        MHD_OPTION_LISTEN_SOCKET, fd, MHD_OPTION_NOTIFY_COMPLETED, on_request_end, NULL,
        MHD_OPTION_NOTIFY_CONNECTION, tv_http_note_client, http, MHD_OPTION_CONNECTION_LIMIT,
        (unsigned)http->core->config->options.http.connections, MHD_OPTION_CONNECTION_TIMEOUT,
        (unsigned)QUIET_CONNECTION_S, MHD_OPTION_END);
    if (!http->library || !tv_http_poll(http))
        return TV_FAIL(error, TV_ERR_IO, "cannot start the HTTP server: %s", strerror(errno));
    tv_streams_open(http);
    return true;
}

/* A port that nobody chose is not worth the estimates, so the daemon goes on while it is taken. */
static bool try_to_listen(tv_http *http, tv_error *error) {
    const char *text = http->core->config->options.http.bind;
    tv_http_address address;
    if (!tv_http_address_parse(text, &address, error))
        return false;
    http->is_loopback = address.is_loopback;
    tv_error refusal;
    const int fd = listen_on(text, &address, &refusal);
    if (fd < 0 && (refusal.code != TV_ERR_BUSY || strcmp(text, TV_DEFAULT_HTTP) != 0))
        return TV_FAIL(error, refusal.code, "%s", refusal.message);
    TV_PROBLEM_WHILE(fd < 0, TV_PROBLEM_HTTP_PORT, 0,
                     "going on without the dashboard: another program listens on %s", text);
    return fd < 0 || (start(http, fd, error) && note_address(http->core, &address, error));
}

static void check_port(tv_health_check *check) {
    tv_http *http = TV_OWNER(check, tv_http, check);
    tv_error error;
    if (http->serving && !http->library && !try_to_listen(http, &error))
        tv_problem_raise(TV_PROBLEM_HTTP_PORT, 0, "%s", error.message);
}

bool tv_http_open(tv_http **http, tv_core *core, const tv_alerts *alerts,
                  const tv_portfolio_alerts *portfolio_alerts, tv_error *error) {
    if (!tv_core_note_address(core, "http", NULL, error))
        return false;
    if (!core->config->options.http.bind)
        return true;
    if (!(*http = calloc(1, sizeof **http)))
        return TV_FAIL_MEMORY(error);
    **http = (tv_http){.core = core,
                       .alerts = alerts,
                       .portfolio_alerts = portfolio_alerts,
                       .check.run = check_port};
    tv_health_add_check(core, &(*http)->check);
    return try_to_listen(*http, error);
}

void tv_http_set_serving(tv_http *http, bool serving) {
    if (!http)
        return;
    http->serving = serving;
    if (!serving && http->library)
        tv_streams_end(http);
}

void tv_http_close(tv_http *http) {
    if (http && http->library) {
        tv_http_set_serving(http, false);
        MHD_run(http->library); /* the library aborts if a connection is still suspended */
        MHD_stop_daemon(http->library);
        tv_digest_free(&http->digest);
    }
    free(http);
}
