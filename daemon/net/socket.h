/* A ZeroMQ socket on the main loop. */
#pragma once

#include "daemon/core/health.h"

#include <zmq.h>

/* What every socket is made from. */
typedef struct {
    tv_core *core;
    void *zmq;
} tv_net_context;

typedef struct tv_socket tv_socket;

/* Reads a bounded batch. True if it stopped for its own reasons and wants to go on soon; false
 * when the socket is empty, or when the owner will say itself when to look again. */
typedef bool tv_read_fn(tv_socket *socket);

/* Starts zeroed. Close it, after the loop, whether or not it opened. */
struct tv_socket {
    tv_core *core;
    void *zmq;
    tv_read_fn *read;
    bool reading;
    uv_poll_t poll;
    uv_idle_t again;
    struct tv_ipc_claim *claims;
    struct tv_caller *callers; /* whose commands are under way */
    tv_role role;              /* of those who may connect to it */
    bool needs_keys;
    tv_health_check check; /* of its ipc paths */
};

bool tv_socket_open(tv_socket *socket, const tv_net_context *net_context, int type,
                    tv_read_fn *read, tv_error *error);
void tv_socket_close(tv_socket *socket);

/* For options that are valid by construction. They apply to later binds and connects. */
void tv_socket_set(tv_socket *socket, int option, int value);
/* libzmq hangs up on a peer that sends a larger frame. */
void tv_socket_limit_frames(tv_socket *socket, uint64_t bytes);

void tv_socket_set_reading(tv_socket *socket, bool reading); /* at first it is not */
void tv_socket_look_again(tv_socket *socket);

enum { TV_FRAMES_MAX = 8 };

/* Starts zeroed. */
typedef struct {
    zmq_msg_t frames[TV_FRAMES_MAX];
    size_t count;
    bool overlong; /* further frames were dropped */
} tv_frames;

/* Replaces `message` with the next one. False, leaving it empty, if there is none. */
bool tv_socket_receive(tv_socket *socket, tv_frames *message);
void tv_frames_clear(tv_frames *message);

/* Never waits. False if the frame could not be queued. */
bool tv_socket_send(tv_socket *socket, const void *data, size_t size, bool more);
bool tv_socket_send_last(tv_socket *socket, zmq_msg_t *frame); /* likewise, with no copy */
