#include "client/cli/delivery.h"

#include "client/cli/frame/host.h"
#include "client/cli/frame/report.h"
#include "client/cli/interrupt.h"
#include "client/lib/feed.h"
#include "proto/base/json.h"
#include "proto/times.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { WAKE_MS = 200, REASON_SIZE = 256, REMARKS_MAX = 20 };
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
    uint64_t added, answered_then, past_then, remarks;
    uint64_t refusals; /* of every kind */
    uint64_t known;    /* of those, ticks that the daemon had from an earlier run */
    uint64_t no_room;  /* and sound ticks that it could not take */
    /* A backfill's refusals, whose lines are no longer known, by verdict. */
    struct {
        uint64_t count;
        char reason[REASON_SIZE];
    } of_past[TV_VERDICT_COUNT];
    bool is_backfilling, replaces;
    bool silence_told, stopped;
    uint64_t lines[TICKVOL_FEED_WINDOW]; /* by the tick's number */
};

static uint64_t count(const cli_delivery *self, tickvol_count which) {
    return tickvol_feed_count(self->feed, which);
}

static bool is(const char *code, tv_verdict verdict) {
    return strcmp(code, tv_verdict_name(verdict)) == 0;
}

static void note_refusal_of_past(cli_delivery *self, const char *code, const char *reason) {
    tv_verdict verdict = TV_VERDICT_COUNT - 1;
    while (verdict > TV_ACCEPTED && !is(code, verdict))
        verdict--;
    if (!self->of_past[verdict].count++)
        snprintf(self->of_past[verdict].reason, REASON_SIZE, "%s", reason);
    if (cli_input_is_strict(self->input) && !self->stopped) {
        cli_fail("a row of the backfill was refused: %s", reason);
        self->stopped = true;
    }
}

static void note_refusal(void *context, uint64_t number, const char *symbol, const char *code,
                         const char *reason) {
    (void)symbol;
    cli_delivery *self = context;
    if (number == TICKVOL_NO_NUMBER) {
        note_refusal_of_past(self, code, reason);
        return;
    }
    /* Old ticks at the very start are the part that was fed before, and no fault of the file's,
     * unless the feed has found that the daemon lacks them. */
    const uint64_t before =
        self->refusals++ + count(self, TICKVOL_COUNT_REPEATED) + count(self, TICKVOL_COUNT_KNOWN);
    const bool is_daemons = strcmp(reason, tv_verdict_reason(TV_LATE)) == 0;
    if (is(code, TV_DUPLICATE) || (number <= before && is(code, TV_LATE) && is_daemons)) {
        self->known++;
        return;
    }
    self->no_room += is(code, TV_TOO_MANY_SYMBOLS) || is(code, TV_NO_MEMORY);
    self->stopped |=
        !cli_input_refuse(self->input, self->lines[number % TICKVOL_FEED_WINDOW], reason);
}

