#include "daemon/shard/interest.h"

#include "daemon/runtime/counters.h"
#include "daemon/runtime/queue.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    size_t watches;
    bool subscribed;
    char text[];
} wanted;

void tv_interest_open(tv_interest *interest) {
    *interest = (tv_interest){.lock = PTHREAD_MUTEX_INITIALIZER, .generation = 1};
}

void tv_interest_close(tv_interest *interest) {
    for (size_t i = 0; i < interest->prefixes.capacity; i++)
        if (interest->prefixes.slots[i].text)
            free(TV_OWNER(interest->prefixes.slots[i].text, wanted, text));
    tv_table_free(&interest->prefixes);
}

static wanted *find(const tv_interest *interest, tv_name name) {
    const char *text = tv_table_find(&interest->prefixes, name);
    return text ? TV_OWNER(text, wanted, text) : NULL;
}

static wanted *add(tv_interest *interest, tv_name name) {
    wanted *prefix = calloc(1, sizeof *prefix + name.length + 1);
    if (!prefix)
        return NULL;
    name.text = memcpy(prefix->text, name.text, name.length);
    if (!tv_table_add(&interest->prefixes, name)) {
        free(prefix);
        return NULL;
    }
    interest->of_length[name.length]++;
    return prefix;
}

static void set(tv_interest *interest, wanted *prefix, tv_name name, unsigned kind, bool on) {
    if (kind == TV_SUBSCRIBED) {
        tv_gauge_move(TV_SUBSCRIPTIONS, on - prefix->subscribed);
        prefix->subscribed = on;
    } else if (on || prefix->watches) {
        prefix->watches = on ? prefix->watches + 1 : prefix->watches - 1;
    }
    if (prefix->subscribed || prefix->watches)
        return;
    tv_table_remove(&interest->prefixes, name);
    interest->of_length[name.length]--;
    free(prefix);
}

static void change(tv_interest *interest, const char *text, size_t length, unsigned kind, bool on) {
    if (length >= TV_TOPIC_SIZE)
        return; /* longer than any topic */
    const tv_name name = tv_name_of(text, length);
    pthread_mutex_lock(&interest->lock);
    wanted *prefix = find(interest, name);
    if (!prefix && on && !(prefix = add(interest, name)))
        interest->everything |= kind;
    if (prefix)
        set(interest, prefix, name, kind, on);
    interest->generation++;
    pthread_mutex_unlock(&interest->lock);
}

void tv_interest_subscribe(tv_interest *interest, const char *prefix, size_t length, bool on) {
    change(interest, prefix, length, TV_SUBSCRIBED, on);
}

void tv_interest_watch(tv_interest *interest, const char *prefix, size_t length, bool on) {
    change(interest, prefix, length, TV_WATCHED, on);
}

bool tv_interest_in_all(tv_interest *interest, unsigned kinds) {
    pthread_mutex_lock(&interest->lock);
    const bool is_new = kinds & ~interest->everything;
    interest->everything |= kinds;
    interest->generation += is_new;
    pthread_mutex_unlock(&interest->lock);
    return is_new;
}

static unsigned kinds_of(tv_interest *interest, const char *topic, size_t shortest, size_t length) {
    pthread_mutex_lock(&interest->lock);
    unsigned kinds = interest->everything;
    for (size_t i = shortest; i <= length && i < TV_TOPIC_SIZE; i++) {
        const wanted *prefix = interest->of_length[i] ? find(interest, tv_name_of(topic, i)) : NULL;
        if (prefix)
            kinds |=
                (prefix->subscribed ? TV_SUBSCRIBED : 0U) | (prefix->watches ? TV_WATCHED : 0U);
    }
    pthread_mutex_unlock(&interest->lock);
    return kinds;
}

unsigned tv_interest_in(tv_interest *interest, const char *topic, size_t length) {
    return kinds_of(interest, topic, 0, length);
}

bool tv_interest_in_risk(tv_interest *interest, const char *symbol) {
    char topic[TV_TOPIC_SIZE];
    return kinds_of(interest, topic, 1, tv_topic_make(topic, TV_TOPIC_RISK, symbol)) &
           TV_SUBSCRIBED;
}
