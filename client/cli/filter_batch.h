/* Ticks that go through their instruments on a second thread, while `tickvol filter` reads the
 * next ones and prints the last. The results do not depend on how ticks are batched. */
#pragma once

#include "daemon/estimator/risk.h"

#include <pthread.h>

enum { CLI_BATCH_TICKS = 4096 };

typedef struct {
    tv_instrument *instrument;
    tv_tick tick;
    uint64_t line;
    uint32_t symbol_index;
    /* Results. */
    uint8_t verdict; /* a tv_verdict */
    bool updated;
    uint8_t undone; /* earlier ticks; if any, the estimates later than this next time are void */
    int64_t undone_after_ns;
} cli_batch_tick;

typedef struct {
    tv_estimate estimate;
    double change; /* the return that it saw, or the jump */
} cli_batch_update;

typedef struct {
    tv_note note;
    uint32_t symbol_index;
} cli_batch_note;

/* Starts zeroed. Between start and finish, it and its instruments belong to the thread. */
typedef struct {
    cli_batch_tick ticks[CLI_BATCH_TICKS];
    cli_batch_update updates[CLI_BATCH_TICKS]; /* one for each tick that says `updated` */
    tv_risk *risks;                            /* NULL, or room for the risk of each of `updates` */
    tv_bytes notes; /* of cli_batch_note, for the caller to empty and to free */
    size_t count;
    pthread_t thread;
    bool running;
} cli_batch;

/* A short batch, or one that can get no thread, is done before this returns. */
void cli_batch_start(cli_batch *batch);
void cli_batch_finish(cli_batch *batch);
