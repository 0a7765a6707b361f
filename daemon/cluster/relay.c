#include "daemon/cluster/relay.h"

#include "daemon/cluster/blocking_call.h"
#include "daemon/runtime/counters.h"
#include "daemon/shard/shard.h"
#include "proto/base/array.h"
#include "proto/base/json.h"
#include "proto/encode.h"
#include "proto/estimate_decode.h"
#include "proto/times.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MESSAGE_QUEUE_BYTES = 64 << 20 };
/* Messages that leave together share their wake-ups on every server and daemon along the way. */
enum { SEND_PAUSE_MS = 20 };
#define REPLAY "replay"
#define SPLIT_DAY "split_day" /* added to the estimate of a jump */
#define HISTORIC "historic-"  /* before the kind */
#define WANT_RISK "want-risk"
#define WANT_RISK_EVERY_NS TV_NS_PER_S

static const char *const kinds[] = {
    [TV_EVENT_ESTIMATE] = "vol",      [TV_EVENT_JUMP] = "jump",
    [TV_EVENT_STALE] = "stale",       [TV_EVENT_FRESH] = "fresh",
    [TV_EVENT_REMOVED] = "removed",   [TV_EVENT_HIGH] = "high",
    [TV_EVENT_NOT_HIGH] = "not-high", [TV_EVENT_LOW] = "low",
    [TV_EVENT_NOT_LOW] = "not-low",   [TV_EVENT_RISK] = "risk",
    [TV_EVENT_UNUSUAL] = "unusual",   [TV_EVENT_NOT_UNUSUAL] = "not-unusual",
    [TV_EVENT_SILENT] = "silent",     [TV_EVENT_NOT_SILENT] = "not-silent"};
_Static_assert(TV_COUNT(kinds) == TV_EVENT_KINDS, "every kind of event has a subject");

/* A symbol as one token of a subject, where a dot would split it and * or > would match others. */
static void escape(const char *symbol, char token[3 * TV_SYMBOL_MAX + 1]) {
    for (const unsigned char *c = (const unsigned char *)symbol; *c; c++)
        if ((*c < 0x80 && isalnum(*c)) || strchr("-_/", *c))
            *token++ = (char)*c;
        else
            token += sprintf(token, "%%%02X", *c);
    *token = '\0';
}

static bool unescape(const char *token, char symbol[TV_SYMBOL_MAX + 1]) {
    size_t length = 0;
    for (; *token && length < TV_SYMBOL_MAX; token++) {
        const bool escaped = token[0] == '%' && token[1] && token[2];
        symbol[length++] =
            escaped ? (char)strtol((char[]){token[1], token[2], 0}, NULL, 16) : *token;
        token += escaped ? 2 : 0;
    }
    symbol[length] = '\0';
    return !*token && !tv_symbol_fault(symbol, length);
}

/* True if the queue was empty, so that its reader needs waking. */
static bool post(tv_message_queue *queue, const char *subject, const void *payload, size_t size) {
    uv_mutex_lock(&queue->lock);
    tv_bytes *out = &queue->waiting;
    const size_t before = out->size;
    out->failed = before > MESSAGE_QUEUE_BYTES;
    tv_put_text(out, subject);
    tv_put_u32(out, (uint32_t)size);
    tv_put_raw(out, payload, size);
    const bool failed = out->failed;
    if (failed)
        out->size = before;
    uv_mutex_unlock(&queue->lock);
    tv_count(TV_EVENTS_DROPPED, failed);
    return before == 0 && !failed;
}

typedef void message_fn(tv_relay *relay, const char *subject, const char *payload, size_t size);

static void drain(tv_relay *relay, tv_message_queue *queue, message_fn *each) {
    tv_bytes_clear(&queue->taken);
    uv_mutex_lock(&queue->lock);
    const tv_bytes messages = queue->waiting;
    queue->waiting = queue->taken;
    uv_mutex_unlock(&queue->lock);
    queue->taken = messages;
    for (tv_cursor in = {messages.data, messages.size, false}; in.left;) {
        tv_subject subject;
        tv_get_text(&in, subject.text, sizeof subject.text);
        const size_t size = tv_get_u32(&in);
        each(relay, subject.text, (const char *)tv_get_raw(&in, size), size);
    }
}

