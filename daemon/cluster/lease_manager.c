#include "daemon/cluster/lease_manager.h"

#include "daemon/cluster/layout.h"
#include "daemon/cluster/lease.h"
#include "daemon/runtime/log.h"
#include "daemon/runtime/problems.h"
#include "proto/times.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MEMBERS_MAX = 256, ROUNDS_A_LEASE = 5 };

typedef struct {
    int64_t lifetime_ns;
    size_t count;
    char names[MEMBERS_MAX][TV_MEMBER_SIZE]; /* sorted */
} member_list;

static int by_name(const void *a, const void *b) {
    return strcmp(a, b);
}

/* A bucket is a stream with a subject for each key, and one request lists those. Keys are left to
 * expire, since a deleted one would still be listed. */
static bool list_members(const tv_nats *nats, member_list *members, tv_error *error) {
    char stream[TV_SUBJECT_SIZE];
    snprintf(stream, sizeof stream, "KV_%s_members", nats->name);
    jsOptions how;
    jsOptions_Init(&how);
    how.Stream.Info.SubjectsFilter = ">";
    jsStreamInfo *info = NULL;
    if (!tv_nats_check(kvStore_PutString(NULL, nats->members, nats->member, TV_VERSION),
                       "renew its membership", error) ||
        !tv_nats_check(js_GetStreamInfo(&info, nats->streams, stream, &how, NULL),
                       "list the members", error))
        return false;
    members->lifetime_ns = info->Config->MaxAge;
    const jsStreamStateSubjects *keys = info->State.Subjects;
    for (int i = 0; keys && i < keys->Count && members->count < MEMBERS_MAX; i++)
        snprintf(members->names[members->count++], TV_MEMBER_SIZE, "%s",
                 strrchr(keys->List[i].Subject, '.') + 1);
    jsStreamInfo_Destroy(info);
    qsort(members->names, members->count, TV_MEMBER_SIZE, by_name);
    return true;
}

static void deregister(const tv_nats *nats) {
    char stream[TV_SUBJECT_SIZE], subject[TV_SUBJECT_SIZE];
    snprintf(stream, sizeof stream, "KV_%s_members", nats->name);
    snprintf(subject, sizeof subject, "$KV.%s_members.%s", nats->name, nats->member);
    jsOptions how;
    jsOptions_Init(&how);
    how.Stream.Purge.Subject = subject;
    js_PurgeStream(nats->streams, stream, &how, NULL);
}

/* Partitions that a member should own beyond those that it does. The first few get the odd ones. */
static long shortfall(const tv_lease_manager *lease_manager, const member_list *members,
                      size_t rank) {
    const size_t partitions = lease_manager->nats->partitions;
    long wanted = (long)(partitions / members->count + (rank < partitions % members->count));
    for (tv_partition *p = lease_manager->partitions; p < lease_manager->partitions + partitions;
         p++) {
        uv_mutex_lock(&p->lock);
        const bool is_ours = strcmp(p->lease.owner, lease_manager->nats->member) == 0;
        wanted -= strcmp(p->lease.owner, members->names[rank]) == 0 &&
                  (!is_ours || (p->held && !p->giving_up));
        uv_mutex_unlock(&p->lock);
    }
    return wanted;
}

static bool give_up(tv_partition *p) {
    uv_mutex_lock(&p->lock);
    const bool gives = p->held && !p->giving_up;
    p->giving_up |= gives;
    tv_partition_unlock_changed(p);
    return gives;
}

/* What stays vacant for a whole lease is taken whatever the shares, so nothing is left unowned.
 * A surplus is given up only while somebody is short, so that it does not go round and round. */
