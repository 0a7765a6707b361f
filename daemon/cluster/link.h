/* The way to NATS: connections, the streams and buckets, and their names. With cluster.name N:
 *
 *     stream N_log_P          N.log.P.KIND            partition P's ticks, resets and so on
 *     stream N_checkpoints_P  N.checkpoint.P.ID.PART  its checkpoints
 *     stream N_history_P      N.history.P             its history
 *     bucket N_leases         layout, partition.P, portfolio.HEX
 *     bucket N_members        one key for each daemon, which expires
 *     subjects N.news.KIND.SYMBOL and N.peer.*, which are not stored
 *
 * Once open, any thread may use it. Every call waits for a server, but for a bounded time. */
#pragma once

#include "daemon/config/options.h"

#include <nats/nats.h>
#include <stdatomic.h>

enum {
    TV_CLUSTER_FORMAT = 1,
    TV_CLUSTER_NAME_SIZE = 33,
    TV_MEMBER_SIZE = 48,
    TV_SUBJECT_SIZE = 320,
    TV_REQUEST_MS = 2000,
    /* Another thread may be in a call on a handle that has just been replaced. On a closed
     * connection that returns at once, long before this many more have been retired. */
    TV_RETIRED_KEPT = 64,
};

typedef struct {
    natsConnection *connection;
    jsCtx *streams;
    kvStore *bucket;
} tv_nats_handles;

typedef struct {
    char name[TV_CLUSTER_NAME_SIZE];
    char member[TV_MEMBER_SIZE]; /* this process, unlike any other before or after */
    unsigned partitions;
    int64_t lease_ns;
    size_t payload_max;    /* of one message, leaving room for headers */
    atomic_size_t outages; /* times that the connection has been lost */
    /* Each is replaced when libnats closes it for good, so read it afresh for every call. */
    natsConnection *_Atomic connection;
    natsConnection *_Atomic events; /* apart, so that a flood of estimates cannot delay a lease */
    jsCtx *_Atomic streams;
    kvStore *_Atomic leases, *_Atomic members;

    /* The lease manager's thread owns these. */
    bool buckets_are_stale;
    tv_nats_handles retired[TV_RETIRED_KEPT];
    size_t retirements;
} tv_nats;

/* `nats` starts zeroed. Close it either way, when no other thread uses it. */
bool tv_nats_open(tv_nats *nats, const tv_options *options, tv_error *error);
void tv_nats_close(tv_nats *nats);

/* libnats closes a connection for good after a login is refused twice, and after most errors from
 * a server. This makes those again. False, with the reason, while one stays closed. */
bool tv_nats_reopen(tv_nats *nats, const tv_options *options, tv_error *error);
void tv_nats_retire(tv_nats *nats, tv_nats_handles handles);

/* A subscription that follows its connection when that is replaced. For one thread. */
typedef struct {
    natsConnection *_Atomic const *connection;
    char subject[TV_SUBJECT_SIZE];
    int pending_bytes; /* the most that may wait; 0 for the library's limits */
    natsSubscription *subscription;
} tv_nats_listener;

bool tv_nats_listen(tv_nats_listener *listener, tv_error *error);
natsMsg *tv_nats_next(tv_nats_listener *listener); /* NULL if none comes within a moment */

typedef struct {
    char text[TV_SUBJECT_SIZE];
} tv_subject;

/* The cluster's name, followed by the rest. Serves for streams and buckets too. */
tv_subject tv_nats_name(const tv_nats *nats, const char *format, ...)
    __attribute__((format(printf, 2, 3)));
tv_subject tv_log_stream(const tv_nats *nats, unsigned partition);
tv_subject tv_checkpoint_stream(const tv_nats *nats, unsigned partition);
tv_subject tv_history_stream(const tv_nats *nats, unsigned partition);

/* True for NATS_OK. Otherwise the error says what could not be done, and why. */
bool tv_nats_check(natsStatus status, const char *doing, tv_error *error);

/* Stores a message once, however often it is tried with the same `id`. Gives its place.
 * TV_ERR_BUSY: the server knows the id, but has stored nothing under it. */
bool tv_nats_store(const tv_nats *nats, const char *subject, const char *id, const void *data,
                   size_t size, uint64_t *place, tv_error *error);
/* The places of a stream's first and last messages. */
bool tv_nats_extent(const tv_nats *nats, const char *stream, uint64_t *first, uint64_t *last,
                    tv_error *error);
/* Deletes the messages before `place`. A failure only leaves them for the next time. */
void tv_nats_trim(const tv_nats *nats, const char *stream, uint64_t place);

/* Part of the stored format: CRC-32 of the symbol, modulo the count. */
unsigned tv_partition_of(const tv_nats *nats, const char *symbol);
/* Differs at every call, in every process. */
uint64_t tv_unique_number(void);