static void hear(tv_listener *listener, const tv_event *event) {
    tv_relay *relay = TV_OWNER(listener, tv_relay, listener);
    if (event->relayed)
        return;
    tv_bytes *text = &relay->text;
    tv_bytes_clear(text);
    if (event->text) {
        tv_put_raw(text, event->text, event->text_size);
    } else if (event->estimate) {
        tv_encode_estimate(text, event->symbol, event->estimate);
        if (event->estimate->has_presumed_split && event->split_day && !text->failed) {
            text->size--; /* the object is opened again */
            tv_member_number(text, SPLIT_DAY, event->split_day);
            tv_close_object(text);
        }
    } else {
        tv_open_object(text, NULL);
        tv_member_text(text, "symbol", event->symbol);
        tv_close_object(text);
    }
    char token[3 * TV_SYMBOL_MAX + 1];
    escape(event->symbol, token);
    const tv_subject subject = tv_nats_name(
        relay->nats, ".news.%s%s.%s", event->historic ? HISTORIC : "", kinds[event->kind], token);
    if (!text->failed && post(&relay->outgoing, subject.text, text->data, text->size))
        tv_relay_wake(relay);
}

void tv_relay_ask_replay(tv_relay *relay, const char *prefix) {
    if (post(&relay->outgoing, tv_nats_name(relay->nats, ".news." REPLAY).text, prefix,
             strlen(prefix)))
        tv_relay_wake(relay);
}

static void publish(tv_relay *relay, const char *subject, const char *payload, size_t size) {
    if (natsConnection_Publish(relay->nats->events, subject, payload, (int)size) != NATS_OK)
        tv_count(TV_EVENTS_DROPPED, 1);
}

void tv_relay_wake(tv_relay *relay) {
    uv_sem_post(&relay->has_outgoing);
}

void tv_relay_send(tv_relay *relay, const atomic_bool *stopping) {
    for (bool last = false; !last;) {
        uv_sem_wait(&relay->has_outgoing);
        last = *stopping;
        drain(relay, &relay->outgoing, publish);
        if (!last)
            nats_Sleep(SEND_PAUSE_MS);
    }
}

/* Risk is dear to encode, so a daemon relays it only once another has asked. Asking again as
 * estimates come reaches those that have started since. */
static void want_risk(tv_relay *relay, const char *symbol) {
    const int64_t now_ns = tv_monotonic_now_ns();
    if (now_ns < relay->want_risk_again_ns ||
        !tv_interest_in_risk(tv_shards_interest(relay->core->shards), symbol))
        return;
    relay->want_risk_again_ns = now_ns + WANT_RISK_EVERY_NS;
    if (post(&relay->outgoing, tv_nats_name(relay->nats, ".news." WANT_RISK).text, "", 0))
        tv_relay_wake(relay);
}

/* `subject` is what follows "N.news.". Estimates are decoded only for those who need numbers. */
static void tell(tv_relay *relay, const char *subject, const char *payload, size_t size) {
    const bool historic = strncmp(subject, HISTORIC, strlen(HISTORIC)) == 0;
    subject += historic ? strlen(HISTORIC) : 0;
    const size_t length = strcspn(subject, ".");
    size_t kind = 0;
    while (kind < TV_COUNT(kinds) &&
           (strlen(kinds[kind]) != length || memcmp(kinds[kind], subject, length) != 0))
        kind++;
    char symbol[TV_SYMBOL_MAX + 1], topic[TV_TOPIC_SIZE];
    if (kind == TV_COUNT(kinds) || !subject[length] || !unescape(subject + length + 1, symbol))
        return;
    tv_event event = {
        .kind = (tv_event_kind)kind, .symbol = symbol, .historic = historic, .relayed = true};
    unsigned interest = TV_WATCHED; /* any other event has an estimate, or only the symbol */
    if (kind == TV_EVENT_RISK)
        interest = tv_interest_in_risk(tv_shards_interest(relay->core->shards), symbol)
                       ? TV_SUBSCRIBED
                       : 0;
    if (kind == TV_EVENT_ESTIMATE) {
        interest = tv_interest_in(tv_shards_interest(relay->core->shards), topic,
                                  tv_topic_make(topic, TV_TOPIC_ESTIMATE, symbol));
        want_risk(relay, symbol);
    }
    tv_decoded_estimate decoded;
    if ((interest & TV_WATCHED) && tv_decode_estimate(payload, size, &decoded, NULL))
        event.estimate = &decoded.estimate;
    if (kind == TV_EVENT_JUMP && event.estimate && event.estimate->has_presumed_split) {
        json_t *tree = json_loadb(payload, size, 0, NULL);
        event.split_day = (int32_t)json_number_value(json_object_get(tree, SPLIT_DAY));
        json_decref(tree);
    }
    if (interest & TV_SUBSCRIBED) {
        event.text = payload;
        event.text_size = size;
    }
    if ((kind == TV_EVENT_ESTIMATE || kind == TV_EVENT_RISK) && !event.estimate && !event.text)
        return;
    tv_shards_tell(relay->core->shards, &event);
}

