/* What to send next on a connection: after the greeting the login, and after its answer the
 * subscriptions, in such a way that a symbol which the server refuses costs only itself. It does no
 * I/O but for notices. Times are monotonic. */
#pragma once

#include "client/websocket/handoff.h"
#include "client/websocket/options.h"

typedef enum {
    TV_DIALOGUE_GREETING,
    TV_DIALOGUE_LOGIN, /* is to be sent */
    TV_DIALOGUE_LOGIN_SENT,
    TV_DIALOGUE_SUBSCRIBING,
} tv_dialogue_stage;

typedef struct {
    const char *text;
    unsigned cuts; /* times in a row that the link ended in place of an answer to it */
} tv_dialogue_request;

typedef struct {
    tv_dialogue_request *items;
    size_t count, first; /* they are sent from `first`, and round to it again */
} tv_dialogue_requests;

typedef struct {
    const tv_script *script;
    tv_handoff *handoff;
    tv_dialogue_requests grouped, single;
    bool has_logged_in, begins_singly;

    /* Of the present connection. */
    struct tv_dialogue_turn {
        tv_dialogue_stage stage;
        tv_dialogue_requests *list;
        size_t passed;                   /* of the list */
        tv_dialogue_request *unanswered; /* or NULL */
        double since_s;                  /* when it opened, or when the last message went */
        bool any_sent, any_answered, refused;
    } now;
} tv_dialogue;

bool tv_dialogue_create(tv_dialogue *dialogue, const tv_script *script, tv_handoff *handoff);
void tv_dialogue_destroy(tv_dialogue *dialogue); /* even after a failure */

void tv_dialogue_begin(tv_dialogue *dialogue, double now_s);
void tv_dialogue_end(tv_dialogue *dialogue); /* of a connection that had begun */

bool tv_dialogue_is_due(tv_dialogue *dialogue, double now_s);
const char *tv_dialogue_take(tv_dialogue *dialogue, double now_s); /* when one is due */
bool tv_dialogue_is_finished(const tv_dialogue *dialogue);         /* all has been sent */

/* TV_REPLY_ERROR if the message refuses the login, or TV_REPLY_DENIED if the key has never worked
 * and never will. Otherwise 0. */
unsigned tv_dialogue_hear(tv_dialogue *dialogue, tv_span message, double now_s);
