#include "daemon/estimator/sequence/undone.h"

#include "proto/batch.h"

#include <stdlib.h>
#include <string.h>

void tv_undone_free(tv_undone *undone) {
    free(undone->ticks);
    *undone = (tv_undone){0};
}

bool tv_undone_reserve(tv_undone *undone, size_t more) {
    if (undone->count + more <= undone->capacity || undone->capacity == TV_UNDONE_MAX)
        return true;
    const size_t wanted = 2 * undone->count + more;
    const size_t capacity = wanted < TV_UNDONE_MAX ? wanted : TV_UNDONE_MAX;
    tv_undone_tick *ticks = realloc(undone->ticks, capacity * sizeof *ticks);
    if (!ticks)
        return false;
    undone->ticks = ticks;
    undone->capacity = capacity;
    return true;
}

static size_t count_before(const tv_undone *undone, int64_t time_ns) {
    size_t low = 0, high = undone->count;
    while (low < high) {
        const size_t middle = (low + high) / 2;
        if (undone->ticks[middle].time_ns < time_ns)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static void forget_earliest(tv_undone *undone, size_t count) {
    undone->count -= count;
    if (count)
        memmove(undone->ticks, undone->ticks + count, undone->count * sizeof *undone->ticks);
}

void tv_undone_add(tv_undone *undone, tv_undone_tick tick) {
    /* Many at once, so that a feed that stays at the limit does not move them all each time. */
    if (undone->count == TV_UNDONE_MAX)
        forget_earliest(undone, TV_UNDONE_MAX / 16);
    tv_undone_tick *place = undone->ticks + count_before(undone, tick.time_ns);
    memmove(place + 1, place, (size_t)(undone->ticks + undone->count++ - place) * sizeof tick);
    *place = tick;
}

void tv_undone_forget_before(tv_undone *undone, int64_t time_ns) {
    forget_earliest(undone, count_before(undone, time_ns));
}

bool tv_undone_holds(const tv_undone *undone, const tv_tick *tick, bool leaps) {
    if (!undone->count || tick->time_ns > undone->ticks[undone->count - 1].time_ns)
        return false;
    size_t i = count_before(undone, tick->time_ns);
    if (undone->ticks[i].time_ns != tick->time_ns)
        return false;
    const uint64_t fingerprint = tv_tick_fingerprint(tick);
    for (; i < undone->count && undone->ticks[i].time_ns == tick->time_ns; i++) {
        const tv_undone_tick *known = &undone->ticks[i];
        const bool is_alike =
            known->fingerprint == TV_ANY_FINGERPRINT || known->fingerprint == fingerprint;
        if (is_alike &&
            (known->last_seq == TV_NO_SEQ ? leaps : tick->has_seq && tick->seq <= known->last_seq))
            return true;
    }
    return false;
}

void tv_undone_save(const tv_undone *undone, tv_bytes *out) {
    tv_put_u32(out, (uint32_t)undone->count);
    for (size_t i = 0; i < undone->count; i++) {
        tv_put_i64(out, undone->ticks[i].time_ns);
        tv_put_u64(out, undone->ticks[i].fingerprint);
        tv_put_i64(out, undone->ticks[i].last_seq);
    }
}

bool tv_undone_load(tv_undone *undone, tv_cursor *in) {
    const size_t count = tv_get_u32(in);
    in->failed |= count > TV_UNDONE_MAX || undone->count > 0;
    if (in->failed)
        return true;
    if (!tv_undone_reserve(undone, count))
        return false;
    for (; undone->count < count; undone->count++) {
        tv_undone_tick *tick = &undone->ticks[undone->count];
        tick->time_ns = tv_get_i64(in);
        tick->fingerprint = tv_get_u64(in);
        tick->last_seq = tv_get_i64(in);
        in->failed |= undone->count > 0 && tick->time_ns < tick[-1].time_ns;
    }
    return true;
}
