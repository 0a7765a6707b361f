#include "daemon/shard/shards.h"

#include "daemon/shard/state.h"
#include "proto/times.h"

#include <stdlib.h>
#include <string.h>

enum {
    NO_ROUTE = 0xFF,
    /* A batch is applied on the spot if it should take less than this. With few cores, a woken
     * shard has to queue for one behind the sockets' threads, so more is worth doing here. */
    SMALL_WORK_US = 100,
    SMALL_WORK_ON_FEW_CORES_US = 400,
    FEW_CORES = 2,
};

struct tv_shards {
    tv_sink sink;
    tv_event_bus room;
    tv_interest interest;
    atomic_size_t places_taken;
    struct {
        tv_task task;
        void (*done)(void *context, const tv_error *error);
        void *context;
        atomic_flag failed;
        tv_error error;
    } restore;
    size_t count;
    tv_shard shard[];
};

static void complete(tv_job *job) {
    tv_task *task = TV_OWNER(job, tv_task, completion);
    task->done(task);
}

static void arm(const tv_shards *shards, tv_task *task, size_t parts) {
    task->lost = false;
    task->loop = shards->room.loop;
    task->completion.run = complete;
    task->unfinished = parts;
    if (parts == 0)
        tv_loop_post(task->loop, &task->completion);
}

void tv_shards_run(tv_shards *shards, tv_task *task, const char *symbol) {
    arm(shards, task, symbol ? 1 : shards->count);
    for (size_t i = 0; i < shards->count; i++)
        if (!symbol || tv_shard_owns(&shards->shard[i], symbol))
            tv_shard_submit(&shards->shard[i], task, false);
}

static void batch_done(tv_task *task) {
    tv_tick_batch *batch = TV_OWNER(task, tv_tick_batch, task);
    batch->finish(batch, !task->lost);
}

static void take_batch(tv_sink *sink, tv_tick_batch *batch) {
    tv_shards *shards = TV_OWNER(sink, tv_shards, sink);
    uint32_t shares[TV_WORKERS_MAX] = {0};
    size_t parts = 0;
    for (size_t i = 0; i < batch->count; i++) {
        const tv_tick_batch_item *item = &batch->items[i];
        const size_t route =
            item->symbol_length ? tv_route(item->symbol_hash, shards->count) : NO_ROUTE;
        batch->routes.data[i] = (uint8_t)route;
        parts += route != NO_ROUTE && shares[route]++ == 0;
    }
    tv_task *task = &batch->task;
    task->run = tv_shard_apply;
    task->done = batch_done;
    task->timing = batch->acknowledged ? TV_DURABLY : TV_IN_ORDER;
    arm(shards, task, parts);
    for (size_t i = 0; i < shards->count; i++)
        if (shares[i])
            tv_shard_submit(&shards->shard[i], task,
                            (int64_t)batch->count * shards->shard[i].tick_cost_ns <
                                shards->shard[i].small_work_us * 1000);
}

static bool restore_shard(tv_task *task, tv_shard *shard) {
    tv_shards *shards = TV_OWNER(task, tv_shards, restore.task);
    tv_error error;
    if (!tv_shard_restore(shard, &error) && !atomic_flag_test_and_set(&shards->restore.failed))
        tv_error_set(&shards->restore.error, error.code, "cannot restore from %.200s: %s",
                     tv_store_path(shard->journal_writer.store), error.message);
    return true;
}

static void restore_done(tv_task *task) {
    tv_shards *shards = TV_OWNER(task, tv_shards, restore.task);
    const tv_error *error = &shards->restore.error;
    shards->restore.done(shards->restore.context, error->code == TV_OK ? NULL : error);
}

void tv_shards_restore(tv_shards *shards, void (*done)(void *context, const tv_error *error),
                       void *context) {
    shards->restore.task.run = restore_shard;
    shards->restore.task.done = restore_done;
    shards->restore.task.timing = TV_IN_ORDER;
    shards->restore.done = done;
    shards->restore.context = context;
    tv_shards_run(shards, &shards->restore.task, NULL);
}

