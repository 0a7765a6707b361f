#include "daemon/alert/transfers.h"

#include <stdlib.h>

struct tv_transfers {
    uv_timer_t timer; /* first, so that the handle's address is the allocation's */
    CURLM *multi;
    tv_transfer_done *done;
};

typedef struct {
    uv_poll_t poll; /* first, likewise */
    curl_socket_t socket;
} watched_socket;

static void free_handle(uv_handle_t *handle) {
    free(handle);
}

static void act(tv_transfers *transfers, curl_socket_t socket, int events) {
    int count;
    curl_multi_socket_action(transfers->multi, socket, events, &count);
    for (const CURLMsg *message; (message = curl_multi_info_read(transfers->multi, &count));) {
        CURL *request = message->easy_handle;
        const CURLcode result = message->data.result;
        curl_multi_remove_handle(transfers->multi, request);
        transfers->done(request, result);
    }
}

static void on_ready(uv_poll_t *poll, int status, int events) {
    act(poll->data, ((watched_socket *)poll)->socket,
        status < 0 ? CURL_CSELECT_ERR
                   : (events & UV_READABLE ? CURL_CSELECT_IN : 0) |
                         (events & UV_WRITABLE ? CURL_CSELECT_OUT : 0));
}

static void on_timeout(uv_timer_t *timer) {
    act(timer->data, CURL_SOCKET_TIMEOUT, 0);
}

/* A socket that cannot be watched leaves its request to time out. */
static int watch(CURL *request, curl_socket_t socket, int what, void *context, void *assigned) {
    (void)request;
    tv_transfers *transfers = context;
    watched_socket *watched = assigned;
    if (what == CURL_POLL_REMOVE) {
        if (watched)
            uv_close((uv_handle_t *)&watched->poll, free_handle);
        return 0;
    }
    if (!watched) {
        watched = malloc(sizeof *watched);
        if (!watched || uv_poll_init_socket(transfers->timer.loop, &watched->poll, socket) != 0) {
            free(watched);
            return 0;
        }
        watched->poll.data = transfers;
        watched->socket = socket;
        curl_multi_assign(transfers->multi, socket, watched);
    }
    uv_poll_start(&watched->poll,
                  (what & CURL_POLL_IN ? UV_READABLE : 0) |
                      (what & CURL_POLL_OUT ? UV_WRITABLE : 0),
                  on_ready);
    return 0;
}

/* libuv's clock is coarser than libcurl's, which sets no timer again if it is woken too soon. So
 * the timer repeats until libcurl changes or stops it. */
static int set_timer(CURLM *multi, long timeout_ms, void *context) {
    (void)multi;
    enum { AGAIN_MS = 10 };
    tv_transfers *transfers = context;
    if (timeout_ms < 0)
        uv_timer_stop(&transfers->timer);
    else
        uv_timer_start(&transfers->timer, on_timeout, (uint64_t)timeout_ms, AGAIN_MS);
    return 0;
}

tv_transfers *tv_transfers_open(uv_loop_t *loop, tv_transfer_done *done) {
    if (curl_global_init(CURL_GLOBAL_DEFAULT) != CURLE_OK)
        return NULL;
    tv_transfers *transfers = calloc(1, sizeof *transfers);
    if (!transfers || !(transfers->multi = curl_multi_init())) {
        free(transfers);
        curl_global_cleanup();
        return NULL;
    }
    uv_timer_init(loop, &transfers->timer);
    transfers->timer.data = transfers;
    transfers->done = done;
    curl_multi_setopt(transfers->multi, CURLMOPT_SOCKETFUNCTION, watch);
    curl_multi_setopt(transfers->multi, CURLMOPT_SOCKETDATA, transfers);
    curl_multi_setopt(transfers->multi, CURLMOPT_TIMERFUNCTION, set_timer);
    curl_multi_setopt(transfers->multi, CURLMOPT_TIMERDATA, transfers);
    return transfers;
}

void tv_transfers_close(tv_transfers *transfers) {
    if (!transfers)
        return;
    curl_multi_cleanup(transfers->multi);
    curl_global_cleanup();
    uv_close((uv_handle_t *)&transfers->timer, free_handle);
}

bool tv_transfers_add(tv_transfers *transfers, CURL *request) {
    curl_easy_setopt(request, CURLOPT_NOSIGNAL, 1L);
#if CURL_AT_LEAST_VERSION(7, 87, 0)
    /* Otherwise a request that times out waits for the thread that is looking up its name. */
    curl_easy_setopt(request, CURLOPT_QUICK_EXIT, 1L);
#endif
    return curl_multi_add_handle(transfers->multi, request) == CURLM_OK;
}

void tv_transfers_cancel(tv_transfers *transfers, CURL *request) {
    curl_multi_remove_handle(transfers->multi, request);
    curl_easy_cleanup(request);
}
