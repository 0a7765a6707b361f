#include "daemon/cluster/lease.h"

#include "daemon/runtime/log.h"
#include "proto/base/json.h"
#include "proto/times.h"

#include <jansson.h>
#include <stdio.h>
#include <string.h>

/* The holder stops this much early, in case its clock runs slower than a challenger's. */
#define SURE_SHARE 0.9
enum { KEY_SIZE = 32 };

static bool encode(const tv_lease *lease, tv_bytes *out) {
    tv_open_object(out, NULL);
    tv_member_text(out, "owner", lease->owner);
    tv_member_count(out, "term", lease->term_ns);
    tv_member_count(out, "applied", lease->applied);
    tv_open_array(out, "checkpoints");
    for (size_t i = 0; i < TV_CHECKPOINTS_KEPT; i++) {
        const tv_checkpoint *c = &lease->checkpoints[i];
        tv_open_object(out, NULL);
        tv_member_count(out, "id", c->id);
        tv_member_count(out, "position", c->position);
        tv_member_count(out, "stamp", c->stamp_ns);
        tv_member_count(out, "parts", c->parts);
        tv_member_count(out, "first", c->first_place);
        tv_close_object(out);
    }
    tv_close_array(out);
    tv_close_object(out);
    return !out->failed;
}

static bool read_count(const json_t *object, const char *name, uint64_t *count) {
    const json_t *value = json_object_get(object, name);
    *count = (uint64_t)json_integer_value(value);
    return json_is_integer(value) && json_integer_value(value) >= 0;
}

static bool decode(natsMsg *entry, tv_lease *lease) {
    json_t *root =
        json_loadb(natsMsg_GetData(entry), (size_t)natsMsg_GetDataLength(entry), 0, NULL);
    const char *owner = json_string_value(json_object_get(root, "owner"));
    bool ok = owner && read_count(root, "applied", &lease->applied);
    if (!read_count(root, "term", &lease->term_ns))
        lease->term_ns = 0;
    if (ok)
        snprintf(lease->owner, sizeof lease->owner, "%s", owner);
    for (size_t i = 0; ok && i < TV_CHECKPOINTS_KEPT; i++) {
        const json_t *item = json_array_get(json_object_get(root, "checkpoints"), i);
        tv_checkpoint *c = &lease->checkpoints[i];
        ok = read_count(item, "id", &c->id) && read_count(item, "position", &c->position) &&
             read_count(item, "stamp", &c->stamp_ns) && read_count(item, "parts", &c->parts) &&
             read_count(item, "first", &c->first_place);
    }
    json_decref(root);
    return ok;
}

static bool is_ours(const tv_partition *p, const tv_lease *lease) {
    return strcmp(lease->owner, p->nats->member) == 0;
}

static void adopt(tv_partition *p, const tv_lease *lease, uint64_t revision) {
    p->lease = *lease;
    p->revision = revision;
    p->revised_ns = tv_monotonic_now_ns();
    if (lease->applied > p->last)
        p->last = lease->applied;
}

/* With the turn held. It asks the bucket's leader, where the usual read may ask a replica that is
 * behind, and believes even an older revision: NATS may have lost its newest writes. */
static bool read_lease(tv_partition *p, const char *key, tv_error *error) {
    char stream[TV_SUBJECT_SIZE], subject[TV_SUBJECT_SIZE];
    snprintf(stream, sizeof stream, "KV_%s_leases", p->nats->name);
    snprintf(subject, sizeof subject, "$KV.%s_leases.%s", p->nats->name, key);
    natsMsg *entry = NULL;
    tv_lease lease = {0};
    const natsStatus status = js_GetLastMsg(&entry, p->nats->streams, stream, subject, NULL, NULL);
    const bool ok = status == NATS_NOT_FOUND ||
                    (tv_nats_check(status, "read a lease", error) &&
                     (decode(entry, &lease) ||
                      TV_FAIL(error, TV_ERR_CORRUPT, "the lease %s cannot be understood", key)));
    uv_mutex_lock(&p->lock);
    if (!ok) /* its holder could not have renewed it either */
        p->revised_ns = tv_monotonic_now_ns();
    else if (!entry)
        p->revision = 0;
    else if (natsMsg_GetSequence(entry) != p->revision)
        adopt(p, &lease, natsMsg_GetSequence(entry));
    if (p->held && !is_ours(p, &p->lease)) {
        p->held = false;
        TV_LOG(TV_LOG_WARNING, "lost partition %u to another daemon", p->index);
    }
    tv_partition_unlock_changed(p);
    natsMsg_Destroy(entry);
    return ok;
}

