#include "daemon/cluster/portfolio_records.h"

#include <stdio.h>
#include <string.h>

/* A key has few characters to choose from, so the name is in hexadecimal. */
static tv_subject key_of(const char *name) {
    tv_subject key = {"portfolio."};
    for (size_t at = strlen(key.text); *name; at += 2)
        snprintf(key.text + at, sizeof key.text - at, "%02x", (unsigned char)*name++);
    return key;
}

bool tv_nats_read_record(const tv_nats *nats, const char *name, tv_bytes *saved, uint64_t *revision,
                         tv_error *error) {
    kvEntry *entry = NULL;
    const natsStatus status = kvStore_Get(&entry, nats->leases, key_of(name).text);
    *revision = entry ? kvEntry_Revision(entry) : 0;
    if (entry && kvEntry_ValueLen(entry) > 0)
        tv_put_raw(saved, kvEntry_Value(entry), (size_t)kvEntry_ValueLen(entry));
    kvEntry_Destroy(entry);
    return status == NATS_NOT_FOUND || tv_nats_check(status, "read it from NATS", error);
}

bool tv_nats_write_record(const tv_nats *nats, const char *name, const tv_bytes *saved,
                          uint64_t *revision, tv_error *error) {
    if (saved->size > nats->payload_max)
        return TV_FAIL(error, TV_ERR_LIMIT, "it has %zu bytes: raise max_payload on the servers",
                       saved->size);
    const tv_subject key = key_of(name);
    const int size = (int)saved->size;
    return tv_nats_check(
        *revision ? kvStore_Update(revision, nats->leases, key.text, saved->data, size, *revision)
                  : kvStore_Create(revision, nats->leases, key.text, saved->data, size),
        "write it to NATS", error);
}
