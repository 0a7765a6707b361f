#include "client/websocket/tunnel.h"

#include <arpa/inet.h>
#include <curl/curl.h>
#include <errno.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum {
    STEP_MS = 100, /* between looks at whether it is to stop */
    BUFFER_SIZE = 1 << 16,
    HTTP_FORBIDDEN = 403,
    HTTP_PROXY_LOGIN = 407,
};

typedef struct {
    char bytes[BUFFER_SIZE];
    size_t size, sent;
} buffer;

struct tv_tunnel {
    const char *variable;
    int listener;
    struct sockaddr_in own, client;
    CURLM *multi;
    CURL *request;
    pthread_t thread;
    bool started;
    atomic_bool stopping, failed;
    char cause[160]; /* this and `lasting` are written before `failed` */
    bool lasting;
    buffer up, down;
};

/* In libcurl's order. Unlike libcurl, wss:// falls back on http_proxy, which feeds have always
 * obeyed. */
const char *tv_proxy_variable(const tv_address *address) {
    static const char *const plain[] = {"http_proxy", "all_proxy", "ALL_PROXY", NULL};
    static const char *const secure[] = {"https_proxy", "HTTPS_PROXY", "all_proxy",
                                         "ALL_PROXY",   "http_proxy",  NULL};
    if (tv_address_is_loopback(address))
        return NULL;
    for (const char *const *name = address->secure ? secure : plain; *name; name++) {
        const char *value = getenv(*name);
        if (value && *value)
            return *name;
    }
    return NULL;
}

static bool listen_on_loopback(tv_tunnel *self) {
    self->own = (struct sockaddr_in){.sin_family = AF_INET, .sin_addr = {htonl(INADDR_LOOPBACK)}};
    socklen_t size = sizeof self->own;
    self->listener = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
    return self->listener >= 0 && bind(self->listener, (struct sockaddr *)&self->own, size) == 0 &&
           listen(self->listener, SOMAXCONN) == 0 &&
           getsockname(self->listener, (struct sockaddr *)&self->own, &size) == 0;
}

static bool prepare_request(tv_tunnel *self, const tv_address *address) {
    char url[TV_URL_HOST_SIZE + sizeof "http://[]:65535"];
    const bool bracketed = strchr(address->host, ':');
    snprintf(url, sizeof url, "http://%s%s%s:%d", bracketed ? "[" : "", address->host,
             bracketed ? "]" : "", address->port);
    CURL *request = self->request = curl_easy_init();
    self->multi = curl_multi_init();
    if (!request || !self->multi)
        return false;
#if CURL_AT_LEAST_VERSION(7, 87, 0)
    curl_easy_setopt(request, CURLOPT_QUICK_EXIT, 1L); /* or a stop waits for a name's lookup */
#endif
    return !curl_easy_setopt(request, CURLOPT_URL, &url[0]) &&
           !curl_easy_setopt(request, CURLOPT_PROXY, getenv(self->variable)) &&
           !curl_easy_setopt(request, CURLOPT_HTTPPROXYTUNNEL, 1L) &&
           !curl_easy_setopt(request, CURLOPT_CONNECT_ONLY, 1L) &&
           !curl_easy_setopt(request, CURLOPT_NOSIGNAL, 1L) &&
           !curl_multi_add_handle(self->multi, request);
}

tv_tunnel *tv_tunnel_open(const tv_address *address, const char *variable) {
    tv_tunnel *self = calloc(1, sizeof *self);
    if (!self || curl_global_init(CURL_GLOBAL_DEFAULT) != CURLE_OK) {
        free(self);
        return NULL;
    }
    self->variable = variable;
    if (listen_on_loopback(self) && prepare_request(self, address))
        return self;
    tv_tunnel_close(self);
    return NULL;
}

void tv_tunnel_close(tv_tunnel *tunnel) {
    if (!tunnel)
        return;
    atomic_store(&tunnel->stopping, true);
    if (tunnel->started)
        pthread_join(tunnel->thread, NULL);
    if (tunnel->listener >= 0)
        close(tunnel->listener);
    curl_multi_remove_handle(tunnel->multi, tunnel->request);
    curl_easy_cleanup(tunnel->request);
    curl_multi_cleanup(tunnel->multi);
    curl_global_cleanup();
    free(tunnel);
}

/* -1 once it is to stop. */
static int accept_client(tv_tunnel *self) {
    while (!atomic_load(&self->stopping)) {
        poll(&(struct pollfd){.fd = self->listener, .events = POLLIN}, 1, STEP_MS);
        struct sockaddr_in peer = {0};
        socklen_t size = sizeof peer;
        const int fd =
            accept4(self->listener, (struct sockaddr *)&peer, &size, SOCK_CLOEXEC | SOCK_NONBLOCK);
        if (fd < 0)
            continue;
        if (peer.sin_port == self->client.sin_port &&
            peer.sin_addr.s_addr == self->own.sin_addr.s_addr) {
            setsockopt(fd, IPPROTO_TCP, TCP_NODELAY, &(int){1}, sizeof(int));
            return fd;
        }
        close(fd);
    }
    return -1;
}

