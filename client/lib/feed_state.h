/* The state of a feed, which feed.c fills and pipeline.c empties.
 *
 * Ticks are numbered from 0 and kept in a ring. Those below `answered` are done with, those below
 * `sent` are on their way, and those below `queued` are waiting. They are encoded only as they go
 * out, so sending again, or in smaller batches, is a matter of moving `sent` back. */
#pragma once

#include "client/lib/received.h"
#include "proto/batch.h"

enum {
    TV_FEED_BATCH = 4096,  /* ticks: under half of what a daemon's default limits let through */
    TV_FEED_FLIGHTS = 256, /* unanswered batches: a ROUTER drops replies past 1,000 */
};

typedef struct {
    tv_tick tick;
    uint32_t symbol_index; /* these two are routing.c's */
    bool is_held;          /* it is dealt with, and goes in no batch */
    char symbol[TV_SYMBOL_MAX + 1];
} tv_queued_tick;

typedef struct {
    size_t ticks, bytes;
    size_t slots; /* of the ring, with the ticks that were held back */
} tv_batch_size;

typedef struct tv_backfiller tv_backfiller;

struct tickvol_feed {
    tv_zmq_link link;
    int timeout_ms;
    tickvol_refusal_callback *on_refusal;
    void *context;
    tickvol_remark_callback *on_remark;
    void *remark_context;
    tickvol_status fault; /* once the order of ticks can no longer be kept */
    char fault_text[512];

    tv_queued_tick *ring; /* of TICKVOL_FEED_WINDOW */
    uint64_t answered, sent, routed, queued;
    uint64_t released;  /* ticks below this go out even in a batch that is not full */
    uint64_t ever_sent; /* ticks below this were sent on an earlier connection */
    uint64_t accepted, refused, repeated;

    tv_backfiller *backfiller; /* NULL unless asked for, and then `routed` may lag `queued` */
    uint64_t past, backfilled, known, missed, replaced, different;

    tv_batch_size flights[TV_FEED_FLIGHTS]; /* by the batch's id */
    uint64_t oldest_id, next_id;
    /* The daemon's limits are unknown, and were a batch refused for its size while the next was
     * taken, the order would be lost. So nothing follows a batch larger than any yet answered. */
    tv_batch_size proven;
    size_t batch_ticks;

    tv_batch batch;
    tickvol_message answer;
};
