#include "daemon/shard/outlet.h"

#include "proto/times.h"

/* Past this many undelivered batches, what can wait does. */
enum { BACKLOG_EVENT_BATCHES = 64 };

void tv_outlet_open(tv_outlet *outlet, tv_event_bus *room, tv_interest *interest) {
    *outlet = (tv_outlet){.room = room, .interest = interest};
    TAILQ_INIT(&outlet->cooling);
    TAILQ_INIT(&outlet->replay);
}

static unsigned interest_in(const tv_outlet *outlet, tv_entry *entry) {
    const uint64_t generation = outlet->interest->generation;
    if (entry->interest_generation != generation) {
        char topic[TV_TOPIC_SIZE];
        const size_t length = tv_topic_make(topic, TV_TOPIC_ESTIMATE, entry->symbol);
        entry->interest = (uint8_t)tv_interest_in(outlet->interest, topic, length);
        entry->interest_generation = generation;
    }
    return entry->interest;
}

static void stop_replaying(tv_outlet *outlet, tv_entry *entry) {
    if (entry->replaying)
        TAILQ_REMOVE(&outlet->replay, entry, replay);
    entry->replaying = false;
}

static void stop_cooling(tv_outlet *outlet, tv_entry *entry) {
    if (entry->cool_ns)
        TAILQ_REMOVE(&outlet->cooling, entry, cooling);
    entry->cool_ns = 0;
}

static void send_estimate(tv_outlet *outlet, tv_entry *entry) {
    stop_replaying(outlet, entry);
    entry->held_back = false;
    const unsigned interest = interest_in(outlet, entry);
    tv_estimate estimate;
    if (interest && tv_instrument_estimate(entry->instrument, &estimate))
        tv_event_batch_add(outlet->room, &outlet->event_batch, TV_EVENT_ESTIMATE, entry->symbol,
                           &estimate, interest);
}

static void send_and_cool(tv_outlet *outlet, tv_entry *entry, int64_t now_ns) {
    send_estimate(outlet, entry);
    stop_cooling(outlet, entry);
    if (outlet->interval_ns) {
        entry->cool_ns = now_ns + outlet->interval_ns;
        TAILQ_INSERT_TAIL(&outlet->cooling, entry, cooling);
    }
}

void tv_outlet_set_interval(tv_outlet *outlet, int64_t interval_ns) {
    if (interval_ns == outlet->interval_ns)
        return;
    outlet->interval_ns = interval_ns;
    for (tv_entry *entry; (entry = TAILQ_FIRST(&outlet->cooling)); stop_cooling(outlet, entry))
        if (entry->held_back)
            send_estimate(outlet, entry);
}

void tv_outlet_updated(tv_outlet *outlet, tv_entry *entry, int64_t now_ns) {
    if (entry->cool_ns > now_ns)
        entry->held_back = true;
    else if (interest_in(outlet, entry))
        send_and_cool(outlet, entry, now_ns);
}

void tv_outlet_replay(tv_outlet *outlet, tv_entry *entry) {
    if (!entry->replaying)
        TAILQ_INSERT_TAIL(&outlet->replay, entry, replay);
    entry->replaying = true;
}

void tv_outlet_announce(tv_outlet *outlet, const tv_entry *entry, tv_event_kind kind) {
    tv_estimate estimate;
    const bool with_estimate =
        kind == TV_EVENT_JUMP && tv_instrument_estimate(entry->instrument, &estimate);
    tv_event_batch_add(outlet->room, &outlet->event_batch, kind, entry->symbol, &estimate,
                       with_estimate ? TV_WATCHED : 0);
}

void tv_outlet_forget(tv_outlet *outlet, tv_entry *entry) {
    stop_replaying(outlet, entry);
    stop_cooling(outlet, entry);
}

static bool is_backed_up(const tv_outlet *outlet) {
    return outlet->room->undelivered > BACKLOG_EVENT_BATCHES;
}

/* Takes one of each in turn, so that a long replay does not hold up live estimates. */
void tv_outlet_work(tv_outlet *outlet, int64_t now_ns, int64_t end_ns) {
    for (; now_ns < end_ns && !is_backed_up(outlet); now_ns = tv_monotonic_now_ns()) {
        tv_entry *entry = TAILQ_FIRST(&outlet->cooling);
        const bool is_cool = entry && entry->cool_ns <= now_ns;
        if (is_cool && entry->held_back)
            send_and_cool(outlet, entry, now_ns);
        else if (is_cool)
            stop_cooling(outlet, entry);
        if ((entry = TAILQ_FIRST(&outlet->replay)))
            send_estimate(outlet, entry);
        else if (!is_cool)
            return;
    }
}

int64_t tv_outlet_settle(tv_outlet *outlet, int64_t now_ns) {
    tv_event_batch_post(&outlet->event_batch);
    const tv_entry *first = TAILQ_FIRST(&outlet->cooling);
    const int64_t due_ns = !TAILQ_EMPTY(&outlet->replay) ? 0 : first ? first->cool_ns : TV_NEVER;
    return due_ns <= now_ns && is_backed_up(outlet) ? now_ns + TV_NS_PER_MS : due_ns;
}