/* With the turn held. A write that seemed to fail may have been made, so it is then read back. */
static bool write_lease(tv_partition *p, const char *key, const tv_lease *lease, tv_error *error) {
    tv_bytes text = {0};
    const bool encoded = encode(lease, &text);
    const int size = (int)text.size;
    const int64_t sent_ns = tv_monotonic_now_ns();
    uint64_t revision = 0;
    const natsStatus status =
        !encoded ? NATS_NO_MEMORY
        : p->revision
            ? kvStore_Update(&revision, p->nats->leases, key, text.data, size, p->revision)
            : kvStore_Create(&revision, p->nats->leases, key, text.data, size);
    tv_bytes_free(&text);
    if (!tv_nats_check(status, "write a lease", error) ||
        (!revision && !TV_FAIL(error, TV_ERR_BUSY, "NATS has not stored a lease"))) {
        read_lease(p, key, NULL);
        return false;
    }
    uv_mutex_lock(&p->lock);
    adopt(p, lease, revision);
    p->held = is_ours(p, lease);
    p->following |= p->held;
    p->sure_until_ns = sent_ns + (int64_t)(SURE_SHARE * (double)p->nats->lease_ns);
    tv_partition_unlock_changed(p);
    return true;
}

typedef enum { REFRESH, TAKE, RELEASE, SET_CHECKPOINTS } intent;

static bool call(tv_partition *p, intent what, const tv_checkpoint *checkpoints, tv_error *error) {
    char key[KEY_SIZE];
    snprintf(key, sizeof key, "partition.%u", p->index);
    uv_mutex_lock(&p->lease_turn);
    uv_mutex_lock(&p->lock);
    tv_lease lease = p->lease;
    const bool held = p->held;
    if (held && (p->applied > lease.applied || (checkpoints && !checkpoints[1].id)))
        lease.applied = p->applied;
    if (what == RELEASE)
        p->held = false; /* whether or not the others come to hear of it */
    uv_mutex_unlock(&p->lock);

    snprintf(lease.owner, sizeof lease.owner, "%s", what == RELEASE ? "" : p->nats->member);
    lease.term_ns = (uint64_t)p->nats->lease_ns;
    if (checkpoints)
        memcpy(lease.checkpoints, checkpoints, sizeof lease.checkpoints);
    bool ok;
    if (held || what == TAKE)
        ok = write_lease(p, key, &lease, error);
    else if (what == REFRESH)
        ok = read_lease(p, key, error);
    else
        ok = TV_FAIL(error, TV_ERR_BUSY, "partition %u has passed to another daemon", p->index);
    uv_mutex_unlock(&p->lease_turn);
    return ok;
}

bool tv_lease_refresh(tv_partition *p, tv_error *error) {
    return call(p, REFRESH, NULL, error);
}

int64_t tv_lease_term_ns(const tv_partition *p) {
    return p->lease.term_ns ? (int64_t)p->lease.term_ns : p->nats->lease_ns;
}

int64_t tv_lease_vacant_ns(tv_partition *p) {
    uv_mutex_lock(&p->lock);
    const bool is_free = !*p->lease.owner || is_ours(p, &p->lease);
    const int64_t vacant_ns =
        p->following ? -1
                     : tv_monotonic_now_ns() - p->revised_ns - (is_free ? 0 : tv_lease_term_ns(p));
    uv_mutex_unlock(&p->lock);
    return vacant_ns;
}

bool tv_lease_take(tv_partition *p) {
    return call(p, TAKE, NULL, NULL);
}

bool tv_lease_set_checkpoints(tv_partition *p, const tv_checkpoint checkpoints[TV_CHECKPOINTS_KEPT],
                              tv_error *error) {
    return call(p, SET_CHECKPOINTS, checkpoints, error);
}

void tv_lease_release(tv_partition *p) {
    call(p, RELEASE, NULL, NULL);
}