static void open_shard(tv_shards *shards, size_t index, const tv_shards_options *options) {
    tv_shard *shard = &shards->shard[index];
    *shard = (tv_shard){
        .index = index,
        .count = options->count,
        .places_taken = &shards->places_taken,
        .at_once.queue = TV_QUEUE_EMPTY,
        .in_order.queue = TV_QUEUE_EMPTY,
        .tick_cost_ns = 1000,
        .small_work_us =
            uv_available_parallelism() <= FEW_CORES ? SMALL_WORK_ON_FEW_CORES_US : SMALL_WORK_US,
        .journal_writer = {.store = options->store,
                           .shard = index,
                           .journaling = options->journaling},
        .saver = {.journal_writer = &shard->journal_writer,
                  .history_sampler = &shard->history_sampler,
                  .symbol_table = &shard->symbol_table},
        .history_sampler.writer.journal_writer = &shard->journal_writer,
        .idle_sweep = {.started_ns = tv_monotonic_now_ns(), .period_ns = TV_NS_PER_S},
    };
    tv_emitter_open(&shard->emitter, &shards->room, &shards->interest);
    tv_shard_set_config(shard, options->config);
}

tv_shards *tv_shards_start(const tv_shards_options *options, tv_error *error) {
    tv_shards *shards = calloc(1, sizeof *shards + options->count * sizeof(tv_shard));
    if (!shards) {
        (void)TV_FAIL_MEMORY(error);
        return NULL;
    }
    shards->sink.take = take_batch;
    shards->room = (tv_event_bus){.loop = options->loop, .spare = TV_QUEUE_EMPTY};
    tv_interest_open(&shards->interest);
    while (shards->count < options->count) {
        tv_shard *shard = &shards->shard[shards->count];
        open_shard(shards, shards->count++, options);
        shard->worker = tv_worker_start("shard", tv_shard_step, shard, error);
        if (!shard->worker) {
            tv_shards_free(shards);
            return NULL;
        }
    }
    return shards;
}

void tv_shards_stop(tv_shards *shards) {
    for (size_t i = 0; shards && i < shards->count; i++) {
        tv_worker_stop(shards->shard[i].worker);
        shards->shard[i].worker = NULL;
        tv_event_batch_post(&shards->shard[i].emitter.event_batch);
    }
}

void tv_shards_free(tv_shards *shards) {
    if (!shards)
        return;
    tv_shards_stop(shards);
    for (tv_shard *shard = shards->shard; shard < shards->shard + shards->count; shard++) {
        tv_saver_close(&shard->saver);
        tv_history_sampler_close(&shard->history_sampler);
        tv_journal_writer_close(&shard->journal_writer);
        tv_symbol_table_free(&shard->symbol_table);
        tv_aside_list_free(&shard->set_aside);
        tv_config_release(shard->config);
    }
    tv_event_bus_close(&shards->room);
    tv_interest_close(&shards->interest);
    free(shards);
}

size_t tv_shards_count(const tv_shards *shards) {
    return shards->count;
}

int64_t tv_shards_longest_step_ns(const tv_shards *shards) {
    int64_t longest_ns = 0;
    for (size_t i = 0; i < shards->count; i++) {
        const int64_t age_ns = tv_worker_step_age_ns(shards->shard[i].worker);
        longest_ns = age_ns > longest_ns ? age_ns : longest_ns;
    }
    return longest_ns;
}

tv_sink *tv_shards_sink(tv_shards *shards) {
    return &shards->sink;
}

void tv_shards_mirror_history(tv_shards *shards, tv_history_mirror *mirror) {
    for (size_t i = 0; i < shards->count; i++)
        shards->shard[i].history_sampler.writer.mirror = mirror;
}

tv_interest *tv_shards_interest(tv_shards *shards) {
    return &shards->interest;
}

void tv_shards_listen(tv_shards *shards, tv_listener *listener) {
    tv_listener **last = &shards->room.listeners;
    while (*last)
        last = &(*last)->next;
    listener->next = NULL;
    *last = listener;
}

void tv_shards_tell(const tv_shards *shards, const tv_event *event) {
    tv_event_bus_tell(&shards->room, event);
}
