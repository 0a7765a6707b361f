#include "daemon/cluster/link.h"

#include "daemon/runtime/log.h"
#include "proto/base/bytes.h"

#include <ctype.h>
#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <sys/random.h>
#include <unistd.h>

enum {
    HEADER_ROOM = 1024,
    PING_MS = 1000,
    PINGS_LOST = 4,
    RECONNECT_MS = 250,
    LISTEN_MS = 250,
    HOST_CHARACTERS = 32,
};

tv_subject tv_nats_name(const tv_nats *nats, const char *format, ...) {
    tv_subject subject;
    const size_t length = (size_t)snprintf(subject.text, sizeof subject.text, "%s", nats->name);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(subject.text + length, sizeof subject.text - length, format, arguments);
    va_end(arguments);
    return subject;
}

tv_subject tv_log_stream(const tv_nats *nats, unsigned partition) {
    return tv_nats_name(nats, "_log_%u", partition);
}

tv_subject tv_history_stream(const tv_nats *nats, unsigned partition) {
    return tv_nats_name(nats, "_history_%u", partition);
}

tv_subject tv_checkpoint_stream(const tv_nats *nats, unsigned partition) {
    return tv_nats_name(nats, "_checkpoints_%u", partition);
}

bool tv_nats_check(natsStatus status, const char *doing, tv_error *error) {
    if (status == NATS_OK)
        return true;
    natsStatus last = NATS_OK;
    const char *detail = nats_GetLastError(&last); /* it begins with a place in the source */
    detail = detail && last == status ? strstr(detail, "): ") : NULL;
    return TV_FAIL(error,
                   status == NATS_NOT_FOUND   ? TV_ERR_NOT_FOUND
                   : status == NATS_NO_MEMORY ? TV_ERR_MEMORY
                                              : TV_ERR_IO,
                   "cannot %s: NATS says %.200s", doing,
                   detail ? detail + 3 : natsStatus_GetText(status));
}

unsigned tv_partition_of(const tv_nats *nats, const char *symbol) {
    return tv_crc32(symbol, strlen(symbol)) % nats->partitions;
}

uint64_t tv_unique_number(void) {
    uint64_t number;
    while (getrandom(&number, sizeof number, 0) != sizeof number) {
    }
    return number >> 1; /* so that JSON's integers hold it */
}

static void name_member(tv_nats *nats) {
    char host[256] = "";
    gethostname(host, sizeof host - 1);
    host[strcspn(host, ".")] = '\0';
    for (char *c = host; *c; c++)
        *c = isalnum((unsigned char)*c) ? *c : '-';
    snprintf(nats->member, sizeof nats->member, "%.*s-%08" PRIx32, HOST_CHARACTERS, host,
             (uint32_t)tv_unique_number());
}

/* Without a handler, the library prints to standard error. */
static void on_trouble(natsConnection *connection, natsSubscription *subscription,
                       natsStatus status, void *context) {
    (void)connection, (void)subscription, (void)context;
    TV_LOG(TV_LOG_WARNING, "NATS: %s", natsStatus_GetText(status));
}

static void on_disconnected(natsConnection *connection, void *nats) {
    (void)connection;
    ((tv_nats *)nats)->outages++;
}

static bool secure(natsOptions *how, const tv_options *options, tv_error *error) {
    const char *ca = options->cluster.tls_ca, *certificate = options->cluster.tls_certificate;
    const char *key = options->cluster.tls_key ? options->cluster.tls_key : certificate;
    const char *credentials = options->cluster.credentials;
    return (!(ca || certificate) ||
            tv_nats_check(natsOptions_SetSecure(how, true), "turn on TLS", error)) &&
           (!ca || tv_nats_check(natsOptions_LoadCATrustedCertificates(how, ca),
                                 "read cluster.tls_ca", error)) &&
           (!certificate || tv_nats_check(natsOptions_LoadCertificatesChain(how, certificate, key),
                                          "read cluster.tls_certificate and its key", error)) &&
           (!credentials ||
            tv_nats_check(natsOptions_SetUserCredentialsFromFiles(how, credentials, NULL),
                          "read cluster.credentials", error));
}

