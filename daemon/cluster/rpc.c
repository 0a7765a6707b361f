#include "daemon/cluster/rpc.h"

#include "daemon/cluster/blocking_call.h"
#include "daemon/control/commands.h"
#include "proto/times.h"

#include <string.h>

enum { POLL_MS = 100, ANSWER_HEADER = 5 };
#define CATCH_UP_NS (2 * TV_NS_PER_S)

static bool is_owner(tv_partition *p, const char *member) {
    return strcmp(tv_partition_lease(p).owner, member) == 0;
}

/* An owner that has died says nothing, so the wait also ends when its lease has passed on. */
static bool gather(const tv_rpc *q, const char *owner, natsSubscription *inbox, int64_t deadline_ns,
                   tv_bytes *reply) {
    while (tv_monotonic_now_ns() < deadline_ns && !*q->partition->leaving) {
        natsMsg *message = NULL;
        const natsStatus status = natsSubscription_NextMsg(&message, inbox, POLL_MS);
        if (status == NATS_TIMEOUT && is_owner(q->partition, owner))
            continue;
        if (status != NATS_OK)
            return false;
        const size_t size = (size_t)natsMsg_GetDataLength(message);
        tv_put_raw(reply, natsMsg_GetData(message), size);
        natsMsg_Destroy(message);
        if (size == 0)
            return reply->size >= ANSWER_HEADER && !reply->failed;
    }
    return false;
}

static bool exchange(const tv_rpc *q, int64_t deadline_ns, tv_bytes *reply) {
    const tv_nats *nats = q->partition->nats;
    const tv_lease lease = tv_partition_lease(q->partition);
    tv_bytes_clear(reply);
    tv_put_u8(reply, TV_CLUSTER_FORMAT);
    tv_put_u8(reply, (uint8_t)q->kind);
    tv_put_u16(reply, (uint16_t)q->partition->index);
    tv_put_raw(reply, q->json, q->size);
    natsInbox *address = NULL;
    natsSubscription *inbox = NULL;
    bool ok = *lease.owner && !reply->failed && natsInbox_Create(&address) == NATS_OK &&
              natsConnection_SubscribeSync(&inbox, nats->connection, address) == NATS_OK &&
              natsSubscription_SetPendingLimits(inbox, -1, -1) == NATS_OK &&
              natsConnection_PublishRequest(nats->connection,
                                            tv_nats_name(nats, ".peer.ask.%s", lease.owner).text,
                                            address, reply->data, (int)reply->size) == NATS_OK;
    tv_bytes_clear(reply);
    ok = ok && gather(q, lease.owner, inbox, deadline_ns, reply);
    natsSubscription_Destroy(inbox);
    natsInbox_Destroy(address);
    return ok;
}

bool tv_ask(const tv_rpc *q, int64_t deadline_ns, tv_bytes *reply, uint32_t *count,
            tv_error *error) {
    if (!exchange(q, deadline_ns, reply))
        return TV_FAIL(error, TV_ERR_BUSY,
                       "no daemon answers for partition %u just now: see status, and try again",
                       q->partition->index);
    tv_cursor in = {reply->data, reply->size, false};
    const uint8_t code = tv_get_u8(&in);
    *count = tv_get_u32(&in);
    if (code != TV_OK)
        return TV_FAIL(error, code <= TV_ERR_DENIED ? (tv_code)code : TV_ERR_IO, "%.*s",
                       (int)in.left, (const char *)in.next);
    memmove(reply->data, in.next, reply->size = in.left);
    return true;
}

typedef struct {
    tv_blocking_call call;
    tv_cursor json;
    uint32_t count;
    tv_bytes reply;
    tv_error error;
} inquiry;

static void keep_reply(void *context, const char *json, size_t size, const tv_error *error) {
    inquiry *asked = context;
    if (error)
        asked->error = *error;
    else
        tv_put_raw(&asked->reply, json, size);
    tv_blocking_call_end(&asked->call);
}

static void run_command(tv_blocking_call *call) {
    inquiry *asked = TV_OWNER(call, inquiry, call);
    tv_command_run_here(call->core, (const char *)asked->json.next, asked->json.left, keep_reply,
                        asked);
}

static bool not_ready(const tv_partition *p, tv_error *error) {
    return TV_FAIL(error, TV_ERR_BUSY,
                   "partition %u is changing hands or catching up: see status, and try again",
                   p->index);
}

static bool catch_up(tv_partition *p, tv_error *error) {
    uint64_t first, last;
    if (!tv_nats_extent(p->nats, tv_log_stream(p->nats, p->index).text, &first, &last, error))
        return TV_FAIL(error, TV_ERR_BUSY, "%s", error->message);
    tv_partition_hear_of(p, last);
    return tv_partition_await(p, last, tv_monotonic_now_ns() + CATCH_UP_NS) || not_ready(p, error);
}

