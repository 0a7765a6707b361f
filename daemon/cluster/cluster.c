/* The cluster's life. libnats has calls that wait, so each job that waits has a thread: for each
 * partition an appender and a follower, and besides those the lease manager, the listener to peers,
 * and the relay's two. */
#include "daemon/cluster/state.h"

#include "daemon/cluster/follower.h"
#include "daemon/cluster/layout.h"
#include "daemon/runtime/log.h"
#include "proto/times.h"

#include <stdlib.h>

#define APPEND_GRACE_NS                                                                            \
    (5 * TV_NS_PER_S) /* how long a stop waits for NATS to take the last ticks */
enum { COMMAND_THREAD_POLL_MS = 5, LEASE_MANAGER_POLL_MS = 50 };

static void append(tv_cluster *cluster, tv_partition *partition) {
    tv_appender_work(&cluster->appender, partition);
}

static void follow(tv_cluster *cluster, tv_partition *partition) {
    (void)cluster;
    tv_follow(partition);
}

static void manage_leases(tv_cluster *cluster, tv_partition *none) {
    (void)none;
    while (!cluster->stopping) {
        const bool leaving = cluster->leaving;
        const int64_t next_ns = tv_lease_manager_round(&cluster->lease_manager, leaving);
        if (leaving)
            uv_sem_post(&cluster->lease_manager_wakeup);
        while (tv_monotonic_now_ns() < next_ns && cluster->leaving == leaving && !cluster->stopping)
            nats_Sleep(LEASE_MANAGER_POLL_MS);
    }
}

static void listen_to_peers(tv_cluster *cluster, tv_partition *none) {
    (void)none;
    tv_peers_listen(cluster);
}

static void send_events(tv_cluster *cluster, tv_partition *none) {
    (void)none;
    tv_relay_send(&cluster->relay, &cluster->stopping);
}

static void receive_event(tv_cluster *cluster, tv_partition *none) {
    (void)none;
    tv_relay_receive(&cluster->relay, &cluster->stopping);
}

static void *run_thread(void *context) {
    tv_cluster_thread *thread = context;
    uv_sem_wait(&thread->cluster->start_barrier);
    if (thread->cluster->started)
        thread->work(thread->cluster, thread->partition);
    nats_ReleaseThreadMemory();
    return NULL;
}

static bool add_thread(tv_cluster *cluster, void (*work)(tv_cluster *, tv_partition *),
                       tv_partition *partition) {
    tv_cluster_thread *thread = &cluster->threads[cluster->thread_count++];
    *thread = (tv_cluster_thread){.cluster = cluster, .partition = partition, .work = work};
    return thread->running = pthread_create(&thread->id, NULL, run_thread, thread) == 0;
}

static bool add_threads(tv_cluster *cluster, tv_error *error) {
    bool ok = add_thread(cluster, manage_leases, NULL) &&
              add_thread(cluster, listen_to_peers, NULL) &&
              add_thread(cluster, send_events, NULL) && add_thread(cluster, receive_event, NULL);
    for (unsigned i = 0; ok && i < cluster->nats.partitions; i++)
        ok = add_thread(cluster, append, &cluster->partitions[i]) &&
             add_thread(cluster, follow, &cluster->partitions[i]);
    return ok || TV_FAIL(error, TV_ERR_LIMIT,
                         "cannot start two threads for each partition: raise the limit on tasks");
}

static void release_threads(tv_cluster *cluster) {
    for (size_t i = 0; i < cluster->thread_count; i++)
        uv_sem_post(&cluster->start_barrier);
}

static void join_threads(tv_cluster *cluster, size_t from) {
    for (tv_cluster_thread *t = cluster->threads + from;
         t < cluster->threads + cluster->thread_count; t++) {
        if (t->running)
            pthread_join(t->id, NULL);
        t->running = false;
    }
}