static bool connect_to(natsConnection **connection, tv_nats *nats, const tv_options *options,
                       bool is_change, tv_error *error) {
    const tv_words *servers = &options->cluster.servers;
    natsOptions *how = NULL;
    bool ok = tv_nats_check(natsOptions_Create(&how), "set up NATS", error) &&
              tv_nats_check(natsOptions_SetServers(how, servers->items, (int)servers->count),
                            "use cluster.servers", error) &&
              secure(how, options, error);
    if (ok) {
        natsOptions_SetName(how, nats->member);
        natsOptions_SetErrorHandler(how, on_trouble, NULL);
        natsOptions_SetDisconnectedCB(how, on_disconnected, nats);
        natsOptions_SetMaxReconnect(how, -1);
        natsOptions_SetReconnectWait(how, RECONNECT_MS);
        natsOptions_SetPingInterval(how, PING_MS);
        natsOptions_SetMaxPingsOut(how, PINGS_LOST);
        natsOptions_SetWriteDeadline(how, TV_REQUEST_MS);
        natsOptions_SetFailRequestsOnDisconnect(how, true);
        natsOptions_SetNoEcho(how, is_change);
        natsOptions_SetSendAsap(how, !is_change);
        const natsStatus status = natsConnection_Connect(connection, how);
        ok = tv_nats_check(status,
                           status == NATS_CONNECTION_AUTH_FAILED
                               ? "log in; check cluster.credentials, or the user and password in "
                                 "cluster.servers"
                               : "connect to any of cluster.servers",
                           error);
    }
    natsOptions_Destroy(how);
    return ok;
}

static bool take_name(tv_nats *nats, const char *name, tv_error *error) {
    const size_t length = strlen(name);
    bool ok = length > 0 && length < sizeof nats->name;
    for (size_t i = 0; ok && i < length; i++)
        ok = isalnum((unsigned char)name[i]) || name[i] == '-';
    if (!ok)
        return TV_FAIL(error, TV_ERR_INVALID,
                       "cluster.name must be 1 to %zu messages, digits and dashes",
                       sizeof nats->name - 1);
    memcpy(nats->name, name, length + 1);
    return true;
}

static void destroy(tv_nats_handles handles) {
    kvStore_Destroy(handles.bucket);
    jsCtx_Destroy(handles.streams);
    natsConnection_Destroy(handles.connection);
}

void tv_nats_retire(tv_nats *nats, tv_nats_handles handles) {
    tv_nats_handles *oldest = &nats->retired[nats->retirements++ % TV_RETIRED_KEPT];
    destroy(*oldest);
    *oldest = handles;
}

static bool replace_connection(tv_nats *nats, const tv_options *options, bool is_events,
                               tv_error *error) {
    tv_nats_handles made = {0};
    jsOptions how;
    jsOptions_Init(&how);
    how.Wait = TV_REQUEST_MS;
    if (!connect_to(&made.connection, nats, options, is_events, error) ||
        (!is_events &&
         !tv_nats_check(natsConnection_JetStream(&made.streams, made.connection, &how),
                        "use JetStream", error))) {
        destroy(made);
        return false;
    }
    tv_nats_retire(
        nats, (tv_nats_handles){
                  .connection = atomic_exchange(is_events ? &nats->events : &nats->connection,
                                                made.connection),
                  .streams = is_events ? NULL : atomic_exchange(&nats->streams, made.streams)});
    nats->buckets_are_stale |= !is_events;
    return true;
}

