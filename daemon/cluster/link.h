/* The way to NATS: connections, the streams and buckets, and their names. With cluster.name N:
 *
 *     stream N_log_P          N.log.P.KIND            partition P's ticks, resets and so on
 *     stream N_checkpoints_P  N.checkpoint.P.ID.PART  its checkpoints
 *     stream N_history_P      N.history.P             its history
 *     bucket N_leases         layout, partition.P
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
};

typedef struct {
    char name[TV_CLUSTER_NAME_SIZE];
    char member[TV_MEMBER_SIZE]; /* this process, unlike any other before or after */
    unsigned partitions;
    int64_t lease_ns;
    size_t payload_max;    /* of one message, leaving room for headers */
    atomic_size_t outages; /* times that the connection has been lost */
    natsConnection *connection;
    natsConnection *events; /* apart, so that a flood of estimates cannot delay a lease */
    jsCtx *streams;
    kvStore *leases, *members;
} tv_nats;

/* `nats` starts zeroed. Close it either way, when no other thread uses it. */
bool tv_nats_open(tv_nats *nats, const tv_options *options, tv_error *error);
void tv_nats_close(tv_nats *nats);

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

/* Stores a message once, however often it is tried with the same `id`. Gives its place. */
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
