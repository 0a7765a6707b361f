#include "client/cli/delivery.h"

#include "client/cli/frame/host.h"
#include "client/cli/frame/report.h"
#include "client/cli/interrupt.h"
#include "client/lib/feed.h"
#include "proto/base/json.h"
#include "proto/times.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum { WAKE_MS = 200 };
/* Seconds without an answer, unless --timeout is given. A daemon that is connected but silent has
 * a full disk or a backlog, and is waited for without end. */
#define NEVER_SEEN_S 5.0
#define RESTART_S 60.0
#define INTERRUPTED_S 2.0
#define REMARK_S 3.0

struct cli_delivery {
    tickvol_feed *feed;
    cli_input *input;
    double timeout_s;
    int64_t started_ns, progress_ns;
    uint64_t added, answered_then;
    uint64_t refusals; /* of every kind */
    uint64_t known;    /* of those, ticks that the daemon had from an earlier run */
    uint64_t no_room;  /* and sound ticks that it could not take */
    bool silence_told, stopped;
    uint64_t lines[TICKVOL_FEED_WINDOW]; /* by the tick's number */
};

static uint64_t count(const cli_delivery *self, tickvol_count which) {
    return tickvol_feed_count(self->feed, which);
}

static bool is(const char *code, tv_verdict verdict) {
    return strcmp(code, tv_verdict_name(verdict)) == 0;
}

static void note_refusal(void *context, uint64_t number, const char *symbol, const char *code,
                         const char *reason) {
    (void)symbol;
    cli_delivery *self = context;
    /* Old ticks at the very start are the part that was fed before, and no fault of the file's. */
    const bool none_taken = number == self->refusals++ + count(self, TICKVOL_COUNT_REPEATED);
    if (none_taken && (is(code, TV_LATE) || is(code, TV_DUPLICATE))) {
        self->known++;
        return;
    }
    self->no_room += is(code, TV_TOO_MANY_SYMBOLS) || is(code, TV_NO_MEMORY);
    self->stopped |=
        !cli_input_refuse(self->input, self->lines[number % TICKVOL_FEED_WINDOW], reason);
}

int cli_delivery_open(const cli_connection *connection, const char *endpoint, cli_input *input,
                      cli_delivery **delivery) {
    cli_delivery *self = *delivery = calloc(1, sizeof *self);
    if (!self)
        return cli_fail("out of memory");
    self->input = input;
    self->timeout_s = connection->timeout_s;
    self->started_ns = self->progress_ns = tv_monotonic_now_ns();
    tickvol_keys *keys;
    const int key_status = cli_load_keys(connection, &keys);
    if (key_status)
        return key_status;
    const tickvol_status status = tickvol_feed_open(endpoint, keys, &self->feed);
    tickvol_keys_free(keys);
    if (status)
        return cli_client_failure(status);
    tickvol_feed_set_timeout(self->feed, WAKE_MS);
    tickvol_feed_on_refusal(self->feed, note_refusal, self);
    return CLI_SUCCESS;
}

void cli_delivery_close(cli_delivery *delivery) {
    if (delivery)
        tickvol_feed_close(delivery->feed);
    free(delivery);
}

static bool is_too_long(const cli_delivery *self, double silence_s) {
    if (cli_interrupted())
        return silence_s > INTERRUPTED_S;
    if (self->timeout_s > 0)
        return silence_s > self->timeout_s;
    return !cli_input_is_live(self->input) && !tickvol_feed_is_connected(self->feed) &&
           silence_s > (count(self, TICKVOL_COUNT_CONNECTIONS) ? RESTART_S : NEVER_SEEN_S);
}

/* Whether to go on after a call that gave `status`. While ticks are pending, a call that found
 * nothing more to do has left the reason in tickvol_error. */
