#include "daemon/cluster/ownership.h"

#include "daemon/runtime/log.h"

bool tv_ownership_goes_on(const tv_partition *p) {
    return p->held && !p->giving_up && !*p->leaving;
}

bool tv_ownership_carry_on(tv_partition *p, bool ok, const tv_error *error) {
    if (!ok)
        TV_LOG(TV_LOG_WARNING, "partition %u: %s", p->index, error->message);
    uv_mutex_lock(&p->lock);
    if (ok)
        p->trouble.code = TV_OK;
    else
        p->trouble = *error;
    const int64_t until_ns = ok ? 0 : tv_monotonic_now_ns() + TV_OWNERSHIP_RETRY_NS;
    while (tv_ownership_goes_on(p) && tv_partition_wait(p, until_ns)) {
    }
    const bool going = tv_ownership_goes_on(p);
    uv_mutex_unlock(&p->lock);
    return going;
}

void tv_ownership_report(const tv_ownership *t, bool serving) {
    uv_mutex_lock(&t->partition->lock);
    t->partition->applied = t->position;
    t->partition->serving = serving;
    if (t->position > t->partition->last)
        t->partition->last = t->position;
    tv_partition_unlock_changed(t->partition);
}
