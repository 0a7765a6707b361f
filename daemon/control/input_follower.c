#include "daemon/control/input_follower.h"

#include "daemon/config/input_file.h"
#include "daemon/config/load.h"
#include "daemon/runtime/counters.h"
#include "daemon/runtime/log.h"
#include "daemon/shard/shard.h"
#include "proto/times.h"

#include <stdlib.h>

enum { STEADY_MS = 900 }; /* a file is read once it has not changed for so long */

static void set_gauge(tv_gauge gauge, uint64_t value) {
    tv_gauge_move(gauge, (int64_t)value - (int64_t)tv_gauge_read(gauge).value);
}

static void end_work(tv_input_follower *self) {
    tv_config_release(self->old);
    tv_config_release(self->config);
    self->old = self->config = NULL;
    self->core->pending_work--;
}

static void begin_work(tv_input_follower *self) {
    self->old = tv_config_retain(self->core->config);
    self->core->pending_work++;
}

static void run_on_shards(tv_input_follower *self, bool (*run)(tv_task *, tv_shard *),
                          void (*done)(tv_task *)) {
    self->task.timing = TV_IN_ORDER;
    self->task.run = run;
    self->task.done = done;
    tv_shards_run(self->core->shards, &self->task, NULL);
}

static bool mark_matches(tv_task *task, tv_shard *shard) {
    const tv_input_follower *self = TV_OWNER(task, tv_input_follower, task);
    const tv_events *events = self->old->events;
    for (const tv_entry *entry; (entry = tv_shard_next(shard));) {
        tv_event_match match = tv_events_match(events, entry->symbol);
        for (const tv_event_list *list; (list = tv_events_next_list(events, &match));)
            self->matched[list - tv_events_list_at(events, 0)] = true;
        if (tv_shard_out_of_time(shard))
            return false;
    }
    return true;
}

static void on_marked(tv_task *task) {
    tv_input_follower *self = TV_OWNER(task, tv_input_follower, task);
    uint64_t rows = 0, unmatched = 0;
    for (size_t i = 0; i < tv_events_list_count(self->old->events); i++) {
        rows += tv_events_list_at(self->old->events, i)->count;
        unmatched += self->matched[i] ? 0 : tv_events_list_at(self->old->events, i)->count;
    }
    set_gauge(TV_EVENT_ROWS, rows);
    set_gauge(TV_EVENT_ROWS_UNMATCHED, unmatched);
    free(self->matched);
    end_work(self);
}

static void count_rows(tv_input_follower *self) {
    const tv_core *core = self->core;
    const uint64_t added = tv_counter_read(TV_SYMBOLS_ADDED).value,
                   gone = added - tv_gauge_read(TV_SYMBOLS).value;
    const uint64_t changes = core->configurations + added + gone;
    const size_t lists = tv_events_list_count(core->config->events);
    if (changes == self->counted_at || (!lists && !tv_gauge_read(TV_EVENT_ROWS).value) ||
        !(self->matched = calloc(lists + 1, sizeof *self->matched)))
        return;
    self->counted_at = changes;
    begin_work(self);
    run_on_shards(self, mark_matches, on_marked);
}

static bool apply(tv_task *task, tv_shard *shard) {
    tv_shard_set_config(shard, TV_OWNER(task, tv_input_follower, task)->config);
    for (tv_entry *entry; (entry = tv_shard_next(shard));) {
        const char *lost;
        if (!tv_shard_reconfigure(shard, entry, &(bool){0}, &lost))
            TV_LOG(TV_LOG_ERROR, "out of memory: \"%s\" keeps its old events until the next reload",
                   entry->symbol);
        else if (lost)
            TV_LOG(TV_LOG_WARNING, "the market of \"%s\" has changed, and this starts afresh: %s",
                   entry->symbol, lost);
        if (tv_shard_out_of_time(shard))
            return false;
    }
    return true;
}

static void on_applied(tv_task *task) {
    TV_LOG(TV_LOG_INFO, "read the files of events and sessions again");
    end_work(TV_OWNER(task, tv_input_follower, task));
}

static void refresh(uv_work_t *work) {
    tv_input_follower *self = work->data;
    self->config = tv_config_refresh(self->old, &self->error);
}

/* A reload meanwhile has read the files too. */
static void on_refreshed(uv_work_t *work, int status) {
    (void)status;
    tv_input_follower *self = work->data;
    TV_PROBLEM_WHILE(!self->config, TV_PROBLEM_INPUT_FILE, SIZE_MAX, "%s; nothing was changed",
                     self->error.message);
    if (!self->config || self->old != self->core->config) {
        end_work(self);
        return;
    }
    tv_core_set_config(self->core, tv_config_retain(self->config));
    run_on_shards(self, apply, on_applied);
}

static void show_problems(tv_input_follower *self) {
    const int64_t today = tv_time_now_ns() / TV_NS_PER_S / 86400;
    const tv_input_file *input = self->core->config->inputs;
    size_t index = 0;
    for (; input || index < self->problems; index++, input = input ? input->next : NULL) {
        TV_PROBLEM_WHILE(input && input->fault, TV_PROBLEM_INPUT_FILE, index, "%s", input->fault);
        TV_PROBLEM_WHILE(
            input && input->market && tv_market_describe(input->market)->last_day < today,
            TV_PROBLEM_SESSIONS_ENDED, index, "the sessions in %s have ended", input->path);
    }
    self->problems = index;
}

static bool has_steady_change(tv_input_follower *self) {
    uint64_t stamp = 0;
    bool has_changed = false;
    for (const tv_input_file *input = self->core->config->inputs; input; input = input->next) {
        const uint64_t own = tv_input_file_stamp(input->path);
        has_changed |= own != input->stamp;
        stamp = 31 * stamp + own;
    }
    const int64_t now_ns = tv_monotonic_now_ns();
    const bool is_steady =
        stamp == self->stamp && now_ns - self->stamped_ns >= STEADY_MS * TV_NS_PER_MS;
    if (stamp != self->stamp || (has_changed && is_steady)) /* so a failure is not tried at once */
        self->stamped_ns = now_ns;
    self->stamp = stamp;
    return has_changed && is_steady;
}

static void look(tv_health_check *check) {
    tv_input_follower *self = TV_OWNER(check, tv_input_follower, check);
    show_problems(self);
    if (!self->is_started || self->old)
        return;
    if (has_steady_change(self)) {
        begin_work(self);
        uv_queue_work(&self->core->loop.uv, &self->work, refresh, on_refreshed);
    } else {
        count_rows(self);
    }
}

static void on_reload(tv_reload_listener *listener) {
    const tv_core *core = TV_OWNER(listener, tv_input_follower, reloads)->core;
    tv_problem_clear(TV_PROBLEM_INPUT_FILE, SIZE_MAX);
    for (const tv_input_file *input = core->config->inputs; input; input = input->next)
        if (input->remark)
            TV_LOG(TV_LOG_INFO, "%s", input->remark);
}

void tv_input_follower_open(tv_input_follower *follower, tv_core *core) {
    follower->core = core;
    follower->check.run = look;
    follower->work.data = follower;
    follower->reloads = (tv_reload_listener){core->reload_listeners, on_reload};
    core->reload_listeners = &follower->reloads;
    on_reload(&follower->reloads);
    tv_health_add_check(core, &follower->check);
}
