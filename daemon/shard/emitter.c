#include "daemon/shard/emitter.h"

#include "daemon/estimator/risk.h"
#include "proto/times.h"

/* Past this many undelivered batches, what can wait does. */
enum { BACKLOG_EVENT_BATCHES = 64 };

void tv_emitter_open(tv_emitter *emitter, tv_event_bus *room, tv_interest *interest) {
    *emitter = (tv_emitter){.room = room, .interest = interest};
    TAILQ_INIT(&emitter->cooling);
    TAILQ_INIT(&emitter->replay);
}

static unsigned interest_in(const tv_emitter *emitter, tv_entry *entry) {
    const uint64_t generation = emitter->interest->generation;
    if (entry->interest_generation != generation) {
        char topic[TV_TOPIC_SIZE];
        const size_t length = tv_topic_make(topic, TV_TOPIC_ESTIMATE, entry->symbol);
        entry->interest = (uint8_t)tv_interest_in(emitter->interest, topic, length);
        if (tv_interest_in_risk(emitter->interest, entry->symbol))
            entry->interest |= TV_RISK_WANTED;
        entry->interest_generation = generation;
    }
    return entry->interest;
}

static void stop_replaying(tv_emitter *emitter, tv_entry *entry) {
    if (entry->replaying)
        TAILQ_REMOVE(&emitter->replay, entry, replay);
    entry->replaying = false;
}

static void stop_cooling(tv_emitter *emitter, tv_entry *entry) {
    if (entry->cool_ns)
        TAILQ_REMOVE(&emitter->cooling, entry, cooling);
    entry->cool_ns = 0;
}

static void send_estimate(tv_emitter *emitter, tv_entry *entry) {
    stop_replaying(emitter, entry);
    entry->held_back = false;
    const unsigned interest = interest_in(emitter, entry);
    tv_estimate estimate;
    if ((interest & ~(unsigned)TV_RISK_WANTED) &&
        tv_instrument_estimate(entry->instrument, &estimate))
        tv_event_batch_add(emitter->room, &emitter->event_batch, TV_EVENT_ESTIMATE, entry->symbol,
                           &estimate, interest);
    tv_risk risk;
    if ((interest & TV_RISK_WANTED) && tv_instrument_risk(entry->instrument, &risk))
        tv_event_batch_add_risk(emitter->room, &emitter->event_batch, entry->symbol, &risk);
}

static void send_and_cool(tv_emitter *emitter, tv_entry *entry, int64_t now_ns) {
    send_estimate(emitter, entry);
    stop_cooling(emitter, entry);
    if (emitter->interval_ns) {
        entry->cool_ns = now_ns + emitter->interval_ns;
        TAILQ_INSERT_TAIL(&emitter->cooling, entry, cooling);
    }
}

void tv_emitter_set_interval(tv_emitter *emitter, int64_t interval_ns) {
    if (interval_ns == emitter->interval_ns)
        return;
    emitter->interval_ns = interval_ns;
    for (tv_entry *entry; (entry = TAILQ_FIRST(&emitter->cooling)); stop_cooling(emitter, entry))
        if (entry->held_back)
            send_estimate(emitter, entry);
}

void tv_emitter_updated(tv_emitter *emitter, tv_entry *entry, int64_t now_ns) {
    if (entry->cool_ns > now_ns)
        entry->held_back = true;
    else if (interest_in(emitter, entry))
        send_and_cool(emitter, entry, now_ns);
}

void tv_emitter_replay(tv_emitter *emitter, tv_entry *entry) {
    if (!entry->replaying)
        TAILQ_INSERT_TAIL(&emitter->replay, entry, replay);
    entry->replaying = true;
}

void tv_emitter_announce(tv_emitter *emitter, const tv_entry *entry, tv_event_kind kind) {
    tv_event_batch_add(emitter->room, &emitter->event_batch, kind, entry->symbol, NULL, 0);
}

void tv_emitter_forget(tv_emitter *emitter, tv_entry *entry) {
    stop_replaying(emitter, entry);
    stop_cooling(emitter, entry);
}

static bool is_backed_up(const tv_emitter *emitter) {
    return emitter->room->undelivered > BACKLOG_EVENT_BATCHES;
}

/* Takes one of each in turn, so that a long replay does not hold up live estimates. */
void tv_emitter_work(tv_emitter *emitter, int64_t now_ns, int64_t end_ns) {
    for (; now_ns < end_ns && !is_backed_up(emitter); now_ns = tv_monotonic_now_ns()) {
        tv_entry *entry = TAILQ_FIRST(&emitter->cooling);
        const bool is_cool = entry && entry->cool_ns <= now_ns;
        if (is_cool && entry->held_back)
            send_and_cool(emitter, entry, now_ns);
        else if (is_cool)
            stop_cooling(emitter, entry);
        if ((entry = TAILQ_FIRST(&emitter->replay)))
            send_estimate(emitter, entry);
        else if (!is_cool)
            return;
    }
}

int64_t tv_emitter_settle(tv_emitter *emitter, int64_t now_ns) {
    tv_event_batch_post(&emitter->event_batch);
    const tv_entry *first = TAILQ_FIRST(&emitter->cooling);
    const int64_t due_ns = !TAILQ_EMPTY(&emitter->replay) ? 0 : first ? first->cool_ns : TV_NEVER;
    return due_ns <= now_ns && is_backed_up(emitter) ? now_ns + TV_NS_PER_MS : due_ns;
}