/* libcurl's longer texts may quote the proxy's password. */
static void note_failure(tv_tunnel *self, CURLcode result) {
    long status = 0;
    curl_easy_getinfo(self->request, CURLINFO_HTTP_CONNECTCODE, &status);
    self->lasting = status == HTTP_FORBIDDEN || status == HTTP_PROXY_LOGIN;
    if (status)
        snprintf(self->cause, sizeof self->cause,
                 "the proxy in $%s answered with HTTP status %ld%s", self->variable, status,
                 status == HTTP_PROXY_LOGIN ? "; check the user and password there" : "");
    else
        snprintf(self->cause, sizeof self->cause, "%s; check $%s and $no_proxy",
                 curl_easy_strerror(result), self->variable);
    atomic_store(&self->failed, true);
}

static bool reach_server(tv_tunnel *self) {
    int count = 1;
    while (!atomic_load(&self->stopping) && !curl_multi_perform(self->multi, &count) && count)
        curl_multi_poll(self->multi, NULL, 0, STEP_MS, NULL);
    const CURLMsg *done = curl_multi_info_read(self->multi, &count);
    if (done && done->data.result != CURLE_OK)
        note_failure(self, done->data.result);
    return done && done->data.result == CURLE_OK;
}

static bool is_empty(const buffer *bytes) {
    return bytes->sent == bytes->size;
}

/* Each of these two moves bytes until a socket would block. False when an end has closed. */
static bool pass_up(tv_tunnel *self, int client) {
    for (buffer *up = &self->up;;) {
        if (is_empty(up)) {
            const ssize_t size = recv(client, up->bytes, sizeof up->bytes, 0);
            if (size <= 0)
                return size < 0 && errno == EAGAIN;
            up->size = (size_t)size;
            up->sent = 0;
        }
        size_t sent = 0;
        const CURLcode result =
            curl_easy_send(self->request, up->bytes + up->sent, up->size - up->sent, &sent);
        if (result != CURLE_OK)
            return result == CURLE_AGAIN;
        up->sent += sent;
    }
}

static bool pass_down(tv_tunnel *self, int client) {
    for (buffer *down = &self->down;;) {
        if (is_empty(down)) {
            down->size = down->sent = 0;
            const CURLcode result =
                curl_easy_recv(self->request, down->bytes, sizeof down->bytes, &down->size);
            if (result != CURLE_OK || !down->size)
                return result == CURLE_AGAIN;
        }
        const ssize_t sent =
            send(client, down->bytes + down->sent, down->size - down->sent, MSG_NOSIGNAL);
        if (sent < 0)
            return errno == EAGAIN;
        down->sent += (size_t)sent;
    }
}

/* A socket that has failed is always ready, so one is left out while nothing is wanted of it. */
static struct pollfd watch(int fd, const buffer *from, const buffer *to) {
    const short events = (short)((is_empty(from) ? POLLIN : 0) | (is_empty(to) ? 0 : POLLOUT));
    return (struct pollfd){.fd = events ? fd : -1, .events = events};
}

static void *serve(void *context) {
    tv_tunnel *self = context;
    const int client = accept_client(self);
    if (client < 0)
        return NULL;
    curl_socket_t server = CURL_SOCKET_BAD;
    if (reach_server(self))
        curl_easy_getinfo(self->request, CURLINFO_ACTIVESOCKET, &server);
    while (server != CURL_SOCKET_BAD && !atomic_load(&self->stopping) && pass_down(self, client) &&
           pass_up(self, client)) {
        struct pollfd ends[] = {watch(client, &self->up, &self->down),
                                watch(server, &self->down, &self->up)};
        poll(ends, 2, STEP_MS);
    }
    if (server != CURL_SOCKET_BAD) /* now, since an account may be allowed only one connection */
        shutdown(server, SHUT_RDWR);
    close(client);
    return NULL;
}

int tv_tunnel_port(const tv_tunnel *tunnel) {
    return ntohs(tunnel->own.sin_port);
}

bool tv_tunnel_start(tv_tunnel *tunnel, int client) {
    /* The socket may be of IPv6, whose port lies in the same place. */
    socklen_t size = sizeof tunnel->client;
    tunnel->started = getsockname(client, (struct sockaddr *)&tunnel->client, &size) == 0 &&
                      pthread_create(&tunnel->thread, NULL, serve, tunnel) == 0;
    return tunnel->started;
}

const char *tv_tunnel_failure(const tv_tunnel *tunnel, bool *lasting) {
    if (!tunnel || !atomic_load(&tunnel->failed))
        return NULL;
    *lasting = tunnel->lasting;
    return tunnel->cause;
}