static void deliver(tv_job *job) {
    tv_relay *relay = TV_OWNER(job, tv_relay, delivery);
    drain(relay, &relay->incoming, tell);
}

typedef struct {
    tv_blocking_call call;
    char prefix[TV_TOPIC_SIZE];
} replay;

static bool replay_on_shard(tv_task *task, tv_shard *shard) {
    tv_shard_replay(shard, TV_OWNER(task, replay, call.task)->prefix);
    return true;
}

void tv_relay_receive(tv_relay *relay, const atomic_bool *stopping) {
    const size_t stem = strlen(tv_nats_name(relay->nats, ".news.").text);
    while (!*stopping) {
        natsMsg *message = tv_nats_next(&relay->others);
        if (!message)
            continue;
        const char *subject = natsMsg_GetSubject(message) + stem, *data = natsMsg_GetData(message);
        const int size = natsMsg_GetDataLength(message);
        if (strcmp(subject, REPLAY) == 0) {
            replay wanted = {0};
            snprintf(wanted.prefix, sizeof wanted.prefix, "%.*s", size, data ? data : "");
            tv_blocking_call_shards(&wanted.call, relay->core, replay_on_shard);
        } else if (strcmp(subject, WANT_RISK) == 0) {
            if (tv_interest_in_all(tv_shards_interest(relay->core->shards), TV_RISK_WANTED))
                tv_blocking_call_shards(&(replay){0}.call, relay->core, replay_on_shard);
        } else if (strlen(subject) < TV_SUBJECT_SIZE &&
                   post(&relay->incoming, subject, data, (size_t)size)) {
            tv_loop_post(&relay->core->loop, &relay->delivery);
        }
        natsMsg_Destroy(message);
    }
}

bool tv_relay_open(tv_relay *relay, tv_core *core, const tv_nats *nats, tv_error *error) {
    relay->core = core;
    relay->nats = nats;
    relay->listener.hear = hear;
    relay->delivery.run = deliver;
    uv_mutex_init(&relay->outgoing.lock);
    uv_mutex_init(&relay->incoming.lock);
    uv_sem_init(&relay->has_outgoing, 0);
    tv_shards_listen(core->shards, &relay->listener);
    tv_interest_in_all(tv_shards_interest(core->shards), TV_RELAYED);
    relay->others =
        (tv_nats_listener){.connection = &nats->events, .pending_bytes = MESSAGE_QUEUE_BYTES};
    snprintf(relay->others.subject, sizeof relay->others.subject, "%s.news.>", nats->name);
    return tv_nats_listen(&relay->others, error) &&
           tv_nats_check(natsConnection_FlushTimeout(nats->events, TV_REQUEST_MS), "reach NATS",
                         error);
}

void tv_relay_close(tv_relay *relay) {
    natsSubscription_Destroy(relay->others.subscription);
    tv_bytes_free(&relay->text);
    tv_bytes_free(&relay->outgoing.waiting);
    tv_bytes_free(&relay->outgoing.taken);
    tv_bytes_free(&relay->incoming.waiting);
    tv_bytes_free(&relay->incoming.taken);
}
