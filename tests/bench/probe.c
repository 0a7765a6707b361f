/* Times each tick to the message that bears its time: probe IN OUT SYMBOLS SKIPPED COUNT RATE
 *
 * RATE is in ticks a second, each a JSON message. 0 finds the full load, by keeping a window of
 * ticks on their way in binary batches.
 * Prints how many came back, their rate, and the median and 99th percentile in microseconds. */
#include "proto/batch.h"
#include "proto/times.h"
#include "tests/bench/market.h"

#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <time.h>
#include <zmq.h>

enum {
    BATCH = 250,
    WINDOW = 8000,
    SETTLE_NS = 300000000,
    WINDOW_PAUSE_NS = 500000,
    QUIET_MS = 1000
};

typedef struct {
    void *socket;
    int64_t first_ns, gap_ns;
    uint64_t count;
    int64_t *sent_ns, *heard_ns; /* by the tick's number; each is written by one thread */
    atomic_uint_fast64_t newest;
} run;

static void sleep_until(int64_t time_ns) {
    const struct timespec until = {time_ns / TV_NS_PER_S, time_ns % TV_NS_PER_S};
    clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &until, NULL);
}

static void *listen_for_answers(void *given) {
    static const char label[] = "\"time\":";
    run *self = given;
    char text[MARKET_JSON_SIZE];
    uint64_t heard = 0;
    int64_t answered_ns = tv_monotonic_now_ns(); /* heartbeats must not keep us here */
    for (int size; (size = zmq_recv(self->socket, text, sizeof text - 1, 0)) >= 0;) {
        if (size > 0 && text[0] == 'v') /* the topic of an estimate */
            continue;
        const int64_t now_ns = tv_monotonic_now_ns();
        if (now_ns - answered_ns > QUIET_MS * INT64_C(1000000))
            break;
        text[(size_t)size < sizeof text ? (size_t)size : sizeof text - 1] = '\0';
        const char *at = strncmp(text, "{\"symbol\"", 9) == 0 ? strstr(text, label) : NULL;
        int64_t time_ns;
        at = at ? at + strlen(label) : NULL;
        if (!at || !tv_time_parse(at, strcspn(at, ","), TV_UNIT_S, &time_ns) ||
            time_ns < self->first_ns)
            continue;
        const uint64_t number = (uint64_t)((time_ns - self->first_ns) / self->gap_ns);
        require(number < self->count, "a message bears a time that was never sent");
        self->heard_ns[number] = answered_ns = now_ns;
        self->newest = number;
        if (++heard == self->count)
            break;
    }
    return NULL;
}

static void send_paced(run *self, market *ticks, void *socket, uint64_t rate) {
    const int64_t start_ns = tv_monotonic_now_ns();
    for (uint64_t i = 0; i < self->count; i++) {
        char text[MARKET_JSON_SIZE];
        const size_t size = market_next_json(ticks, text);
        const int64_t due_ns = start_ns + (int64_t)(i * TV_NS_PER_S / rate);
        if (tv_monotonic_now_ns() < due_ns)
            sleep_until(due_ns);
        self->sent_ns[i] = tv_monotonic_now_ns();
        require(zmq_send(socket, text, size, 0) >= 0, "cannot send");
    }
}

static void send_full_load(run *self, market *ticks, void *socket) {
    tv_batch batch = {0};
    for (uint64_t i = 0; i < self->count; tv_batch_clear(&batch)) {
        while (i > self->newest + WINDOW) {
            require(tv_monotonic_now_ns() - self->sent_ns[i - 1] < 10 * TV_NS_PER_S, "no answers");
            sleep_until(tv_monotonic_now_ns() + WINDOW_PAUSE_NS);
        }
        for (const int64_t now_ns = tv_monotonic_now_ns();
             i < self->count && batch.count < BATCH;) {
            const market_tick tick = market_next(ticks);
            tv_batch_add(
                &batch, tick.symbol,
                &(tv_tick){.kind = TV_TICK_PRICE, .time_ns = tick.time_ns, .price = tick.price});
            self->sent_ns[i++] = now_ns;
        }
        require(!batch.frame.failed && zmq_send(socket, batch.frame.data, batch.frame.size, 0) >= 0,
                "cannot send");
    }
    tv_bytes_free(&batch.frame);
}

static int compare(const void *a, const void *b) {
    return (*(const int64_t *)a > *(const int64_t *)b) -
           (*(const int64_t *)a < *(const int64_t *)b);
}

static void report(const run *self) {
    int64_t *delays_ns = self->heard_ns, last_ns = 0;
    size_t count = 0;
    for (size_t i = 0; i < self->count; i++)
        if (self->heard_ns[i]) {
            last_ns = self->heard_ns[i] > last_ns ? self->heard_ns[i] : last_ns;
            delays_ns[count++] = self->heard_ns[i] - self->sent_ns[i];
        }
    require(count > 0, "nothing came back");
    qsort(delays_ns, count, sizeof *delays_ns, compare);
    const size_t median = count / 2, tail = count * 99 / 100;
    printf("%zu %.0f %.1f %.1f\n", count,
           (double)count * 1e9 / (double)(last_ns - self->sent_ns[0]),
           (double)delays_ns[median] / 1e3, (double)delays_ns[tail] / 1e3);
}

int main(int argc, char **argv) {
    require(argc == 7, "usage: probe IN OUT SYMBOLS SKIPPED COUNT RATE");
    market ticks = market_open(count_argument(argv[3]), count_argument(argv[4]));
    run self = {.socket = open_socket(ZMQ_SUB, argv[2]),
                .first_ns = 1000 * (MARKET_START_US + (int64_t)ticks.made * ticks.gap_us),
                .gap_ns = 1000 * ticks.gap_us,
                .count = count_argument(argv[5])};
    self.sent_ns = calloc(self.count, sizeof(int64_t));
    self.heard_ns = calloc(self.count, sizeof(int64_t));
    require(self.sent_ns && self.heard_ns, "out of memory");
    const int quiet_ms = QUIET_MS;
    zmq_setsockopt(self.socket, ZMQ_RCVTIMEO, &quiet_ms, sizeof quiet_ms);
    void *socket = open_socket(ZMQ_XPUB, argv[1]);
    pthread_t listener;
    require(pthread_create(&listener, NULL, listen_for_answers, &self) == 0, "cannot start");
    prctl(PR_SET_TIMERSLACK, 1); /* or ticks would go out in bunches */
    sleep_until(tv_monotonic_now_ns() + SETTLE_NS);
    const uint64_t rate = count_argument(argv[6]);
    if (rate)
        send_paced(&self, &ticks, socket, rate);
    else
        send_full_load(&self, &ticks, socket);
    pthread_join(listener, NULL);
    report(&self);
    free(self.sent_ns);
    free(self.heard_ns);
    free(ticks.symbols);
    return 0;
}
