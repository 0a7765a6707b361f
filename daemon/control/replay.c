/* backfill_commit and rebuild: a replay waits for its turn, begins on the shard, runs on the thread
 * pool, and ends on the shard between two live ticks. */
#include "daemon/control/parts.h"

#include "daemon/runtime/counters.h"
#include "daemon/runtime/log.h"

#include <inttypes.h>
#include <string.h>

enum { ROUNDS_MAX = 16 }; /* of catching up, or of beginning again */

typedef struct {
    tv_link link; /* while it waits for its turn */
    tv_request *request;
    tv_backfill *backfill;
    bool has_turn;
    unsigned rounds;
    tv_replay_outcome outcome;
} job;

static job *job_of(tv_request *request) {
    return (job *)request->state;
}

static void go_on(tv_request *request);

static void finish(tv_request *request, bool is_over) {
    tv_backfills *all = &request->core->backfills;
    tv_link *next = job_of(request)->has_turn ? tv_chain_pop(&all->waiting) : NULL;
    if (job_of(request)->has_turn)
        all->is_replaying = next;
    tv_parts_end_turn(request, job_of(request)->backfill, is_over);
    if (next) {
        TV_OWNER(next, job, link)->has_turn = true;
        go_on(TV_OWNER(next, job, link)->request);
    }
}

static void report(tv_request *request) {
    const tv_backfill *backfill = job_of(request)->backfill;
    const tv_replay *replay = backfill->replay;
    const tv_edit *edit = &replay->edit;
    tv_bytes *out = &request->reply;
    if (replay->bars || edit->backfilled)
        TV_LOG(TV_LOG_INFO,
               "replayed %" PRIu64 " bars of \"%s\"%s: %" PRIu64 " ticks backfilled, %" PRIu64
               " replaced",
               replay->bars, request->symbol, replay->is_for_events ? " under its new events" : "",
               edit->backfilled, edit->replaced);
    if (!backfill->correction) {
        tv_member_text(out, "symbol", request->symbol);
        tv_member_count(out, "bars", replay->bars);
        return;
    }
    tv_count(TV_TICKS_BACKFILLED, edit->backfilled);
    tv_member_count(out, "backfilled", edit->backfilled);
    tv_member_count(out, "replaced", edit->replaced);
    tv_member_count(out, "different", edit->different);
    tv_open_array(out, "remarks");
    const char *remarks = (const char *)edit->remarks.data;
    for (size_t at = 0; at < edit->remarks.size; at += strlen(remarks + at) + 1)
        tv_member_text(out, NULL, remarks + at);
    tv_close_array(out);
}

static tv_entry *entry_of(tv_request *request, const tv_shard *shard) {
    return job_of(request)->backfill->correction ? tv_request_fed_entry(request, shard)
                                                 : tv_request_entry(request, shard);
}

static bool end(tv_task *task, tv_shard *shard) {
    tv_request *request = TV_REQUEST(task);
    job *self = job_of(request);
    tv_entry *entry = request->error.code == TV_OK ? entry_of(request, shard)
                                                   : tv_shard_find(shard, request->symbol);
    if (entry && request->error.code != TV_OK)
        tv_shard_abandon_replay(entry, self->backfill->replay, &request->error);
    else if (entry)
        self->outcome =
            tv_shard_end_replay(shard, entry, self->backfill->replay, ++self->rounds < ROUNDS_MAX);
    return true;
}

static void on_run(uv_work_t *work, int status);

static void catch_up(uv_work_t *work) {
    tv_request *request = work->data;
    if (!tv_replay_catch_up(job_of(request)->backfill->replay))
        (void)TV_FAIL_MEMORY(&request->error);
}

