/* The cluster as `status` shows it, from what the threads last saw. It never waits for NATS. */
#include "daemon/cluster/state.h"

#include "daemon/cluster/lease.h"
#include "proto/base/json.h"
#include "proto/times.h"

static void put_partition(tv_bytes *out, tv_partition *p, int64_t now_ns) {
    uv_mutex_lock(&p->lock);
    const bool is_owned = *p->lease.owner && now_ns - p->revised_ns <= tv_lease_term_ns(p);
    const uint64_t applied = p->serving ? p->applied : p->lease.applied;
    tv_open_object(out, NULL);
    tv_member_count(out, "partition", p->index);
    tv_member_text(out, "owner", is_owned ? p->lease.owner : "");
    tv_member_count(out, "position", applied);
    tv_member_count(out, "lag", p->last > applied ? p->last - applied : 0);
    tv_member_count(out, "checkpoint", p->lease.checkpoints[0].position);
    tv_close_object(out);
    uv_mutex_unlock(&p->lock);
}

void tv_cluster_put_status(tv_peers *peers, tv_bytes *out) {
    tv_cluster *cluster = TV_OWNER(peers, tv_cluster, peers);
    tv_open_object(out, "cluster");
    tv_member_text(out, "name", cluster->nats.name);
    tv_member_text(out, "member", cluster->nats.member);
    tv_member_count(out, "members", cluster->lease_manager.members);
    tv_open_array(out, "partitions");
    for (unsigned i = 0; i < cluster->nats.partitions; i++)
        put_partition(out, &cluster->partitions[i], tv_monotonic_now_ns());
    tv_close_array(out);
    tv_close_object(out);
}

void tv_cluster_check_health(tv_health_check *check) {
    tv_cluster *cluster = TV_OWNER(check, tv_cluster, check);
    const int64_t long_ago_ns = tv_monotonic_now_ns() - cluster->nats.lease_ns;
    const bool is_silent = cluster->lease_manager.last_round_ns < long_ago_ns;
    TV_PROBLEM_WHILE(is_silent, TV_PROBLEM_NATS_SILENT, 0,
                     "NATS has not answered for over cluster.lease");
    for (tv_partition *p = cluster->partitions; p < cluster->partitions + cluster->nats.partitions;
         p++) {
        uv_mutex_lock(&p->lock);
        TV_PROBLEM_WHILE(p->trouble.code != TV_OK, TV_PROBLEM_PARTITION, p->index,
                         "partition %u: %s", p->index, p->trouble.message);
        TV_PROBLEM_WHILE(
            !is_silent && tv_appender_oldest_ns(p) < long_ago_ns, TV_PROBLEM_NATS_APPEND, p->index,
            "NATS is not taking partition %u's ticks: %s", p->index,
            p->append_trouble.code != TV_OK ? p->append_trouble.message : "it is slow");
        uv_mutex_unlock(&p->lock);
    }
}
