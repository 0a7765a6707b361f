#include "client/websocket/websocket.h"

#include "client/websocket/link.h"
#include "proto/times.h"

#include <math.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

#define LOGIN_S 10.0
#define PING_S 15.0 /* the strictest exchanges want one every 18 to 30 s */
#define RETRY_FIRST_S 0.25
#define RETRY_MAX_S 30.0
#define STEADY_S 30.0 /* after a link that lasted so long, retries start again from the first */
enum {
    FIRST_ATTEMPTS = 6,    /* some seconds' worth: a wrong URL should not be tried for ever */
    PINGS_MISSED = 2,      /* with no frame at all, show that a link is dead */
    PINGS_PER_SILENCE = 4, /* at least, so that a dead link is known before a quiet one */
    DOUBLINGS_MAX = 4,     /* of the silence that is allowed, for a market that is just thin */
    WAITING_MAX_MIB = 64,  /* some minutes of the busiest feeds */
    IDLE_STEP_US = 100000, /* between looks at the clock */
    FLUSH_STEP_US = 5000,  /* the same, while lines wait for room in the pipe */
};

struct tv_websocket {
    lws_sorted_usec_list_t timer; /* first, so that its callback can find the rest */
    tv_websocket_options options;
    tv_handoff handoff;
    pthread_t thread;
    bool joined;
    atomic_bool stopping, abandoned;
    _Atomic uint64_t rounds;

    /* The thread's own, until it has been joined. */
    tv_web_link link;
    bool attempting, paused, silenced, subscribed, ending, ended;
    unsigned failures, silences; /* in a row */
    double retry_at_s, ping_at_s;
    tv_error failure;
};

static double allowed_silence_s(const tv_websocket *self) {
    return ldexp(self->options.silence_s, (int)fmin(self->silences, DOUBLINGS_MAX));
}

/* Up to a quarter longer by the clock's last digits, so that feeds do not all return at once. */
static double backoff_s(unsigned failures) {
    const double jitter = (double)(tv_monotonic_now_ns() / 1000 % 1000) / 4000;
    return fmin(RETRY_FIRST_S * pow(2, failures), RETRY_MAX_S) * (1 + jitter);
}

static void after_loss(tv_websocket *self, double now_s) {
    const struct tv_connection *last = &self->link.now;
    self->attempting = self->paused = false;
    if (last->opened)
        tv_dialogue_end(&self->link.dialogue);
    const bool hopeless =
        last->refused || (self->failures + 1 >= FIRST_ATTEMPTS && last->retry_after_s == 0);
    if (last->denied || (!self->link.connections && hopeless)) {
        tv_error_set(&self->failure, TV_ERR_IO, "cannot connect: %s", last->cause);
        self->ending = true;
        return;
    }
    if (last->opened && self->options.once) {
        tv_handoff_notify(&self->handoff, "the link has ended: %s", last->cause);
        self->ending = true;
        return;
    }
    if (last->opened && now_s - last->began_s > STEADY_S)
        self->failures = 0;
    if (last->opened) { /* a feed that ran for long before it fell silent is not a thin one */
        const bool thin =
            last->message_s - last->began_s < PINGS_PER_SILENCE * allowed_silence_s(self);
        self->silences = self->silenced && thin ? self->silences + 1 : 0;
    }
    const double wait_s = fmax(backoff_s(self->failures++), last->retry_after_s);
    self->retry_at_s = now_s + wait_s;
    tv_handoff_notify(&self->handoff, "%s: %s; trying again in %.1f s",
                      last->opened ? "lost the link" : "cannot connect", last->cause, wait_s);
}

static void limit_waiting(tv_websocket *self, size_t waiting, double now_s) {
    const size_t limit = (size_t)WAITING_MAX_MIB << 20;
    const bool pause = waiting > (self->paused ? limit / 2 : limit);
    if (pause && !self->paused)
        tv_handoff_notify(&self->handoff,
                          "%d MiB of messages are waiting, so no more are read for now; what the "
                          "exchange drops meanwhile is lost",
                          WAITING_MAX_MIB);
    if (pause != self->paused)
        tv_web_link_pause(&self->link, pause);
    self->paused = pause;
    if (pause)
        self->link.now.frame_s = self->link.now.message_s = now_s;
}

static void keep_alive(tv_websocket *self, double now_s) {
    tv_web_link *link = &self->link;
    const double ping_s = fmin(PING_S, self->options.silence_s / PINGS_PER_SILENCE);
    if (self->ping_at_s == 0) /* the link has just opened */
        self->ping_at_s = now_s + ping_s;
    if (now_s >= self->ping_at_s) {
        tv_web_link_ping(link);
        self->ping_at_s = now_s + ping_s;
    }
    if (now_s - link->now.frame_s > (PINGS_MISSED + 1) * ping_s) {
        tv_web_link_drop(link, "the server has not answered a ping for %.3g s",
                         now_s - link->now.frame_s);
    } else if (now_s - link->now.message_s > allowed_silence_s(self)) {
        self->silenced = true;
        tv_web_link_drop(link, "no message for %.3g s (--silence)", allowed_silence_s(self));
    }
}

