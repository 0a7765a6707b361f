#include "client/websocket/link.h"

#include "proto/base/format.h"
#include "proto/base/words.h"
#include "proto/tick.h"
#include "proto/times.h"

#include <curl/curl.h>
#include <errno.h>
#include <math.h>
#include <openssl/x509.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

enum {
    MESSAGE_MAX_MIB = 16, /* several times the largest order book that an exchange sends */
    PONG_MAX = 256,       /* an answer to a ping is shorter than this */
    RECEIVE_SIZE = 1 << 16,
    HEADERS_SIZE = 2 * TV_URL_PATH_SIZE, /* the request and its answer share this room */
    QUOTED_MAX = 120,
    HTTP_SWITCHING = 101,
    RETRY_AFTER_MAX_S = 3 * 86400, /* Binance's longest ban */
    SECRET_MIN = 8,                /* a shorter text is no real key, and may be part of a price */
};
static const char PROTOCOL[] = "tickvol";

/* The first cause is the real one; the library's own follow from it. */
__attribute__((format(printf, 2, 3))) static void blame(tv_web_link *link, const char *format,
                                                        ...) {
    if (link->now.cause[0])
        return;
    const char *by_proxy = tv_tunnel_failure(link->tunnel, &link->now.refused);
    if (by_proxy) {
        snprintf(link->now.cause, sizeof link->now.cause, "%s", by_proxy);
        return;
    }
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(link->now.cause, sizeof link->now.cause, format, arguments);
    va_end(arguments);
}

static bool is_pong(const char *text, size_t size) {
    return size < PONG_MAX &&
           (memmem(text, size, "\"pong\"", 6) || memmem(text, size, ".pong\"", 6) ||
            (size == 4 && strncasecmp(text, "pong", 4) == 0));
}

static void say_unreadable(tv_web_link *link, const char *text, size_t size, bool binary) {
    if (link->now.said_unreadable)
        return;
    link->now.said_unreadable = true;
    if (binary)
        tv_handoff_notify(link->handoff,
                          "passing over binary messages that are not JSON; if they are "
                          "compressed, ask the exchange for plain text");
    else
        tv_handoff_notify(link->handoff, "passing over messages that are not JSON, such as: %.*s",
                          (int)(size < QUOTED_MAX ? size : QUOTED_MAX), text);
}

/* A server may quote what it was sent. */
static void hide_secrets(const tv_web_link *link, char *text, size_t size) {
    const char *const *secrets = link->options->script.secrets;
    for (size_t i = 0; i < TV_SECRETS_MAX && secrets[i] && size; i++) {
        const size_t length = strlen(secrets[i]);
        for (char *at = text; length >= SECRET_MIN &&
                              (at = memmem(at, size - (size_t)(at - text), secrets[i], length));
             at += length)
            memset(at, '*', length);
    }
}

/* False if the message refuses the login, which ends the link. */
static bool follow_dialogue(tv_web_link *link, const char *text, size_t size) {
    const unsigned refusal =
        tv_dialogue_hear(&link->dialogue, (tv_span){text, size}, link->now.frame_s);
    link->now.denied |= refusal == TV_REPLY_DENIED;
    if (refusal)
        tv_web_link_drop(link, "the login was refused: %.*s",
                         (int)(size < QUOTED_MAX ? size : QUOTED_MAX), text);
    return !refusal;
}

static void take_message(tv_web_link *link, bool binary) {
    hide_secrets(link, (char *)link->message.data, link->message.size);
    const char *text = (const char *)link->message.data;
    size_t size = link->message.size;
    for (; size && strchr(" \t\r\n", *text); size--)
        text++;
    if (!size || is_pong(text, size) || !follow_dialogue(link, text, size))
        return;
    link->now.message_s = link->now.frame_s;
    if (*text != '{' && *text != '[')
        say_unreadable(link, text, size, binary);
    else if (tv_handoff_add(link->handoff, text, size))
        tv_handoff_flush(link->handoff);
    else
        link->out_of_memory = true;
}

static void receive(tv_web_link *link, struct lws *socket, const void *part, size_t size) {
    struct tv_connection *now = &link->now;
    now->frame_s = tv_monotonic_now_s();
    now->oversized |= link->message.size + size > (size_t)MESSAGE_MAX_MIB << 20;
    if (!now->oversized)
        tv_put_raw(&link->message, part, size);
    link->out_of_memory |= link->message.failed;
    if (!lws_is_final_fragment(socket) || lws_remaining_packet_payload(socket))
        return;
    if (now->oversized)
        tv_handoff_notify(link->handoff, "passed over a message of more than %d MiB",
                          MESSAGE_MAX_MIB);
    else if (!link->out_of_memory)
        take_message(link, lws_frame_is_binary(socket));
    now->oversized = false;
    tv_bytes_clear(&link->message);
}

