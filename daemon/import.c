/* tickvold --import: restores a single machine's store, and sends its symbols to the cluster. */
#include "daemon/cluster/cluster.h"
#include "daemon/daemon.h"

typedef struct {
    tv_core core;
    tv_cluster *cluster;
    bool ok;
    tv_error *error;
} importer;

static void finish(void *context, const tv_error *error) {
    importer *import = context;
    import->ok = !error;
    if (error)
        *import->error = *error;
    uv_stop(&import->core.loop.uv);
}

static void on_restored(void *context, const tv_error *error) {
    importer *import = context;
    if (error)
        finish(import, error);
    else
        tv_cluster_import(import->cluster, finish, import);
}

bool tv_daemon_import(const tv_config *config, tv_error *error) {
    if (config->options.cluster.servers.count == 0) {
        tv_config_release(config);
        return TV_FAIL(error, TV_ERR_INVALID, "--import needs a cluster: set cluster.servers");
    }
    importer import = {.error = error};
    if (tv_core_open(&import.core, config, true, error) &&
        tv_cluster_open(&import.cluster, &import.core, TV_CLUSTER_IMPORTER, error)) {
        tv_shards_restore(import.core.shards, on_restored, &import);
        uv_run(&import.core.loop.uv, UV_RUN_DEFAULT);
    }
    tv_core_stop(&import.core);
    tv_cluster_close(import.cluster);
    tv_core_free(&import.core);
    return import.ok;
}