static void converse(tv_websocket *self, double now_s) {
    const tv_dialogue *dialogue = &self->link.dialogue;
    tv_web_link_prompt(&self->link);
    if (dialogue->now.stage == TV_DIALOGUE_LOGIN_SENT && now_s - dialogue->now.since_s > LOGIN_S)
        tv_web_link_drop(&self->link, "the login was not answered in %.0f s", LOGIN_S);
}

static void count_round(tv_websocket *self) {
    const bool subscribed = self->link.now.opened && tv_dialogue_is_finished(&self->link.dialogue);
    if (subscribed && !self->subscribed)
        atomic_fetch_add(&self->rounds, 1);
    self->subscribed = subscribed;
}

static void attend_to_link(tv_websocket *self, size_t waiting) {
    tv_web_link *link = &self->link;
    const double now_s = tv_monotonic_now_s();
    count_round(self);
    if (link->now.state == TV_WEB_LINK_OPEN) {
        limit_waiting(self, waiting, now_s);
        keep_alive(self, now_s);
        converse(self, now_s);
    } else if (link->now.state == TV_WEB_LINK_CONNECTING &&
               now_s - link->now.began_s > TV_HANDSHAKE_S) {
        tv_web_link_drop(link, "no answer in %d s%s", TV_HANDSHAKE_S,
                         link->tunnel ? ", with a proxy set" : "");
    } else if (link->now.state == TV_WEB_LINK_DOWN && self->attempting) {
        after_loss(self, now_s);
    } else if (link->now.state == TV_WEB_LINK_DOWN && now_s >= self->retry_at_s) {
        self->attempting = true;
        self->silenced = self->subscribed = false;
        self->ping_at_s = 0;
        tv_web_link_connect(link);
    }
}

static void step(lws_sorted_usec_list_t *timer) {
    tv_websocket *self = (tv_websocket *)timer;
    const size_t waiting = tv_handoff_flush(&self->handoff);
    if (self->link.out_of_memory)
        tv_error_set(&self->failure, TV_ERR_MEMORY, "out of memory");
    self->ending |= self->link.out_of_memory || atomic_load(&self->stopping);
    if (self->ending)
        tv_web_link_drop(&self->link, "stopped");
    else
        attend_to_link(self, waiting);
    self->ended = self->ending && !waiting && self->link.now.state == TV_WEB_LINK_DOWN;
    lws_sul_schedule(self->link.context, 0, timer, step,
                     waiting || self->ending ? FLUSH_STEP_US : IDLE_STEP_US);
}

static void *serve(void *context) {
    tv_websocket *self = context;
    step(&self->timer);
    while (!self->ended && !atomic_load(&self->abandoned) &&
           lws_service(self->link.context, 0) >= 0)
        continue;
    if (!self->ending)
        tv_error_set(&self->failure, TV_ERR_IO, "libwebsockets has stopped");
    tv_handoff_end(&self->handoff);
    return NULL;
}

/* The thread takes no signals, so that they interrupt the reader's waits. */
static bool start_thread(tv_websocket *self, tv_error *error) {
    sigset_t all, before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    const int fault = pthread_create(&self->thread, NULL, serve, self);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    return !fault || TV_FAIL(error, TV_ERR_IO, "cannot start a thread: %s", strerror(fault));
}

tv_websocket *tv_websocket_open(const tv_websocket_options *options, tv_error *error) {
    tv_websocket *self = calloc(1, sizeof *self);
    if (!self) {
        tv_error_set(error, TV_ERR_MEMORY, "out of memory");
        return NULL;
    }
    self->options = *options;
    if (!tv_handoff_open(&self->handoff, error))
        goto free_self;
    if (!tv_web_link_create(&self->link, &self->options, &self->handoff, error))
        goto close_handoff;
    if (start_thread(self, error))
        return self;
    tv_web_link_destroy(&self->link);
close_handoff:
    tv_handoff_close(&self->handoff);
free_self:
    free(self);
    return NULL;
}

static void join(tv_websocket *self) {
    if (!self->joined)
        pthread_join(self->thread, NULL);
    self->joined = true;
}

void tv_websocket_close(tv_websocket *websocket) {
    if (!websocket)
        return;
    atomic_store(&websocket->abandoned, true);
    join(websocket);
    lws_sul_cancel(&websocket->timer);
    tv_web_link_destroy(&websocket->link);
    tv_handoff_close(&websocket->handoff);
    free(websocket);
}

int tv_websocket_fd(const tv_websocket *websocket) {
    return websocket->handoff.read_fd;
}

bool tv_websocket_notice(tv_websocket *websocket, char text[TV_NOTICE_SIZE]) {
    return tv_handoff_take_notice(&websocket->handoff, text);
}

uint64_t tv_websocket_rounds(tv_websocket *websocket) {
    return atomic_load(&websocket->rounds);
}

void tv_websocket_stop(tv_websocket *websocket) {
    atomic_store(&websocket->stopping, true);
}

bool tv_websocket_outcome(tv_websocket *websocket, tv_error *error) {
    join(websocket);
    *error = websocket->failure;
    return error->code == TV_OK;
}