static bool send_frame(tv_web_link *link, const char *text, enum lws_write_protocol kind) {
    static const char time_mark[] = "{time}";
    tv_bytes *out = &link->outgoing;
    tv_bytes_clear(out);
    tv_bytes_extend(out, LWS_PRE); /* the library writes the frame's header there */
    for (const char *mark; (mark = strstr(text, time_mark)); text = mark + strlen(time_mark))
        tv_put_format(out, "%.*s%lld", (int)(mark - text), text,
                      (long long)(tv_time_now_ns() / TV_NS_PER_S));
    tv_put_raw(out, text, strlen(text));
    link->out_of_memory |= out->failed;
    return !out->failed &&
           lws_write(link->now.socket, out->data + LWS_PRE, out->size - LWS_PRE, kind) >= 0;
}

/* The library allows one frame each time that it says the socket is writable. */
static bool send_what_is_owed(tv_web_link *link) {
    struct tv_connection *now = &link->now;
    bool sent = true;
    const double now_s = tv_monotonic_now_s();
    if (tv_dialogue_is_due(&link->dialogue, now_s)) {
        sent = send_frame(link, tv_dialogue_take(&link->dialogue, now_s), LWS_WRITE_TEXT);
    } else if (now->owes_ping) {
        now->owes_ping = false;
        sent = send_frame(link, PROTOCOL, LWS_WRITE_PING); /* an empty pong is not reported */
    } else if (now->owes_text_ping) {
        now->owes_text_ping = false;
        sent = send_frame(link, link->options->ping, LWS_WRITE_TEXT);
    }
    if (now->owes_ping || now->owes_text_ping)
        lws_callback_on_writable(now->socket);
    return sent;
}

static void note_certificate(tv_web_link *link, X509_STORE_CTX *store) {
    const int fault = X509_STORE_CTX_get_error(store);
    link->now.refused = true;
    blame(link, "its certificate is not trusted (%s); --ca-file names another authority",
          X509_verify_cert_error_string(fault));
}

/* The header gives seconds or a date. 0 if there is none. */
static double retry_after_s(struct lws *socket) {
    char text[64];
    if (lws_hdr_copy(socket, text, sizeof text, WSI_TOKEN_HTTP_RETRY_AFTER) <= 0)
        return 0;
    uint64_t count;
    const double wait_s = tv_parse_count(text, &count)
                              ? (double)count
                              : difftime(curl_getdate(text, NULL), time(NULL));
    return fmin(fmax(wait_s, 0), RETRY_AFTER_MAX_S);
}

static void note_status(tv_web_link *link, struct lws *socket) {
    const unsigned status = lws_http_client_http_response(socket);
    if (!status || status == HTTP_SWITCHING)
        return;
    link->now.retry_after_s = fmax(link->now.retry_after_s, retry_after_s(socket));
    const bool passing = link->now.retry_after_s > 0 || status == HTTP_STATUS_REQUEST_TIMEOUT ||
                         status == 429 /* too many */ ||
                         status >= HTTP_STATUS_INTERNAL_SERVER_ERROR;
    link->now.refused = !passing;
    blame(link, "the server answered with HTTP status %u%s", status,
          passing ? "" : "; check the URL, and that the exchange serves your country");
}

static void note_close(tv_web_link *link, uint8_t *payload, size_t size) {
    hide_secrets(link, (char *)payload, size);
    if (size >= 2)
        blame(link, "the server closed it with code %d%s%.*s", payload[0] << 8 | payload[1],
              size > 2 ? ": " : "", (int)(size - 2), (const char *)payload + 2);
}

static int on_event(struct lws *socket, enum lws_callback_reasons reason, void *user, void *data,
                    size_t size) {
    tv_web_link *link = socket ? lws_get_opaque_user_data(socket) : NULL;
    if (!link)
        return 0;
    struct tv_connection *now = &link->now;
    switch (reason) {
    case LWS_CALLBACK_OPENSSL_PERFORM_SERVER_CERT_VERIFICATION:
        /* `size` is OpenSSL's verdict. A zero from here would leave the fault to the library. */
        if (!size)
            note_certificate(link, user);
        return !size;
    case LWS_CALLBACK_ESTABLISHED_CLIENT_HTTP:
        note_status(link, socket);
        break;
    case LWS_CALLBACK_CLIENT_CONNECTION_ERROR:
        note_status(link, socket);
        blame(link, "%s", data ? (const char *)data : "no answer");
        break;
    case LWS_CALLBACK_CLIENT_ESTABLISHED:
        now->socket = socket;
        now->state = TV_WEB_LINK_OPEN;
        now->opened = true;
        now->frame_s = now->message_s = tv_monotonic_now_s();
        if (link->connections++)
            tv_handoff_notify(link->handoff, "connected again");
        tv_dialogue_begin(&link->dialogue, now->frame_s);
        tv_web_link_prompt(link);
        break;
    case LWS_CALLBACK_CLIENT_RECEIVE:
        receive(link, socket, data, size);
        break;
    case LWS_CALLBACK_CLIENT_RECEIVE_PONG:
        now->frame_s = tv_monotonic_now_s();
        break;
    case LWS_CALLBACK_CLIENT_WRITEABLE:
        return send_what_is_owed(link) ? 0 : -1;
    case LWS_CALLBACK_WS_PEER_INITIATED_CLOSE:
        note_close(link, data, size);
        break;
    case LWS_CALLBACK_WSI_DESTROY:
        blame(link, now->opened ? "it was cut" : "no answer");
        now->socket = NULL;
        now->state = TV_WEB_LINK_DOWN;
        break;
    default:
        break;
    }
    return 0;
}

