/* Turns the shards' events into alerts, publishes them, and keeps the latest in memory
 * and in the store. For the main thread. */
#pragma once

#include "daemon/alert/message.h"
#include "daemon/alert/webhook.h"
#include "daemon/net/net.h"

enum { TV_ALERTS_KEPT = 512 };

typedef struct {
    char symbol[TV_SYMBOL_MAX + 1];
    tv_alert_kind kind;
    bool raised;
    uint64_t seq; /* of its estimate, or 0 */
    tv_bytes json;
} tv_alert;

/* Starts zeroed. */
typedef struct {
    tv_listener listener;
    tv_core *core;
    tv_net *net;
    tv_webhook webhook; /* close it before the loop */
    tv_alert *kept;     /* a ring */
    uint64_t count;     /* so far: the number of the newest */
} tv_alerts;

void tv_alerts_open(tv_alerts *alerts, tv_core *core, tv_net *net);
void tv_alerts_close(tv_alerts *alerts);

/* `is_own`: this daemon, of all in a cluster, is the one to post it to the webhook. */
void tv_alerts_tell(tv_alerts *alerts, const tv_alert_facts *alert, bool is_own);

/* The oldest that is kept and comes after number `*cursor`, which is moved to it. Else NULL. */
const tv_alert *tv_alerts_next(const tv_alerts *alerts, uint64_t *cursor);
