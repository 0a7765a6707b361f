#include "daemon/cluster/layout.h"

#include "proto/tick.h"
#include "proto/times.h"

#include <jansson.h>
#include <stdio.h>

#define LAYOUT_KEY "layout"
enum {
    PATIENCE_S = 45,
    RETRY_MS = 250,
    /* A retried append is known as a repeat for this long, which outlasts any election. */
    REPEATS_S = 300,
};

static bool ensure_bucket(tv_nats *nats, kvStore *_Atomic *bucket, const char *suffix, int replicas,
                          int64_t ttl_ns, tv_error *error) {
    const tv_subject name = tv_nats_name(nats, "%s", suffix);
    kvStore *found = NULL;
    natsStatus status = js_KeyValue(&found, nats->streams, name.text);
    if (status == NATS_NOT_FOUND) {
        kvConfig config;
        kvConfig_Init(&config);
        config.Bucket = name.text;
        config.Replicas = replicas;
        config.TTL = ttl_ns;
        status = js_CreateKeyValue(&found, nats->streams, &config);
    }
    if (!tv_nats_check(status, "make a key-value bucket", error))
        return false;
    if (nats->buckets_are_stale)
        tv_nats_retire(nats, (tv_nats_handles){.bucket = atomic_exchange(bucket, found)});
    else
        kvStore_Destroy(found);
    return true;
}

/* A bucket keeps the lifetime that it was made with. If this fails, the daemons renew to suit it.
 */
static void fit_members_to_lease(const tv_nats *nats) {
    char stream[TV_SUBJECT_SIZE];
    snprintf(stream, sizeof stream, "KV_%s_members", nats->name);
    jsStreamInfo *info = NULL;
    if (js_GetStreamInfo(&info, nats->streams, stream, NULL, NULL) == NATS_OK &&
        info->Config->MaxAge != nats->lease_ns) {
        info->Config->MaxAge = nats->lease_ns;
        info->Config->Duplicates = 0; /* the default, which fits any age */
        js_UpdateStream(NULL, nats->streams, info->Config, NULL, NULL);
    }
    jsStreamInfo_Destroy(info);
}

static bool ensure_stream(const tv_nats *nats, tv_subject name, tv_subject subject, int replicas,
                          tv_error *error) {
    jsStreamInfo *info = NULL;
    natsStatus status = js_GetStreamInfo(&info, nats->streams, name.text, NULL, NULL);
    jsStreamInfo_Destroy(info);
    if (status == NATS_NOT_FOUND) {
        jsStreamConfig config;
        jsStreamConfig_Init(&config);
        config.Name = name.text;
        config.Subjects = (const char *[]){subject.text};
        config.SubjectsLen = 1;
        config.Storage = js_FileStorage;
        config.Replicas = replicas;
        config.Discard = js_DiscardNew; /* under a limit, stop acknowledging and lose nothing */
        config.Duplicates = REPEATS_S * TV_NS_PER_S;
        status = js_AddStream(NULL, nats->streams, &config, NULL, NULL);
    }
    return tv_nats_check(status, "make a stream", error);
}

static bool agree(const tv_nats *nats, kvEntry *entry, tv_error *error) {
    json_t *layout = json_loadb(kvEntry_Value(entry), (size_t)kvEntry_ValueLen(entry), 0, NULL);
    const json_int_t format = json_integer_value(json_object_get(layout, "format"));
    const json_int_t partitions = json_integer_value(json_object_get(layout, "partitions"));
    json_decref(layout);
    if (format != TV_CLUSTER_FORMAT)
        return TV_FAIL(error, TV_ERR_VERSION,
                       "cluster %s has format %lld and this tickvold knows %d: upgrade it, or "
                       "choose another cluster.name",
                       nats->name, format, TV_CLUSTER_FORMAT);
    return partitions == nats->partitions ||
           TV_FAIL(error, TV_ERR_INVALID,
                   "cluster %s was made with %lld partitions, which cannot change: set "
                   "cluster.partitions = %lld",
                   nats->name, partitions, partitions);
}

/* Of daemons that start together one writes the layout, and the rest find it at their next try. */
static bool ensure_agreement(const tv_nats *nats, tv_error *error) {
    kvEntry *entry = NULL;
    natsStatus status = kvStore_Get(&entry, nats->leases, LAYOUT_KEY);
    if (status == NATS_NOT_FOUND) {
        char text[64];
        snprintf(text, sizeof text, "{\"format\":%d,\"partitions\":%u}", TV_CLUSTER_FORMAT,
                 nats->partitions);
        status = kvStore_CreateString(NULL, nats->leases, LAYOUT_KEY, text);
    }
    const bool ok = tv_nats_check(status, "read the cluster's layout", error) &&
                    (!entry || agree(nats, entry, error));
    kvEntry_Destroy(entry);
    return ok;
}

static bool ensure_all(tv_nats *nats, int replicas, unsigned *done, tv_error *error) {
    if (!ensure_bucket(nats, &nats->leases, "_leases", replicas, 0, error) ||
        !ensure_agreement(nats, error) ||
        !ensure_bucket(nats, &nats->members, "_members", replicas, nats->lease_ns, error))
        return false;
    nats->buckets_are_stale = false;
    for (; *done < nats->partitions; ++*done)
        if (!ensure_stream(nats, tv_log_stream(nats, *done), tv_nats_name(nats, ".log.%u.*", *done),
                           replicas, error) ||
            !ensure_stream(nats, tv_checkpoint_stream(nats, *done),
                           tv_nats_name(nats, ".checkpoint.%u.>", *done), replicas, error) ||
            !ensure_stream(nats, tv_history_stream(nats, *done),
                           tv_nats_name(nats, ".history.%u", *done), replicas, error))
            return false;
    return true;
}

bool tv_layout_ensure(tv_nats *nats, int replicas, tv_error *error) {
    const int64_t deadline_ns = tv_monotonic_now_ns() + PATIENCE_S * TV_NS_PER_S;
    unsigned done = 0;
    tv_error why;
    while (!ensure_all(nats, replicas, &done, &why)) {
        if (why.code == TV_ERR_VERSION || why.code == TV_ERR_INVALID)
            return TV_FAIL(error, why.code, "%s", why.message);
        if (tv_monotonic_now_ns() > deadline_ns)
            return TV_FAIL(error, why.code,
                           "%s. Check that JetStream is on, with at least cluster.replicas = %d "
                           "servers",
                           why.message, replicas);
        nats_Sleep(RETRY_MS);
    }
    fit_members_to_lease(nats);
    return true;
}

bool tv_layout_repair(tv_nats *nats, int replicas, tv_error *error) {
    return ensure_all(nats, replicas, &(unsigned){0}, error);
}