bool tv_web_link_create(tv_web_link *link, const tv_websocket_options *options, tv_handoff *handoff,
                        tv_error *error) {
    static const struct lws_protocols protocols[] = {
        {.name = PROTOCOL, .callback = on_event, .rx_buffer_size = RECEIVE_SIZE}, {0}};
    /* The library would go on with no authority at all, and blame the server. */
    if (options->ca_file && access(options->ca_file, R_OK) != 0)
        return TV_FAIL(error, TV_ERR_IO, "--ca-file %s: %s", options->ca_file, strerror(errno));
    lws_set_log_level(0, NULL);
    const struct lws_context_creation_info settings = {
        .port = CONTEXT_PORT_NO_LISTEN,
        .protocols = protocols,
        .options = options->address.secure ? LWS_SERVER_OPTION_DO_SSL_GLOBAL_INIT : 0,
        .client_ssl_ca_filepath = options->ca_file,
        .http_proxy_address = "", /* given none, the library would read $http_proxy itself */
        /* Its own limits, of 5 s, would come before ours. */
        .timeout_secs = 2 * TV_HANDSHAKE_S,
        .connect_timeout_secs = 2 * TV_HANDSHAKE_S,
        .max_http_header_data = HEADERS_SIZE,
        .pt_serv_buf_size = RECEIVE_SIZE,
        .fd_limit_per_thread = 16, /* or it makes tables for the process's whole limit */
        .gid = -1,
        .uid = -1};
    *link = (tv_web_link){.options = options,
                          .handoff = handoff,
                          .proxy_variable = tv_proxy_variable(&options->address)};
    if (tv_dialogue_create(&link->dialogue, &options->script, handoff) &&
        (link->context = lws_create_context(&settings)))
        return true;
    tv_dialogue_destroy(&link->dialogue);
    return TV_FAIL(error, TV_ERR_IO, "libwebsockets could not start");
}

void tv_web_link_destroy(tv_web_link *link) {
    lws_context_destroy(link->context);
    tv_tunnel_close(link->tunnel);
    tv_dialogue_destroy(&link->dialogue);
    tv_bytes_free(&link->message);
    tv_bytes_free(&link->outgoing);
}

void tv_web_link_connect(tv_web_link *link) {
    const tv_address *address = &link->options->address;
    tv_bytes_clear(&link->message);
    link->now =
        (struct tv_connection){.state = TV_WEB_LINK_CONNECTING, .began_s = tv_monotonic_now_s()};
    tv_tunnel_close(link->tunnel);
    link->tunnel = link->proxy_variable ? tv_tunnel_open(address, link->proxy_variable) : NULL;
    if (link->proxy_variable && !link->tunnel) {
        blame(link, "no socket or memory is left for the proxy");
        link->now.state = TV_WEB_LINK_DOWN;
        return;
    }
    const struct lws_client_connect_info request = {
        .context = link->context,
        .address = link->tunnel ? "127.0.0.1" : address->host,
        .port = link->tunnel ? tv_tunnel_port(link->tunnel) : address->port,
        .ssl_connection = (address->secure ? LCCSCF_USE_SSL : 0) | LCCSCF_HTTP_NO_FOLLOW_REDIRECT,
        .path = address->path,
        .host = address->authority, /* which the certificate must name */
        .local_protocol_name = PROTOCOL,
        .alpn = "http/1.1",
        .opaque_user_data = link,
        .pwsi = &link->now.socket};
    if (lws_client_connect_via_info(&request)) {
        if (link->tunnel && !tv_tunnel_start(link->tunnel, lws_get_socket_fd(link->now.socket)))
            tv_web_link_drop(link, "no thread is left for the proxy");
        return;
    }
    blame(link, "its address could not be found or reached");
    link->now.socket = NULL;
    link->now.state = TV_WEB_LINK_DOWN;
}

void tv_web_link_drop(tv_web_link *link, const char *format, ...) {
    struct tv_connection *now = &link->now;
    if (now->state == TV_WEB_LINK_DOWN || now->state == TV_WEB_LINK_CLOSING)
        return;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(now->cause, sizeof now->cause, format, arguments);
    va_end(arguments);
    now->state = now->socket ? TV_WEB_LINK_CLOSING : TV_WEB_LINK_DOWN;
    if (now->socket)
        lws_set_timeout(now->socket, PENDING_TIMEOUT_USER_OK, LWS_TO_KILL_ASYNC);
}

void tv_web_link_prompt(tv_web_link *link) {
    if (tv_dialogue_is_due(&link->dialogue, tv_monotonic_now_s()))
        lws_callback_on_writable(link->now.socket);
}

void tv_web_link_ping(tv_web_link *link) {
    link->now.owes_ping = true;
    link->now.owes_text_ping = link->options->ping != NULL;
    lws_callback_on_writable(link->now.socket);
}

void tv_web_link_pause(tv_web_link *link, bool paused) {
    lws_rx_flow_control(link->now.socket, !paused);
}
