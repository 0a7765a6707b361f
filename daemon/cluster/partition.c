#include "daemon/cluster/partition.h"

#include "proto/times.h"

bool tv_partition_open(tv_partition *p) {
    return uv_mutex_init(&p->lease_turn) == 0 && uv_mutex_init(&p->checkpoint_turn) == 0 &&
           uv_mutex_init(&p->lock) == 0 && uv_cond_init(&p->changed) == 0;
}

void tv_partition_close(tv_partition *p) {
    tv_bytes_free(&p->unsaved_history);
    uv_mutex_destroy(&p->checkpoint_turn);
    uv_cond_destroy(&p->changed);
    uv_mutex_destroy(&p->lock);
    uv_mutex_destroy(&p->lease_turn);
}

bool tv_partition_wait(tv_partition *p, int64_t deadline_ns) {
    const int64_t now_ns = tv_monotonic_now_ns();
    if (deadline_ns == TV_NEVER)
        uv_cond_wait(&p->changed, &p->lock);
    else if (deadline_ns > now_ns)
        uv_cond_timedwait(&p->changed, &p->lock, (uint64_t)(deadline_ns - now_ns));
    return deadline_ns > now_ns;
}

void tv_partition_unlock_changed(tv_partition *p) {
    uv_cond_broadcast(&p->changed);
    uv_mutex_unlock(&p->lock);
}

void tv_partition_hear_of(tv_partition *p, uint64_t position) {
    uv_mutex_lock(&p->lock);
    if (position > p->last)
        p->last = position;
    tv_partition_unlock_changed(p);
}

tv_lease tv_partition_lease(tv_partition *p) {
    uv_mutex_lock(&p->lock);
    const tv_lease lease = p->lease;
    uv_mutex_unlock(&p->lock);
    return lease;
}

bool tv_partition_await(tv_partition *p, uint64_t position, int64_t deadline_ns) {
    uv_mutex_lock(&p->lock);
    while (p->held && !(p->serving && p->applied >= position) &&
           tv_partition_wait(p, deadline_ns)) {
    }
    const bool there = p->held && p->serving && p->applied >= position;
    uv_mutex_unlock(&p->lock);
    return there;
}
