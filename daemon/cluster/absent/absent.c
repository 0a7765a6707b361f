/* What is built in the cluster's place when there is no libnats. */
#include "daemon/cluster/cluster.h"

bool tv_cluster_open(tv_cluster **cluster, tv_core *core, tv_cluster_role role, tv_error *error) {
    (void)core, (void)role;
    *cluster = NULL;
    return TV_FAIL(error, TV_ERR_INVALID,
                   "cluster.servers is set, but this tickvold was built without NATS: install "
                   "libnats-dev and build it again, or remove the setting");
}

void tv_cluster_start(tv_cluster *cluster) {
    (void)cluster;
}

void tv_cluster_import(tv_cluster *cluster, tv_cluster_done_fn *done, void *context) {
    (void)cluster, (void)done, (void)context;
}

void tv_cluster_leave(tv_cluster *cluster) {
    (void)cluster;
}

void tv_cluster_close(tv_cluster *cluster) {
    (void)cluster;
}
