/* libmicrohttpd on the libuv loop: its epoll descriptor under one poll handle, and a timer. */
#include "daemon/http/server.h"

#include <stdlib.h>

enum { DEPARTURES_EVERY_MS = 500 };

typedef struct tv_http_client {
    LIST_ENTRY(tv_http_client) link;
    int socket;
} tv_http_client;

static void on_timer(uv_timer_t *timer);

/* libuv 1.44 runs a timer that restarts itself with no delay before any I/O, so the least is 1. */
static void run_within(tv_http *http, uint64_t delay_ms) {
    if (!uv_is_closing((uv_handle_t *)&http->timer))
        uv_timer_start(&http->timer, on_timer, delay_ms ? delay_ms : 1, 0);
}

static unsigned connections(const tv_http *http) {
    return MHD_get_daemon_info(http->library, MHD_DAEMON_INFO_CURRENT_CONNECTIONS)->num_connections;
}

/* At its limit, or out of descriptors, the library stops watching the listening socket, and only
 * a run that begins with room watches it again. So a run in which clients left calls for another.
 */
static void run(tv_http *http) {
    const unsigned before = connections(http);
    http->woken = false;
    MHD_run(http->library);
    const unsigned after = connections(http);
    http->woken |= after < before;
    TV_PROBLEM_WHILE(after >= http->core->config->options.http.connections, TV_PROBLEM_HTTP_FULL, 0,
                     "all %u HTTP connections are in use", after);
    MHD_UNSIGNED_LONG_LONG timeout_ms = 0;
    if (http->woken || MHD_get_timeout(http->library, &timeout_ms) == MHD_YES)
        run_within(http, timeout_ms);
    else
        uv_timer_stop(&http->timer);
}

static void on_timer(uv_timer_t *timer) {
    run(timer->data);
}

static void on_ready(uv_poll_t *poll, int status, int events) {
    (void)status, (void)events;
    run(poll->data);
}

void tv_http_resume(tv_http *http, struct MHD_Connection *connection) {
    MHD_resume_connection(connection);
    http->woken = true;
    run_within(http, 0);
}

/* A client that there is no memory to list is left to the library's timeout. */
void tv_http_note_client(void *context, struct MHD_Connection *connection, void **state,
                         enum MHD_ConnectionNotificationCode what) {
    tv_http *http = context;
    tv_http_client *client = *state;
    if (what == MHD_CONNECTION_NOTIFY_CLOSED && client) {
        LIST_REMOVE(client, link);
        free(client);
        *state = NULL;
    } else if (what == MHD_CONNECTION_NOTIFY_STARTED &&
               (*state = client = malloc(sizeof *client))) {
        client->socket =
            MHD_get_connection_info(connection, MHD_CONNECTION_INFO_CONNECTION_FD)->connect_fd;
        LIST_INSERT_HEAD(&http->clients, client, link);
    }
}

/* The library waits for edges, and misses a hang-up that came together with a part of a request.
 * Shutting the side that has ended anyway makes another edge, and leaves an answer free to go out.
 */
static void find_departures(tv_health_check *check) {
    tv_http *http = TV_OWNER(check, tv_http, departures);
    const uint64_t now_ms = uv_now(http->timer.loop);
    if (now_ms < http->departures_ms + DEPARTURES_EVERY_MS)
        return;
    http->departures_ms = now_ms;
    const tv_http_client *client;
    LIST_FOREACH(client, &http->clients, link) {
        if (recv(client->socket, &(char){0}, 1, MSG_PEEK | MSG_DONTWAIT) == 0)
            shutdown(client->socket, SHUT_RD);
    }
}

bool tv_http_poll(tv_http *http) {
    uv_loop_t *loop = &http->core->loop.uv;
    const union MHD_DaemonInfo *info = MHD_get_daemon_info(http->library, MHD_DAEMON_INFO_EPOLL_FD);
    if (!info || uv_poll_init(loop, &http->poll, info->epoll_fd) != 0)
        return false;
    uv_timer_init(loop, &http->timer);
    http->poll.data = http->timer.data = http;
    uv_poll_start(&http->poll, UV_READABLE, on_ready);
    http->departures.run = find_departures;
    tv_health_add_check(http->core, &http->departures);
    return true;
}