static bool persevere(cli_delivery *self, tickvol_status status) {
    if (status != TICKVOL_OK && status != TICKVOL_TIMEOUT && status != TICKVOL_INTERRUPTED) {
        cli_client_failure(status);
        return false;
    }
    const int64_t now_ns = tv_monotonic_now_ns();
    const uint64_t pending = count(self, TICKVOL_COUNT_PENDING), answered = self->added - pending;
    if (!pending || answered != self->answered_then) {
        if (self->silence_told)
            cli_remark("the daemon is answering again");
        self->silence_told = false;
        self->answered_then = answered;
        self->progress_ns = now_ns;
    }
    const double silence_s = (double)(now_ns - self->progress_ns) / TV_NS_PER_S;
    if (is_too_long(self, silence_s)) {
        cli_client_failure(TICKVOL_TIMEOUT);
        return false;
    }
    const bool seen = count(self, TICKVOL_COUNT_CONNECTIONS) > 0;
    if (silence_s > REMARK_S && !self->silence_told && (seen || cli_input_is_live(self->input))) {
        cli_remark("waiting, with nothing lost: %s",
                   tickvol_feed_is_connected(self->feed)
                       ? "the daemon is not acknowledging; tickvol status may say why"
                   : seen ? "the daemon has gone away"
                          : tickvol_error());
        self->silence_told = true;
    }
    return !self->stopped;
}

bool cli_delivery_add(cli_delivery *delivery, const tv_row *row) {
    if (!cli_delivery_is_pending(delivery))
        delivery->progress_ns = tv_monotonic_now_ns();
    for (tickvol_status status; (status = tv_feed_tick(delivery->feed, row->symbol, &row->tick));)
        if (!persevere(delivery, status))
            return false;
    delivery->lines[delivery->added++ % TICKVOL_FEED_WINDOW] = row->line;
    return !delivery->stopped;
}

bool cli_delivery_send(cli_delivery *delivery) {
    return persevere(delivery, tickvol_feed_send(delivery->feed));
}

bool cli_delivery_flush(cli_delivery *delivery) {
    while (cli_delivery_is_pending(delivery))
        if (!persevere(delivery, tickvol_feed_flush(delivery->feed)))
            return false;
    return true;
}

bool cli_delivery_is_pending(const cli_delivery *delivery) {
    return count(delivery, TICKVOL_COUNT_PENDING) > 0;
}

static void tell_host(const cli_delivery *self, tv_bytes *out) {
    tv_open_object(out, NULL);
    tv_member_count(out, "ticks", self->added);
    tv_member_count(out, "accepted", count(self, TICKVOL_COUNT_ACCEPTED));
    tv_close_object(out);
}

bool cli_delivery_report(const cli_delivery *delivery, bool quiet) {
    if (cli_get_host())
        tell_host(delivery, &cli_get_host()->output);
    const uint64_t known = delivery->known, repeated = count(delivery, TICKVOL_COUNT_REPEATED);
    const uint64_t pending = count(delivery, TICKVOL_COUNT_PENDING);
    const double elapsed_s = (double)(tv_monotonic_now_ns() - delivery->started_ns) / TV_NS_PER_S;
    if (!count(delivery, TICKVOL_COUNT_CONNECTIONS))
        return !pending;
    if (!quiet)
        cli_remark("%" PRIu64 " of %" PRIu64 " ticks accepted in %.1f s",
                   count(delivery, TICKVOL_COUNT_ACCEPTED), delivery->added, elapsed_s);
    if (!quiet && known)
        cli_remark("%" PRIu64 " were late or duplicate: the daemon was already past them", known);
    if (!quiet && repeated)
        cli_remark("%" PRIu64 " more had reached the daemon before a connection was lost",
                   repeated);
    if (pending)
        cli_fail("%" PRIu64 " ticks were not acknowledged; it is safe to feed them again", pending);
    if (delivery->no_room)
        cli_fail("the daemon had no room for %" PRIu64 " ticks", delivery->no_room);
    return !pending && !delivery->no_room;
}