static uint32_t count_served(tv_partition *partitions, int64_t deadline_ns) {
    uint32_t served = 0;
    for (tv_partition *p = partitions; p < partitions + partitions->nats->partitions; p++) {
        uv_mutex_lock(&p->lock);
        const uint64_t last = p->last;
        uv_mutex_unlock(&p->lock);
        tv_partition_await(p, last, deadline_ns);
        served += tv_partition_await(p, 0, 0);
    }
    return served;
}

static bool checkpoint_now(tv_partition *p, uint32_t *symbols, tv_error *error) {
    uv_mutex_lock(&p->lock);
    const uint64_t ours = ++p->checkpoints_asked;
    uv_cond_broadcast(&p->changed);
    while (p->held && p->checkpoints_answered < ours)
        tv_partition_wait(p, TV_NEVER);
    const bool done = p->checkpoints_answered >= ours && !p->checkpoint_failed;
    *symbols = (uint32_t)p->symbols_saved;
    uv_mutex_unlock(&p->lock);
    return done || not_ready(p, error);
}

static bool await_history(tv_partition *p, tv_error *error) {
    const int64_t deadline_ns = tv_monotonic_now_ns() + CATCH_UP_NS;
    uv_mutex_lock(&p->lock);
    while (p->held && !p->has_history && tv_partition_wait(p, deadline_ns)) {
    }
    const bool has_history = p->has_history;
    uv_mutex_unlock(&p->lock);
    return has_history ||
           TV_FAIL(error, TV_ERR_BUSY,
                   "the new owner of partition %u is still loading its history: try again",
                   p->index);
}

static void prepare_command(tv_blocking_call *call) {
    inquiry *asked = TV_OWNER(call, inquiry, call);
    tv_command_prepare_here(call->core, (const char *)asked->json.next, asked->json.left,
                            keep_reply, asked);
}

/* Its long part holds up no checkpoint, and so no tick. */
static void run_durably(tv_partition *p, inquiry *asked) {
    if (!await_history(p, &asked->error))
        return;
    tv_blocking_call_main(&asked->call, p->core, prepare_command);
    tv_bytes_clear(&asked->reply);
    if (asked->error.code == TV_OK) {
        uv_mutex_lock(&p->checkpoint_turn);
        tv_blocking_call_main(&asked->call, p->core, run_command);
        uv_mutex_unlock(&p->checkpoint_turn);
    }
    if (asked->error.code == TV_OK || !tv_partition_await(p, 0, 0))
        checkpoint_now(p, &asked->count, &asked->error);
}

static void inquire(tv_partition *partitions, tv_cursor in, inquiry *asked) {
    const unsigned format = tv_get_u8(&in), kind = tv_get_u8(&in), index = tv_get_u16(&in);
    tv_error *error = &asked->error;
    asked->json = in;
    if (in.failed || format != TV_CLUSTER_FORMAT || index >= partitions->nats->partitions ||
        kind < TV_ASK_PARTITION || kind > TV_ASK_DURABLY) {
        tv_error_set(error, TV_ERR_VERSION, "the daemon that owns it is older: upgrade that one");
        return;
    }
    tv_partition *p = &partitions[index];
    if (kind == TV_ASK_DAEMON) {
        const uint32_t before = count_served(partitions, tv_monotonic_now_ns() + CATCH_UP_NS);
        tv_blocking_call_main(&asked->call, p->core, run_command);
        const uint32_t after = count_served(partitions, 0);
        asked->count = before < after ? before : after;
    } else if (!catch_up(p, error)) {
        return;
    } else if (kind == TV_ASK_CHECKPOINT) {
        checkpoint_now(p, &asked->count, error);
    } else if (kind == TV_ASK_DURABLY) {
        run_durably(p, asked);
    } else if (kind != TV_ASK_HISTORY || await_history(p, error)) {
        tv_blocking_call_main(&asked->call, p->core, run_command);
        if (!tv_partition_await(p, 0, 0)) /* its symbols may have left before the command ran */
            not_ready(p, error);
    }
}

void tv_answer(tv_partition *partitions, natsMsg *rpc) {
    const tv_nats *nats = partitions->nats;
    const char *address = natsMsg_GetReply(rpc);
    inquiry asked = {0};
    inquire(partitions,
            (tv_cursor){(const uint8_t *)natsMsg_GetData(rpc), (size_t)natsMsg_GetDataLength(rpc),
                        false},
            &asked);
    tv_bytes out = {.failed = asked.reply.failed};
    tv_put_u8(&out, (uint8_t)asked.error.code);
    tv_put_u32(&out, asked.count);
    if (asked.error.code == TV_OK)
        tv_put_raw(&out, asked.reply.data, asked.reply.size);
    else
        tv_put_raw(&out, asked.error.message, strlen(asked.error.message));
    bool ok = !out.failed;
    for (size_t at = 0; ok && at < out.size; at += nats->payload_max) {
        const size_t size = out.size - at < nats->payload_max ? out.size - at : nats->payload_max;
        ok = natsConnection_Publish(nats->connection, address, out.data + at, (int)size) == NATS_OK;
    }
    if (ok)
        natsConnection_Publish(nats->connection, address, NULL, 0);
    tv_bytes_free(&out);
    tv_bytes_free(&asked.reply);
}
