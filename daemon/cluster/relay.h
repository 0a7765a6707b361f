/* Carries each daemon's events to NATS and so to the others, whose subscribers, alerts and
 * dashboards then hear of every symbol. Like publishing, it drops what a slow reader cannot take.
 */
#pragma once

#include "daemon/cluster/link.h"
#include "daemon/core/core.h"

/* Messages that one thread has left for another. */
typedef struct {
    uv_mutex_t lock;
    tv_bytes waiting, taken;
} tv_message_queue;

typedef struct {
    tv_core *core;
    const tv_nats *nats;
    tv_listener listener;
    tv_message_queue outgoing, incoming;
    uv_sem_t has_outgoing;
    tv_job delivery;
    tv_bytes text;
    int64_t want_risk_again_ns; /* monotonic */
    tv_nats_listener others;
} tv_relay;

/* `relay` starts zeroed. Close it either way. */
bool tv_relay_open(tv_relay *relay, tv_core *core, const tv_nats *nats, tv_error *error);
void tv_relay_close(tv_relay *relay);

/* Each is a thread, which returns when `*stopping`; the first needs tv_relay_wake to notice. */
void tv_relay_send(tv_relay *relay, const atomic_bool *stopping);
void tv_relay_receive(tv_relay *relay, const atomic_bool *stopping);
void tv_relay_wake(tv_relay *relay);

/* From the main thread: asks the others for their latest estimates of the symbols with a prefix. */
void tv_relay_ask_replay(tv_relay *relay, const char *prefix);
