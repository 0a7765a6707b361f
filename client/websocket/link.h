/* One connection after another, on libwebsockets: the handshake, and frames to messages. When to
 * connect, ping and give up is its owner's business. Only one thread may use a link. */
#pragma once

#include "client/websocket/dialogue.h"
#include "client/websocket/tunnel.h"

#include <libwebsockets.h>

enum { TV_HANDSHAKE_S = 15 }; /* for the connection, a proxy, TLS and the upgrade together */

typedef enum {
    TV_WEB_LINK_DOWN,
    TV_WEB_LINK_CONNECTING,
    TV_WEB_LINK_OPEN,
    TV_WEB_LINK_CLOSING
} tv_web_link_state;

/* Times are monotonic. */
typedef struct {
    const tv_websocket_options *options;
    tv_handoff *handoff;
    struct lws_context *context;
    const char *proxy_variable; /* or NULL */
    tv_tunnel *tunnel;          /* of the present connection, if that has a proxy */
    tv_dialogue dialogue;
    bool out_of_memory;
    uint64_t connections; /* that were opened */

    /* The present connection, or the last. */
    struct tv_connection {
        struct lws *socket;
        tv_web_link_state state;
        bool opened, said_unreadable, oversized;
        bool refused;                       /* trying again is unlikely to help */
        char cause[TV_NOTICE_SIZE / 2];     /* of its end */
        double began_s, frame_s, message_s; /* when it began, and the latest of each came */
        double retry_after_s;               /* the wait that the server asked for, or 0 */
        bool denied;                        /* the key */
        bool owes_ping, owes_text_ping;
    } now;
    tv_bytes message, outgoing;
} tv_web_link;

bool tv_web_link_create(tv_web_link *link, const tv_websocket_options *options, tv_handoff *handoff,
                        tv_error *error);
void tv_web_link_destroy(tv_web_link *link);

void tv_web_link_connect(
    tv_web_link *link); /* from DOWN; waits while the host's name is looked up */
void tv_web_link_drop(tv_web_link *link, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

/* Of an open link. */
void tv_web_link_prompt(tv_web_link *link); /* sends the dialogue's next message, if that is due */
void tv_web_link_ping(tv_web_link *link);
void tv_web_link_pause(tv_web_link *link, bool paused); /* stops reading from the server */
