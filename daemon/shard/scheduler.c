/* How a shard shares its time. Everything is done in short slices, so that a flood of ticks
 * starves neither commands nor timers, and a round of snapshots does not hold up a tick. */
#include "daemon/shard/state.h"

#include "proto/times.h"

enum { TASK_SLICE_US = 1000, BACKGROUND_JOB_SLICE_US = 200 };

static void finish_part(tv_waiter *waiter, bool durable) {
    tv_task *task = TV_OWNER(waiter, tv_part, waiter)->task;
    if (!durable)
        task->lost = true;
    if (--task->unfinished == 0)
        tv_loop_post(task->loop, &task->completion);
}

static bool run_part(tv_shard *shard, tv_part *part) {
    shard->part = part;
    if (!part->task->run(part->task, shard))
        return false;
    /* What a task has caused to be published is on its way before the task is done. */
    tv_event_batch_post(&shard->emitter.event_batch);
    if (part->task->timing == TV_DURABLY)
        tv_journal_writer_await(&shard->journal_writer, &part->waiter);
    else if (part->task->timing == TV_SAVING)
        tv_saver_await(&shard->saver, &part->waiter);
    else
        finish_part(&part->waiter, true);
    return true;
}

/* True if there may be more to do. */
static bool run_task_queue(tv_shard *shard, tv_task_queue *task_queue) {
    tv_shard_start_slice(shard, TASK_SLICE_US);
    do {
        tv_link *link = task_queue->unfinished ? NULL : tv_queue_pop(&task_queue->queue);
        if (link)
            task_queue->unfinished = TV_OWNER(link, tv_part, waiter.link);
        if (!task_queue->unfinished)
            return false;
        if (run_part(shard, task_queue->unfinished))
            task_queue->unfinished = NULL;
    } while (!tv_shard_out_of_time(shard));
    return true;
}

/* Hands over what is ready, and says when the next background job is due. */
static int64_t settle(tv_shard *shard) {
    const int64_t emitter_ns = tv_emitter_settle(&shard->emitter, shard->now_ns);
    const int64_t journal_writer_ns =
        tv_journal_writer_settle(&shard->journal_writer, shard->now_ns);
    return tv_earlier(
        tv_earlier(emitter_ns, journal_writer_ns),
        tv_earlier(tv_saver_due_ns(&shard->saver),
                   tv_earlier(shard->idle_sweep.due_ns, tv_shard_asides_due_ns(shard))));
}

int64_t tv_shard_step(void *context) {
    tv_shard *shard = context;
    const bool more_at_once = run_task_queue(shard, &shard->at_once);
    const bool more_in_order = run_task_queue(shard, &shard->in_order);
    if (shard->broken)
        return TV_NEVER;
    tv_shard_start_slice(shard, more_in_order ? TASK_SLICE_US : BACKGROUND_JOB_SLICE_US);
    tv_emitter_work(&shard->emitter, shard->now_ns, shard->slice_end_ns);
    tv_shard_start_slice(shard, BACKGROUND_JOB_SLICE_US);
    tv_idle_sweep_work(shard);
    tv_shard_retry_asides(shard);
    tv_saver_work(&shard->saver, shard->now_ns, shard->slice_end_ns);
    const int64_t due_ns = settle(shard);
    return more_at_once || more_in_order ? 0 : due_ns;
}

static bool run_here(tv_shard *shard, tv_task_queue *task_queue, tv_part *part) {
    if (!tv_worker_borrow(shard->worker))
        return false;
    const bool is_next = !task_queue->unfinished && tv_queue_count(&task_queue->queue) == 0;
    int64_t due_ns = TV_NEVER;
    if (is_next) {
        tv_shard_start_slice(shard, 2 * shard->small_work_us);
        if (!run_part(shard, part))
            task_queue->unfinished = part;
        due_ns = tv_earlier(settle(shard), task_queue->unfinished ? 0 : TV_NEVER);
    }
    tv_worker_give_back(shard->worker, due_ns);
    return is_next;
}

void tv_shard_submit(tv_shard *shard, tv_task *task, bool here) {
    tv_part *part = &task->parts[shard->index];
    *part = (tv_part){.waiter.notify = finish_part, .task = task};
    tv_task_queue *task_queue = task->timing == TV_AT_ONCE ? &shard->at_once : &shard->in_order;
    if (here && run_here(shard, task_queue, part))
        return;
    tv_queue_push(&task_queue->queue, &part->waiter.link);
    tv_worker_wake(shard->worker);
}