static void balance(const tv_lease_manager *lease_manager, const member_list *members) {
    const tv_nats *nats = lease_manager->nats;
    long ours = 0, others = 0;
    for (size_t rank = 0; rank < members->count; rank++) {
        const long lacking = shortfall(lease_manager, members, rank);
        if (strcmp(members->names[rank], nats->member) == 0)
            ours = lacking;
        else if (lacking > 0)
            others += lacking;
    }
    for (tv_partition *p = lease_manager->partitions;
         p < lease_manager->partitions + nats->partitions; p++) {
        const int64_t vacant_ns = tv_lease_vacant_ns(p);
        if ((vacant_ns >= 0 && ours > 0) || vacant_ns > nats->lease_ns)
            ours -= tv_lease_take(p);
        else if (ours < 0 && others > 0 && give_up(p))
            ours++, others--;
    }
}

static bool misses_a_stream(const tv_lease_manager *lease_manager) {
    bool misses = false;
    for (unsigned i = 0; i < lease_manager->nats->partitions; i++) {
        tv_partition *p = &lease_manager->partitions[i];
        uv_mutex_lock(&p->lock);
        misses |= p->trouble.code == TV_ERR_NOT_FOUND;
        uv_mutex_unlock(&p->lock);
    }
    return misses;
}

/* Looking over the layout may wait on NATS and hold up the renewals, so it needs a reason. */
static void mend(tv_lease_manager *lease_manager) {
    tv_nats *nats = lease_manager->nats;
    const tv_options *options = &lease_manager->config->options;
    tv_error error;
    const bool is_open = tv_nats_reopen(nats, options, &error);
    TV_PROBLEM_WHILE(!is_open, TV_PROBLEM_NATS_CLOSED, 0, "NATS has closed the connection: %s",
                     error.message);
    if (!is_open)
        return;
    const int64_t long_ago_ns = tv_monotonic_now_ns() - nats->lease_ns;
    if (nats->buckets_are_stale ||
        (lease_manager->repaired_ns < long_ago_ns &&
         (lease_manager->last_round_ns < long_ago_ns || misses_a_stream(lease_manager)))) {
        if (!tv_layout_repair(nats, (int)options->cluster.replicas, &error))
            TV_LOG(TV_LOG_WARNING, "%s", error.message);
        lease_manager->repaired_ns = tv_monotonic_now_ns();
    }
}

static void renew(tv_lease_manager *lease_manager, bool leaving) {
    const tv_nats *nats = lease_manager->nats;
    member_list members = {0};
    tv_error error;
    if (leaving)
        deregister(nats);
    bool ok = true;
    for (unsigned i = 0; i < nats->partitions && ok; i++) {
        ok = tv_lease_refresh(&lease_manager->partitions[i], &error);
        if (!ok) /* a renewal that finds the lease lost is no failure of NATS */
            ok = tv_lease_refresh(&lease_manager->partitions[i], &error);
    }
    if (!ok || (!leaving && !list_members(nats, &members, &error))) {
        TV_LOG(TV_LOG_WARNING, "%s", error.message);
        return;
    }
    lease_manager->members = members.count;
    lease_manager->membership_ns = members.lifetime_ns;
    lease_manager->last_round_ns = tv_monotonic_now_ns();
    if (members.count)
        balance(lease_manager, &members);
}

/* Another daemon's lease may be shorter than this one's, and would seem to lapse between rounds. */
static int64_t shortest_term_ns(const tv_lease_manager *lease_manager) {
    int64_t shortest_ns = lease_manager->nats->lease_ns;
    if (lease_manager->membership_ns)
        shortest_ns = tv_earlier(shortest_ns, lease_manager->membership_ns);
    for (unsigned i = 0; i < lease_manager->nats->partitions; i++) {
        tv_partition *p = &lease_manager->partitions[i];
        uv_mutex_lock(&p->lock);
        shortest_ns = tv_earlier(shortest_ns, tv_lease_term_ns(p));
        uv_mutex_unlock(&p->lock);
    }
    return shortest_ns;
}

int64_t tv_lease_manager_round(tv_lease_manager *lease_manager, bool leaving) {
    const int64_t start_ns = tv_monotonic_now_ns();
    if (!leaving)
        mend(lease_manager);
    renew(lease_manager, leaving);
    return start_ns + shortest_term_ns(lease_manager) / ROUNDS_A_LEASE;
}