bool tv_nats_open(tv_nats *nats, const tv_options *options, tv_error *error) {
    nats->partitions = (unsigned)options->cluster.partitions;
    nats->lease_ns = options->cluster.lease_ns;
    name_member(nats);
    if (!take_name(nats, options->cluster.name, error) ||
        !replace_connection(nats, options, false, error) ||
        !replace_connection(nats, options, true, error))
        return false;
    const int64_t payload = natsConnection_GetMaxPayload(nats->connection);
    if (payload < 8 * HEADER_ROOM)
        return TV_FAIL(error, TV_ERR_LIMIT, "the NATS servers' max_payload is too small: use 1MB");
    nats->payload_max = (size_t)payload - HEADER_ROOM;
    return true;
}

bool tv_nats_reopen(tv_nats *nats, const tv_options *options, tv_error *error) {
    for (int is_events = 0; is_events < 2; is_events++) {
        if (!natsConnection_IsClosed(is_events ? nats->events : nats->connection))
            continue;
        if (!replace_connection(nats, options, is_events, error))
            return false;
        nats->outages++;
        TV_LOG(TV_LOG_WARNING, "NATS closed a connection for good, and another has been made");
    }
    return true;
}

void tv_nats_close(tv_nats *nats) {
    for (size_t i = 0; i < TV_RETIRED_KEPT; i++)
        destroy(nats->retired[i]);
    destroy((tv_nats_handles){.connection = nats->events, .bucket = nats->members});
    destroy((tv_nats_handles){nats->connection, nats->streams, nats->leases});
    nats_CloseAndWait(TV_REQUEST_MS);
}

bool tv_nats_listen(tv_nats_listener *listener, tv_error *error) {
    natsSubscription_Destroy(listener->subscription);
    listener->subscription = NULL;
    natsStatus status = natsConnection_SubscribeSync(&listener->subscription, *listener->connection,
                                                     listener->subject);
    if (status == NATS_OK && listener->pending_bytes)
        status =
            natsSubscription_SetPendingLimits(listener->subscription, -1, listener->pending_bytes);
    return tv_nats_check(status, "listen to the other daemons", error);
}

natsMsg *tv_nats_next(tv_nats_listener *listener) {
    natsMsg *message = NULL;
    if (natsSubscription_IsValid(listener->subscription) || tv_nats_listen(listener, NULL))
        natsSubscription_NextMsg(&message, listener->subscription, LISTEN_MS);
    else
        nats_Sleep(LISTEN_MS);
    return message;
}

bool tv_nats_store(const tv_nats *nats, const char *subject, const char *id, const void *data,
                   size_t size, uint64_t *place, tv_error *error) {
    jsPubOptions how;
    jsPubOptions_Init(&how);
    how.MsgId = id;
    jsPubAck *ack = NULL;
    if (!tv_nats_check(js_Publish(&ack, nats->streams, subject, data, (int)size, &how, NULL),
                       "append to a stream", error))
        return false;
    *place = ack->Sequence;
    jsPubAck_Destroy(ack);
    /* Servers 2.10.14 to 2.10.29 note an id before they store its message, and may never do so. */
    return *place ||
           TV_FAIL(error, TV_ERR_BUSY, "NATS calls a message a duplicate, but has not stored it");
}

bool tv_nats_extent(const tv_nats *nats, const char *stream, uint64_t *first, uint64_t *last,
                    tv_error *error) {
    jsStreamInfo *info = NULL;
    if (!tv_nats_check(js_GetStreamInfo(&info, nats->streams, stream, NULL, NULL),
                       "look at a stream", error))
        return false;
    /* While there is no leader a replica answers, and it may be behind. */
    const bool led = !info->Cluster || (info->Cluster->Leader && *info->Cluster->Leader);
    *first = info->State.FirstSeq;
    *last = info->State.LastSeq;
    jsStreamInfo_Destroy(info);
    return led || TV_FAIL(error, TV_ERR_BUSY, "stream %s has no leader yet", stream);
}

void tv_nats_trim(const tv_nats *nats, const char *stream, uint64_t place) {
    if (place <= 1)
        return; /* NATS would take that to mean everything */
    jsOptions how;
    jsOptions_Init(&how);
    how.Stream.Purge.Sequence = place;
    js_PurgeStream(nats->streams, stream, &how, NULL);
}
