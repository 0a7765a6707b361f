/* Commands to and from the other daemons. Each may wait for seconds, so each has a thread. */
#include "daemon/cluster/state.h"

#include "daemon/cluster/forward.h"
#include "daemon/cluster/portfolio_records.h"
#include "daemon/cluster/rpc.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { COMMAND_THREADS_MAX = 128 };

typedef struct command_thread {
    tv_cluster *cluster;
    void (*work)(struct command_thread *command_thread);
} command_thread;

static void *run_command_thread(void *context) {
    command_thread *g = context;
    tv_cluster *cluster = g->cluster;
    g->work(g);
    nats_ReleaseThreadMemory();
    cluster->command_threads--;
    return NULL;
}

static bool admit(command_thread *g) {
    pthread_t thread;
    if (++g->cluster->command_threads > COMMAND_THREADS_MAX ||
        pthread_create(&thread, NULL, run_command_thread, g) != 0) {
        g->cluster->command_threads--;
        return false;
    }
    pthread_detach(thread);
    return true;
}

/* One of ours, on its way to the owners. */
typedef struct {
    command_thread command_thread;
    tv_job job;
    tv_forward_fn *forward;
    tv_peer_command command;
    bool ok;
    tv_bytes reply;
    tv_error error;
    char json[];
} outbound;

static void deliver(tv_job *job) {
    outbound *out = TV_OWNER(job, outbound, job);
    out->command.done(out->command.context, &out->reply, out->ok ? NULL : &out->error);
    tv_bytes_free(&out->reply);
    free(out);
}

static void send_out(command_thread *g) {
    outbound *out = TV_OWNER(g, outbound, command_thread);
    const tv_forwarded command = {g->cluster->partitions, out->command.symbol, out->json,
                                  out->command.size};
    out->ok = out->forward(&command, &out->reply, &out->error) &&
              (!out->reply.failed || TV_FAIL_MEMORY(&out->error));
    tv_loop_post(&g->cluster->core->loop, &out->job);
}

static bool forward(tv_peers *peers, const tv_peer_command *command) {
    tv_forward_fn *forwarder = tv_forwarder_of(command->name);
    if (!forwarder)
        return false;
    outbound *out = malloc(sizeof *out + command->size);
    if (out) {
        *out = (outbound){.command_thread = {TV_OWNER(peers, tv_cluster, peers), send_out},
                          .job.run = deliver,
                          .forward = forwarder,
                          .command = *command};
        memcpy(out->json, command->json, command->size);
    }
    if (!out || !admit(&out->command_thread)) {
        free(out);
        command->done(command->context, NULL,
                      &(tv_error){TV_ERR_BUSY, "too many commands are under way: try again"});
    }
    return true;
}

static void ask_replay(tv_peers *peers, const char *prefix) {
    tv_relay_ask_replay(&TV_OWNER(peers, tv_cluster, peers)->relay, prefix);
}

static bool owns(tv_peers *peers, const char *name) {
    tv_cluster *cluster = TV_OWNER(peers, tv_cluster, peers);
    tv_partition *partition = &cluster->partitions[tv_partition_of(&cluster->nats, name)];
    uv_mutex_lock(&partition->lock);
    const bool held = partition->held;
    uv_mutex_unlock(&partition->lock);
    return held;
}

static bool read_record(tv_peers *peers, const char *name, tv_bytes *saved, uint64_t *revision,
                        tv_error *error) {
    return tv_nats_read_record(&TV_OWNER(peers, tv_cluster, peers)->nats, name, saved, revision,
                               error);
}

static bool write_record(tv_peers *peers, const char *name, const tv_bytes *saved,
                         uint64_t *revision, tv_error *error) {
    return tv_nats_write_record(&TV_OWNER(peers, tv_cluster, peers)->nats, name, saved, revision,
                                error);
}

bool tv_peers_open(tv_cluster *cluster, tv_error *error) {
    cluster->peers =
        (tv_peers){forward, ask_replay, tv_cluster_put_status, owns, read_record, write_record};
    tv_nats_listener *calls = &cluster->peer_calls;
    calls->connection = &cluster->nats.connection;
    snprintf(calls->subject, sizeof calls->subject, "%s.peer.>", cluster->nats.name);
    return tv_nats_listen(calls, error);
}

typedef struct {
    command_thread command_thread;
    natsMsg *rpc;
} inbound;

static void answer(command_thread *g) {
    inbound *in = TV_OWNER(g, inbound, command_thread);
    tv_answer(g->cluster->partitions, in->rpc);
    natsMsg_Destroy(in->rpc);
    free(in);
}

/* True if it has taken the message over. An RPC that finds no room is asked again. */
static bool take_rpc(tv_cluster *cluster, natsMsg *rpc) {
    inbound *in = natsMsg_GetReply(rpc) ? malloc(sizeof *in) : NULL;
    if (in)
        *in = (inbound){{cluster, answer}, rpc};
    if (in && admit(&in->command_thread))
        return true;
    free(in);
    return false;
}

void tv_peers_listen(tv_cluster *cluster) {
    const tv_subject ours = tv_nats_name(&cluster->nats, ".peer.ask.%s", cluster->nats.member);
    const tv_subject appended = tv_nats_name(&cluster->nats, ".peer.appended.");
    while (!cluster->stopping) {
        natsMsg *message = tv_nats_next(&cluster->peer_calls);
        if (!message)
            continue;
        const char *subject = natsMsg_GetSubject(message);
        if (strcmp(subject, ours.text) == 0 && take_rpc(cluster, message))
            continue;
        if (strncmp(subject, appended.text, strlen(appended.text)) == 0 &&
            natsMsg_GetData(message)) {
            const unsigned long index = strtoul(subject + strlen(appended.text), NULL, 10);
            if (index < cluster->nats.partitions)
                tv_partition_hear_of(&cluster->partitions[index],
                                     strtoull(natsMsg_GetData(message), NULL, 10));
        }
        natsMsg_Destroy(message);
    }
}
