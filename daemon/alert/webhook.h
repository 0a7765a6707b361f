/* Posts alerts to alert.webhook, with libcurl on the main loop. Each URL has a bounded queue, which
 * is sent in order, at a steady pace, and in digests when it is long. A URL is a secret, and goes
 * into no message. */
#pragma once

#include "daemon/alert/message.h"
#include "daemon/core/core.h"

#include <sys/queue.h>

/* Starts zeroed. */
typedef struct {
    tv_core *core;                  /* NULL unless it is open */
    struct tv_transfers *transfers; /* made for the first alert */
    struct curl_slist *headers;
    uv_timer_t timer;
    LIST_HEAD(, tv_receiver_queue) queues;
    size_t queue_count;
    bool flushing;
} tv_webhook;

void tv_webhook_open(tv_webhook *webhook, tv_core *core);
void tv_webhook_close(tv_webhook *webhook); /* before the loop is closed; drops what waits */

/* `symbol` chooses the [alert] section. The empty one, as for a portfolio, is the plain section. */
bool tv_webhook_is_set(const tv_webhook *webhook, const char *symbol);
void tv_webhook_post(tv_webhook *webhook, const char *symbol, const tv_alert_facts *alert);

/* For a stop: from now on all that waits goes in digests. True while some of it may still go. */
bool tv_webhook_flush(tv_webhook *webhook);
