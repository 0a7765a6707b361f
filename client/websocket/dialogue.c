#include "client/websocket/dialogue.h"

#include <stdlib.h>
#include <string.h>

#define PAUSE_S 0.3    /* Binance closes a link that sends over five messages a second */
#define GREETING_S 2.0 /* a relay may not pass it on, and a login must come within 10 s */
#define ANSWER_S 5.0   /* within which a subscription has been answered, if it will be */
enum { CUTS_MAX = 2 }; /* since one may be chance */

static bool list_requests(tv_dialogue_requests *list, tv_span texts) {
    for (size_t i = 0; i < texts.size; i++)
        list->count += !texts.at[i];
    list->items = calloc(list->count + 1, sizeof *list->items);
    for (size_t i = 0, at = 0; list->items && i < list->count; at += strlen(texts.at + at) + 1)
        list->items[i++].text = texts.at + at;
    return list->items != NULL;
}

bool tv_dialogue_create(tv_dialogue *dialogue, const tv_script *script, tv_handoff *handoff) {
    *dialogue = (tv_dialogue){.script = script, .handoff = handoff};
    return list_requests(&dialogue->grouped, script->subscriptions) &&
           list_requests(&dialogue->single, script->singly);
}

void tv_dialogue_destroy(tv_dialogue *dialogue) {
    free(dialogue->grouped.items);
    free(dialogue->single.items);
}

static tv_dialogue_stage after_greeting(const tv_dialogue *self) {
    return self->script->login ? TV_DIALOGUE_LOGIN : TV_DIALOGUE_SUBSCRIBING;
}

void tv_dialogue_begin(tv_dialogue *dialogue, double now_s) {
    dialogue->now = (struct tv_dialogue_turn){
        .stage = dialogue->script->greets ? TV_DIALOGUE_GREETING : after_greeting(dialogue),
        .list = dialogue->begins_singly ? &dialogue->single : &dialogue->grouped,
        .since_s = now_s};
}

static bool owes_singles(const tv_dialogue *self) {
    return self->now.refused && self->now.list == &self->grouped;
}

/* A server may close the link on a symbol that it does not know. That subscription then goes last,
 * and is held to blame only on a link that has served others. */
void tv_dialogue_end(tv_dialogue *dialogue) {
    struct tv_dialogue_turn *now = &dialogue->now;
    dialogue->begins_singly |= owes_singles(dialogue);
    if (!now->unanswered)
        return;
    now->list->first = (size_t)(now->unanswered - now->list->items) + 1;
    if (now->any_answered && ++now->unanswered->cuts == CUTS_MAX)
        tv_handoff_notify(dialogue->handoff,
                          "the exchange closes the link at this subscription, which is left out "
                          "until the feed is started again: %s",
                          now->unanswered->text);
}

static tv_dialogue_request *next_request(const tv_dialogue *self) {
    const tv_dialogue_requests *list = self->now.list;
    return self->now.passed < list->count
               ? &list->items[(list->first + self->now.passed) % list->count]
               : NULL;
}

bool tv_dialogue_is_due(tv_dialogue *dialogue, double now_s) {
    struct tv_dialogue_turn *now = &dialogue->now;
    const double waited_s = now_s - now->since_s;
    if (now->stage == TV_DIALOGUE_GREETING && waited_s > GREETING_S)
        now->stage = after_greeting(dialogue);
    if (now->stage != TV_DIALOGUE_SUBSCRIBING)
        return now->stage == TV_DIALOGUE_LOGIN;
    if (waited_s > ANSWER_S)
        now->unanswered = NULL;
    while (next_request(dialogue) && next_request(dialogue)->cuts >= CUTS_MAX)
        now->passed++;
    return !tv_dialogue_is_finished(dialogue) && !now->unanswered &&
           (!now->any_sent || waited_s >= PAUSE_S);
}

const char *tv_dialogue_take(tv_dialogue *dialogue, double now_s) {
    struct tv_dialogue_turn *now = &dialogue->now;
    now->since_s = now_s;
    if (now->stage == TV_DIALOGUE_LOGIN) {
        now->stage = TV_DIALOGUE_LOGIN_SENT;
        return dialogue->script->login;
    }
    if (!next_request(dialogue)) {
        tv_handoff_notify(dialogue->handoff,
                          "subscribing to each symbol by itself, since one that is refused may "
                          "have cost the others");
        now->list = &dialogue->single;
        now->passed = 0;
    }
    tv_dialogue_request *request = next_request(dialogue);
    now->passed++;
    now->any_sent = true;
    now->unanswered = dialogue->script->acknowledges ? request : NULL;
    return request->text;
}

bool tv_dialogue_is_finished(const tv_dialogue *dialogue) {
    return dialogue->now.stage == TV_DIALOGUE_SUBSCRIBING && !next_request(dialogue) &&
           !owes_singles(dialogue);
}

static unsigned hear_of_login(tv_dialogue *self, unsigned reply) {
    struct tv_dialogue_turn *now = &self->now;
    if (now->stage == TV_DIALOGUE_GREETING && reply & TV_REPLY_GREETING)
        now->stage = after_greeting(self);
    if (now->stage == TV_DIALOGUE_LOGIN_SENT && reply & TV_REPLY_LOGGED_IN) {
        now->stage = TV_DIALOGUE_SUBSCRIBING;
        self->has_logged_in = true;
        return 0;
    }
    if (!self->script->login || !(reply & (TV_REPLY_ERROR | TV_REPLY_DENIED)))
        return 0;
    return reply & TV_REPLY_DENIED && !self->has_logged_in ? TV_REPLY_DENIED : TV_REPLY_ERROR;
}

unsigned tv_dialogue_hear(tv_dialogue *dialogue, tv_span message, double now_s) {
    struct tv_dialogue_turn *now = &dialogue->now;
    const tv_script *script = dialogue->script;
    if (now->stage != TV_DIALOGUE_SUBSCRIBING)
        return hear_of_login(dialogue, script->judge(script->context, message));
    const bool may_refuse = now->any_sent && !now->refused && now_s - now->since_s <= ANSWER_S &&
                            dialogue->single.count > dialogue->grouped.count;
    if (!may_refuse && !now->unanswered) /* so a feed in full flow is parsed only by its reader */
        return 0;
    const unsigned reply = script->judge(script->context, message);
    now->refused |= may_refuse && reply & TV_REPLY_ERROR;
    if (now->unanswered && reply & (TV_REPLY_SUBSCRIBED | TV_REPLY_ERROR)) {
        now->unanswered->cuts = 0;
        now->unanswered = NULL;
        now->any_answered = true;
    }
    return 0;
}
