/* How a shard shares its time. Everything is done in short slices, so that a flood of ticks
 * starves neither commands nor timers, and a round of snapshots does not hold up a tick. */
#include "daemon/shard/state.h"

#include "proto/times.h"

enum { TASK_SLICE_US = 1000, CHORE_SLICE_US = 200 };

static void start_slice(tv_shard *shard, int64_t length_us) {
    shard->now_ns = tv_monotonic_now_ns();
    shard->slice_end_ns = shard->now_ns + length_us * 1000;
}

bool tv_shard_out_of_time(tv_shard *shard) {
    shard->now_ns = tv_monotonic_now_ns();
    return shard->now_ns >= shard->slice_end_ns;
}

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
    tv_event_batch_post(&shard->outlet.event_batch);
    if (part->task->timing == TV_DURABLY)
        tv_journal_writer_await(&shard->journal_writer, &part->waiter);
    else if (part->task->timing == TV_SAVING)
        tv_saver_await(&shard->saver, &part->waiter);
    else
        finish_part(&part->waiter, true);
    return true;
}

/* True if there may be more to do. */
static bool run_lane(tv_shard *shard, tv_lane *lane) {
    start_slice(shard, TASK_SLICE_US);
    do {
        tv_link *link = lane->unfinished ? NULL : tv_queue_pop(&lane->queue);
        if (link)
            lane->unfinished = TV_OWNER(link, tv_part, waiter.link);
        if (!lane->unfinished)
            return false;
        if (run_part(shard, lane->unfinished))
            lane->unfinished = NULL;
    } while (!tv_shard_out_of_time(shard));
    return true;
}

/* Hands over what is ready, and says when the next chore is due. */
static int64_t settle(tv_shard *shard) {
    const int64_t outlet_ns = tv_outlet_settle(&shard->outlet, shard->now_ns);
    const int64_t journal_writer_ns =
        tv_journal_writer_settle(&shard->journal_writer, shard->now_ns);
    return tv_earlier(tv_earlier(outlet_ns, journal_writer_ns),
                      tv_earlier(tv_saver_due_ns(&shard->saver), shard->idle_sweep.due_ns));
}

int64_t tv_shard_step(void *context) {
    tv_shard *shard = context;
    const bool more_at_once = run_lane(shard, &shard->at_once);
    const bool more_in_order = run_lane(shard, &shard->in_order);
    if (shard->broken)
        return TV_NEVER;
    start_slice(shard, more_in_order ? TASK_SLICE_US : CHORE_SLICE_US);
    tv_outlet_work(&shard->outlet, shard->now_ns, shard->slice_end_ns);
    start_slice(shard, CHORE_SLICE_US);
    tv_idle_sweep_work(shard);
    tv_saver_work(&shard->saver, shard->now_ns, shard->slice_end_ns);
    const int64_t due_ns = settle(shard);
    return more_at_once || more_in_order ? 0 : due_ns;
}

static bool run_here(tv_shard *shard, tv_lane *lane, tv_part *part) {
    if (!tv_worker_borrow(shard->worker))
        return false;
    const bool is_next = !lane->unfinished && tv_queue_count(&lane->queue) == 0;
    int64_t due_ns = TV_NEVER;
    if (is_next) {
        start_slice(shard, 2 * shard->small_work_us);
        if (!run_part(shard, part))
            lane->unfinished = part;
        due_ns = tv_earlier(settle(shard), lane->unfinished ? 0 : TV_NEVER);
    }
    tv_worker_give_back(shard->worker, due_ns);
    return is_next;
}

void tv_shard_submit(tv_shard *shard, tv_task *task, bool here) {
    tv_part *part = &task->parts[shard->index];
    *part = (tv_part){.waiter.notify = finish_part, .task = task};
    tv_lane *lane = task->timing == TV_AT_ONCE ? &shard->at_once : &shard->in_order;
    if (here && run_here(shard, lane, part))
        return;
    tv_queue_push(&lane->queue, &part->waiter.link);
    tv_worker_wake(shard->worker);
}