static void note_remark(void *context, const char *symbol, const char *remark) {
    cli_delivery *self = context;
    if (self->remarks++ < REMARKS_MAX)
        cli_warn("%s: %s", symbol, remark);
    self->stopped |= cli_input_is_strict(self->input) && count(self, TICKVOL_COUNT_DIFFERENT);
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
    tickvol_feed_on_remark(self->feed, note_remark, self);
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
    const uint64_t pending = count(self, TICKVOL_COUNT_PENDING) +
                             (self->is_backfilling ? count(self, TICKVOL_COUNT_PAST) : 0);
    const uint64_t answered = self->added - pending;
    const uint64_t past = count(self, TICKVOL_COUNT_PAST);
    if (!pending || answered != self->answered_then || past != self->past_then) {
        if (self->silence_told)
            cli_remark("the daemon is answering again");
        self->silence_told = false;
        self->answered_then = answered;
        self->past_then = past;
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
    for (uint64_t most = 0; cli_delivery_is_pending(delivery);) {
        const uint64_t left = count(delivery, TICKVOL_COUNT_PAST);
        most = left > most ? left : most;
        if (left)
            cli_progress("correcting the past", 1 - (double)left / (double)most);
        if (!persevere(delivery, tickvol_feed_flush(delivery->feed)))
            return false;
    }
    return true;
}

bool cli_delivery_set_backfill(cli_delivery *delivery, tickvol_backfill_mode mode, bool replaces) {
    tickvol_status status = tickvol_feed_set_backfill(delivery->feed, mode);
    delivery->replaces = replaces;
    /* An exchange begins with a snapshot of old trades, which are no past to be loaded. */
    if (!status && cli_input_is_live(delivery->input) && mode != TICKVOL_BACKFILL_HOLES &&
        !replaces)
        tv_feed_backfill_only_bars(delivery->feed);
    else if (!status)
        status = tickvol_feed_set_correction(delivery->feed,
                                             replaces ? TICKVOL_REPLACE : TICKVOL_COMPARE);
    return !status || !cli_client_failure(status);
}

bool cli_delivery_has_past(const cli_delivery *delivery) {
    return count(delivery, TICKVOL_COUNT_PAST) > 0;
}

bool cli_delivery_backfill(cli_delivery *delivery) {
    bool ok = cli_delivery_flush(delivery);
    const uint64_t total = count(delivery, TICKVOL_COUNT_PAST);
    char label[48];
    snprintf(label, sizeof label, "backfilling %" PRIu64 " ticks", total);
    delivery->is_backfilling = true;
    for (uint64_t left; ok && (left = count(delivery, TICKVOL_COUNT_PAST)) && !cli_interrupted();) {
        cli_progress(label, 1 - (double)left / (double)total);
        ok = persevere(delivery, tickvol_feed_backfill(delivery->feed));
    }
    delivery->is_backfilling = false;
    return ok;
}

bool cli_delivery_is_pending(const cli_delivery *delivery) {
    return count(delivery, TICKVOL_COUNT_PENDING) > 0;
}

static void tell_host(const cli_delivery *self, tv_bytes *out) {
    tv_open_object(out, NULL);
    tv_member_count(out, "ticks", self->added);
    tv_member_count(out, "accepted", count(self, TICKVOL_COUNT_ACCEPTED));
    tv_member_count(out, "backfilled", count(self, TICKVOL_COUNT_BACKFILLED));
    tv_member_count(out, "replaced", count(self, TICKVOL_COUNT_REPLACED));
    tv_member_count(out, "different", count(self, TICKVOL_COUNT_DIFFERENT));
    tv_close_object(out);
}

static void tell_counts(const cli_delivery *self) {
    const uint64_t backfilled = count(self, TICKVOL_COUNT_BACKFILLED);
    const uint64_t replaced = count(self, TICKVOL_COUNT_REPLACED);
    const uint64_t different = count(self, TICKVOL_COUNT_DIFFERENT);
    const uint64_t known = self->known + count(self, TICKVOL_COUNT_KNOWN);
    const uint64_t refused = count(self, TICKVOL_COUNT_REFUSED) - self->known - different;
    const uint64_t repeated = count(self, TICKVOL_COUNT_REPEATED);
    cli_remark("%" PRIu64 " of %" PRIu64 " ticks accepted in %.1f s",
               count(self, TICKVOL_COUNT_ACCEPTED), self->added,
               (double)(tv_monotonic_now_ns() - self->started_ns) / TV_NS_PER_S);
    if (backfilled)
        cli_remark("%" PRIu64 " backfilled: they were older than the daemon's latest", backfilled);
    if (replaced)
        cli_remark("%" PRIu64 " took the place of what the daemon had", replaced);
    if (different)
        cli_remark("%" PRIu64 " not taken, for the reasons above", different);
    if (known)
        cli_remark("%" PRIu64
                   " were late or duplicate: the daemon already has ticks for their time",
                   known);
    if (repeated)
        cli_remark("%" PRIu64 " more had reached the daemon before a connection was lost",
                   repeated);
    if (refused)
        cli_remark("%" PRIu64 " refused, for the reasons below", refused);
}

static bool tell_failures(const cli_delivery *self) {
    const uint64_t pending = count(self, TICKVOL_COUNT_PENDING),
                   past = count(self, TICKVOL_COUNT_PAST);
    const uint64_t taken =
        count(self, TICKVOL_COUNT_ACCEPTED) + count(self, TICKVOL_COUNT_BACKFILLED) +
        count(self, TICKVOL_COUNT_REPEATED) + count(self, TICKVOL_COUNT_REPLACED);
    const bool was_there =
        !count(self, TICKVOL_COUNT_MISSED) && (self->known || count(self, TICKVOL_COUNT_KNOWN));
    const bool is_lost =
        count(self, TICKVOL_COUNT_REFUSED) && !taken && !was_there && !self->stopped;
    if (pending)
        cli_fail("%" PRIu64 " ticks were not acknowledged; it is safe to feed them again", pending);
    if (past)
        cli_fail("the backfill was not finished, and each symbol has all of its part or none; feed "
                 "the file again");
    if (self->no_room)
        cli_fail("the daemon had no room for %" PRIu64 " ticks", self->no_room);
    else if (is_lost && !past)
        cli_fail("nothing was taken; the reasons given say what to do");
    const bool is_unreplaced = self->replaces && count(self, TICKVOL_COUNT_DIFFERENT);
    if (is_unreplaced && !is_lost)
        cli_fail("some symbols were not replaced; the reasons given say what to do");
    return !pending && !past && !self->no_room && !is_lost && !is_unreplaced && !self->stopped;
}

bool cli_delivery_report(const cli_delivery *delivery, bool quiet) {
    if (cli_get_host())
        tell_host(delivery, &cli_get_host()->output);
    if (!count(delivery, TICKVOL_COUNT_CONNECTIONS))
        return !cli_delivery_is_pending(delivery);
    if (delivery->remarks > REMARKS_MAX)
        cli_warn("%" PRIu64 " more such remarks are left out", delivery->remarks - REMARKS_MAX);
    if (!quiet)
        tell_counts(delivery);
    const bool ok = tell_failures(delivery);
    for (size_t i = 0; i < TV_VERDICT_COUNT; i++)
        if (delivery->of_past[i].count)
            cli_warn("skipped %" PRIu64 " of the backfill's rows: %s", delivery->of_past[i].count,
                     delivery->of_past[i].reason);
    return ok;
}