static void on_ended(tv_task *task) {
    tv_request *request = TV_REQUEST(task);
    job *self = job_of(request);
    if (request->error.code != TV_OK || task->lost) {
        finish(request, true);
    } else if (self->outcome == TV_REPLAY_BEHIND) {
        uv_queue_work(&request->core->loop.uv, &request->work, catch_up, on_run);
    } else if (self->outcome == TV_REPLAY_OVERTAKEN && self->has_turn &&
               self->rounds < ROUNDS_MAX) {
        tv_replay_destroy(self->backfill->replay);
        self->backfill->replay = NULL;
        go_on(request);
    } else {
        if (self->outcome == TV_REPLAY_DONE)
            report(request);
        else if (self->outcome == TV_REPLAY_NO_MEMORY)
            (void)TV_FAIL_MEMORY(&request->error);
        else
            tv_error_set(&request->error, TV_ERR_BUSY,
                         "\"%s\" changed as it was replayed: try again", request->symbol);
        finish(request, true);
    }
}

static void on_run(uv_work_t *work, int status) {
    (void)status;
    tv_request *request = work->data;
    if (request->only_prepares && request->error.code == TV_OK) {
        finish(request, false);
        return;
    }
    /* In a cluster a checkpoint follows. */
    const bool must_commit = request->error.code == TV_OK && !request->core->peers &&
                             job_of(request)->backfill->replay->rerun.instrument;
    tv_request_run(request, must_commit ? TV_DURABLY : TV_IN_ORDER, end, on_ended);
}

static void run(uv_work_t *work) {
    tv_request *request = work->data;
    const tv_backfill *backfill = job_of(request)->backfill;
    tv_replay_run(backfill->replay, tv_store_path(request->core->store), backfill->correction,
                  &request->error);
}

static bool begin(tv_task *task, tv_shard *shard) {
    tv_request *request = TV_REQUEST(task);
    tv_backfill *backfill = job_of(request)->backfill;
    tv_entry *entry = entry_of(request, shard);
    if (entry && !(backfill->replay = tv_shard_begin_replay(shard, entry)))
        (void)TV_FAIL_MEMORY(&request->error);
    else if (entry)
        backfill->replay->is_for_events = tv_request_flag(request, "for_events");
    return true;
}

static void on_begun(tv_task *task) {
    tv_request *request = TV_REQUEST(task);
    if (request->error.code != TV_OK || task->lost)
        finish(request, true);
    else
        uv_queue_work(&request->core->loop.uv, &request->work, run, on_run);
}

static void go_on(tv_request *request) {
    tv_request_run(request, TV_DURABLY, begin, on_begun);
}

static bool start(tv_request *request, tv_backfill *backfill) {
    if (!backfill)
        return false;
    tv_backfills *all = &request->core->backfills;
    job *self = job_of(request);
    *self = (job){.request = request, .backfill = backfill};
    request->work.data = request;
    if (backfill->replay) {
        on_run(&request->work, 0);
    } else if (all->is_replaying) {
        tv_chain_push(&all->waiting, &self->link);
    } else {
        all->is_replaying = self->has_turn = true;
        go_on(request);
    }
    return true;
}

static bool start_commit(tv_request *request) {
    tv_backfill *backfill = tv_parts_take_turn(request, false);
    if (backfill && !backfill->correction) {
        tv_error_set(&request->error, TV_ERR_INVALID, "that \"id\" is not a backfill's");
        tv_parts_end_turn(request, backfill, true);
        return true;
    }
    if (backfill) {
        backfill->correction->goes_on = tv_request_flag(request, "goes_on");
        backfill->correction->fills_holes = tv_request_flag(request, "holes");
        backfill->correction->only_compares_holes =
            json_is_false(json_object_get(request->arguments, "holes"));
    }
    return start(request, backfill);
}

static bool start_rebuild(tv_request *request) {
    return start(request, tv_parts_take_own_turn(request));
}

const tv_command tv_backfill_commit_command = {"backfill_commit", start_commit,
                                               sizeof(job),       .needs_symbol = true,
                                               .prepares = true,  .for_feed = true};
const tv_command tv_rebuild_command = {"rebuild",           start_rebuild,
                                       sizeof(job),         .needs_symbol = true,
                                       .needs_store = true, .prepares = true};