static bool open_partitions(tv_cluster *cluster, tv_error *error) {
    for (unsigned i = 0; i < cluster->nats.partitions; i++, cluster->opened_partitions++) {
        cluster->partitions[i] = (tv_partition){.index = i,
                                                .core = cluster->core,
                                                .nats = &cluster->nats,
                                                .leaving = &cluster->leaving,
                                                .revised_ns = tv_monotonic_now_ns()};
        if (!tv_partition_open(&cluster->partitions[i]))
            return TV_FAIL_MEMORY(error);
    }
    return true;
}

bool tv_cluster_open(tv_cluster **opened, tv_core *core, tv_cluster_role role, tv_error *error) {
    tv_cluster *cluster = *opened = calloc(1, sizeof *cluster);
    if (!cluster)
        return TV_FAIL_MEMORY(error);
    cluster->core = core;
    cluster->background_job.data = cluster;
    uv_sem_init(&cluster->start_barrier, 0);
    uv_sem_init(&cluster->lease_manager_wakeup, 0);
    if (!tv_nats_open(&cluster->nats, &core->config->options, error) ||
        !tv_layout_ensure(&cluster->nats, (int)core->config->options.cluster.replicas, error) ||
        !open_partitions(cluster, error))
        return false;
    if (role == TV_CLUSTER_IMPORTER)
        return true;
    cluster->lease_manager.nats = &cluster->nats;
    cluster->lease_manager.config = tv_config_retain(core->config);
    cluster->lease_manager.partitions = cluster->partitions;
    cluster->lease_manager.last_round_ns = tv_monotonic_now_ns();
    tv_appender_open(&cluster->appender, cluster->partitions);
    if (!tv_relay_open(&cluster->relay, core, &cluster->nats, error) ||
        !tv_peers_open(cluster, error) || !add_threads(cluster, error))
        return false;
    tv_history_collector_open(&cluster->history_collector, cluster->partitions);
    core->sink = &cluster->appender.sink;
    core->peers = &cluster->peers;
    cluster->check.run = tv_cluster_check_health;
    tv_health_add_check(core, &cluster->check);
    TV_LOG(TV_LOG_INFO, "joining cluster %s as %s", cluster->nats.name, cluster->nats.member);
    return true;
}

void tv_cluster_start(tv_cluster *cluster) {
    cluster->started = true;
    release_threads(cluster);
}

/* The shared threads go on until the partitions' have finished, since those need the leases
 * renewed and events carried. */
static void leave(uv_work_t *background_job) {
    tv_cluster *cluster = background_job->data;
    cluster->appender.give_up_ns = tv_monotonic_now_ns() + APPEND_GRACE_NS;
    cluster->leaving = true;
    for (unsigned i = 0; i < cluster->nats.partitions; i++)
        tv_partition_hear_of(&cluster->partitions[i], 0);
    join_threads(cluster, TV_SHARED_THREADS);
    uv_sem_wait(&cluster->lease_manager_wakeup); /* it has deregistered this daemon, or tried to */
    cluster->stopping = true;
    tv_relay_wake(&cluster->relay);
    join_threads(cluster, 0);
    for (unsigned i = 0; i < cluster->nats.partitions; i++)
        tv_follow(&cluster->partitions[i]); /* lets go of one that was taken at the last moment */
    while (cluster->command_threads)
        nats_Sleep(COMMAND_THREAD_POLL_MS);
    nats_ReleaseThreadMemory();
}

static void on_left(uv_work_t *background_job, int status) {
    (void)status;
    ((tv_cluster *)background_job->data)->core->pending_work--;
}

void tv_cluster_leave(tv_cluster *cluster) {
    if (!cluster)
        return;
    cluster->core->pending_work++;
    uv_queue_work(&cluster->core->loop.uv, &cluster->background_job, leave, on_left);
}

void tv_cluster_close(tv_cluster *cluster) {
    if (!cluster)
        return;
    release_threads(cluster);
    join_threads(cluster, 0);
    natsSubscription_Destroy(cluster->peer_calls.subscription);
    tv_relay_close(&cluster->relay);
    tv_nats_close(&cluster->nats);
    tv_config_release(cluster->lease_manager.config);
    for (unsigned i = 0; i < cluster->opened_partitions; i++)
        tv_partition_close(&cluster->partitions[i]);
    free(cluster);
}
