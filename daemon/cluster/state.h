/* The inside of tv_cluster, for cluster.c and the files that finish its work. */
#pragma once

#include "daemon/cluster/appender.h"
#include "daemon/cluster/cluster.h"
#include "daemon/cluster/history_stream.h"
#include "daemon/cluster/lease_manager.h"
#include "daemon/cluster/relay.h"
#include "daemon/core/health.h"

typedef struct {
    tv_cluster *cluster;
    tv_partition *partition; /* or NULL */
    void (*work)(tv_cluster *cluster, tv_partition *partition);
    pthread_t id;
    bool running;
} tv_cluster_thread;

enum { TV_SHARED_THREADS = 4 };

struct tv_cluster {
    tv_peers peers;
    tv_health_check check;
    tv_core *core;
    tv_nats nats;
    tv_partition partitions[TV_PARTITIONS_MAX];
    unsigned opened_partitions;
    tv_appender appender;
    tv_history_collector history_collector;
    tv_lease_manager lease_manager;
    tv_relay relay;
    tv_nats_listener peer_calls;

    uv_sem_t start_barrier; /* threads wait here until the loop runs */
    uv_sem_t lease_manager_wakeup;
    bool started;
    atomic_bool leaving, stopping;
    atomic_size_t command_threads; /* threads that each see one command through */
    size_t thread_count;
    tv_cluster_thread threads[2 * TV_PARTITIONS_MAX + TV_SHARED_THREADS];

    uv_work_t background_job; /* leaving, or importing */
    tv_cluster_done_fn *done;
    void *context;
    tv_error error;
};

/* peers.c: fills in `peers`, and is the thread that listens to the other daemons. */
bool tv_peers_open(tv_cluster *cluster, tv_error *error);
void tv_peers_listen(tv_cluster *cluster);

/* status.c */
void tv_cluster_put_status(tv_peers *peers, tv_bytes *out);
void tv_cluster_check_health(tv_health_check *check);
