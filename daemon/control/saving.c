/* snapshot and backup. Each covers every tick that was read before it. */
#include "daemon/control/request.h"

#include "daemon/core/health.h"
#include "daemon/runtime/counters.h"
#include "daemon/runtime/log.h"
#include "daemon/store/backup.h"

static bool nothing(tv_task *task, tv_shard *shard) {
    (void)task, (void)shard;
    return true;
}

static bool start_snapshot(tv_request *request) {
    tv_member_count(&request->reply, "saved", tv_gauge_read(TV_SYMBOLS).value);
    return tv_request_run(request, TV_SAVING, nothing, NULL);
}

static void copy_store(uv_work_t *work) {
    tv_request *request = work->data;
    const char *target = *(const char **)request->state;
    uint64_t bytes;
    if (!tv_store_backup(tv_store_path(request->core->store), target, &bytes, &request->error))
        return;
    tv_member_text(&request->reply, "path", target);
    tv_member_count(&request->reply, "bytes", bytes);
    TV_LOG(TV_LOG_INFO, "backed up the store to %s", target);
}

static void on_committed(tv_task *task) {
    tv_request_finish_with(TV_REQUEST(task), copy_store);
}

static bool start_backup(tv_request *request) {
    const char **target = (const char **)request->state;
    if (!tv_request_text(request, "path", target))
        return false;
    if (!*target || **target != '/')
        return TV_FAIL(&request->error, TV_ERR_INVALID, "backup needs an absolute \"path\"");
    if (!tv_store_is_readable(request->core->store, &request->error))
        return false;
    /* A failing disk is just when a copy is wanted. It still holds every acknowledged tick. */
    return tv_request_run(request, tv_core_can_commit(request->core) ? TV_DURABLY : TV_AT_ONCE,
                          nothing, on_committed);
}

const tv_command tv_snapshot_command = {"snapshot", start_snapshot, .needs_store = true};
const tv_command tv_backup_command = {"backup", start_backup, .state_size = sizeof(const char *)};
