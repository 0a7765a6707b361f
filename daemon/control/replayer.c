#include "daemon/control/replayer.h"

#include "daemon/control/commands.h"
#include "daemon/runtime/counters.h"
#include "daemon/shard/shard.h"
#include "proto/base/json.h"

#include <string.h>

static bool search(tv_task *task, tv_shard *shard) {
    tv_replayer *self = TV_OWNER(task, tv_replayer, search);
    for (const tv_entry *entry;
         self->found < TV_REPLAYER_BATCH && (entry = tv_shard_next(shard));) {
        const size_t place = entry->wants_replay ? self->found++ : TV_REPLAYER_BATCH;
        if (place < TV_REPLAYER_BATCH)
            memcpy(self->symbols[place], entry->symbol, sizeof entry->symbol);
    }
    return true;
}

static void look(tv_health_check *check) {
    tv_replayer *self = TV_OWNER(check, tv_replayer, check);
    if (!self->is_started || self->is_busy || !tv_gauge_read(TV_SYMBOLS_TO_REPLAY).value)
        return;
    self->is_busy = true;
    self->has_failed = false;
    self->found = self->done = 0;
    self->core->pending_work++;
    tv_shards_run(self->core->shards, &self->search, NULL);
}

/* A failure that lasts is shown as the symbol's problem. Any other is tried again in a second. */
static void on_rebuilt(void *context, const char *json, size_t size, const tv_error *error) {
    (void)json, (void)size;
    tv_replayer *self = context;
    self->has_failed |= error != NULL;
    tv_loop_post(&self->core->loop, &self->next);
}

static void rebuild_next(tv_job *job) {
    tv_replayer *self = TV_OWNER(job, tv_replayer, next);
    if (!self->is_started || self->done == self->found || self->done == TV_REPLAYER_BATCH) {
        self->is_busy = false;
        self->core->pending_work--;
        if (self->done == TV_REPLAYER_BATCH && !self->has_failed)
            look(&self->check);
        return;
    }
    tv_bytes json = {0};
    tv_open_object(&json, NULL);
    tv_member_text(&json, "command", "rebuild");
    tv_member_text(&json, "symbol", self->symbols[self->done++]);
    tv_member_flag(&json, "for_events", true);
    tv_close_object(&json);
    tv_command_run(self->core, (const char *)json.data, json.failed ? 0 : json.size, on_rebuilt,
                   self);
    tv_bytes_free(&json);
}

static void on_searched(tv_task *task) {
    rebuild_next(&TV_OWNER(task, tv_replayer, search)->next);
}

void tv_replayer_open(tv_replayer *replayer, tv_core *core) {
    replayer->core = core;
    replayer->check.run = look;
    replayer->search.run = search;
    replayer->search.done = on_searched;
    replayer->search.timing = TV_IN_ORDER;
    replayer->next.run = rebuild_next;
    tv_health_add_check(core, &replayer->check);
}
