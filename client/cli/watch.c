#include "client/cli/commands.h"
#include "client/cli/connection.h"
#include "client/cli/display.h"
#include "client/cli/frame/report.h"
#include "client/cli/frame/text.h"
#include "client/cli/interrupt.h"
#include "client/cli/watch_table.h"
#include "proto/times.h"

#include <errno.h>
#include <poll.h>
#include <string.h>
#include <unistd.h>

enum { WAKE_MS = 100 };
#define REDRAW_S 0.25
#define PLAIN_REDRAW_S 2.0 /* where each table is printed below the last */
#define ABSENCE_S 3.0      /* without a connection for this long, the user is told */
#define MISSED_BEATS 5

typedef struct {
    const char *from;
    int format;
    bool alerts;
    uint64_t count;
    double duration_s;
    cli_connection connection;
} watch_options;

static const cli_flag flags[] = {
    {"from", "ENDPOINT", CLI_TEXT, offsetof(watch_options, from),
     "the daemon's publishing socket (default: the one that --control names, "
     "else " TV_DEFAULT_PUBLISH ")",
     NULL},
    CLI_FORMAT_FLAG(offsetof(watch_options, format)),
    {"alerts", NULL, CLI_SWITCH, offsetof(watch_options, alerts),
     "print alerts, as JSON Lines, in place of estimates", NULL},
    {"count", "N", CLI_COUNT, offsetof(watch_options, count), "stop after N messages", NULL},
    {"duration", "DURATION", CLI_DURATION, offsetof(watch_options, duration_s),
     "stop after this long", NULL},
    {0},
};

/* Times are monotonic seconds. */
typedef struct {
    const watch_options *options;
    char endpoint[TV_PLACE_SIZE];
    tickvol_subscriber *subscriber;
    cli_watch_table watch_table;
    bool as_table, unhealthy, absence_told;
    uint64_t printed;
    double started_s, heard_s, connected_s, next_draw_s, beat_interval_s;
} watcher;

static int subscribe(watcher *self, cli_words symbols) {
    const tickvol_kind kind = self->options->alerts ? TICKVOL_ALERT : TICKVOL_ESTIMATE;
    tickvol_keys *keys;
    const int key_status = cli_load_keys(&self->options->connection, &keys);
    if (key_status)
        return key_status;
    tickvol_status status = tickvol_subscriber_open(self->endpoint, keys, &self->subscriber);
    tickvol_keys_free(keys);
    if (!status && !symbols.count)
        status = tickvol_subscriber_add(self->subscriber, kind, NULL);
    for (size_t i = 0; !status && i < symbols.count; i++)
        status = tickvol_subscriber_add(self->subscriber, kind, symbols.items[i]);
    if (!status)
        status = tickvol_subscriber_add(self->subscriber, TICKVOL_HEARTBEAT, NULL);
    return status ? cli_client_failure(status) : CLI_SUCCESS;
}

static int take(watcher *self, tickvol_message *message) {
    self->heard_s = tv_monotonic_now_s();
    const tickvol_kind kind = tickvol_message_kind(message);
    if (kind == TICKVOL_HEARTBEAT) {
        self->unhealthy = tickvol_message_number(message, "healthy") == 0;
        self->beat_interval_s = tickvol_message_number(message, "interval");
        return CLI_SUCCESS;
    }
    bool fresh = true;
    if (kind == TICKVOL_ESTIMATE && !cli_watch_table_note(&self->watch_table, message, &fresh))
        return cli_fail("out of memory");
    self->printed += fresh;
    if (fresh && !self->as_table)
        puts(tickvol_message_json(message));
    return CLI_SUCCESS;
}

static const char *condition_of(const watcher *self) {
    if (!tickvol_subscriber_is_connected(self->subscriber))
        return "waiting for a daemon";
    if (self->beat_interval_s > 0 &&
        tv_monotonic_now_s() - self->heard_s > MISSED_BEATS * self->beat_interval_s)
        return "the daemon has stopped responding";
    if (self->unhealthy)
        return "the daemon is unhealthy: see tickvol status";
    return self->watch_table.count ? "connected" : "no estimates yet: try tickvol feed FILE";
}

static void draw(watcher *self) {
    char footer[256];
    snprintf(footer, sizeof footer, "%s (%.120s)", condition_of(self), self->endpoint);
    cli_watch_table_draw(&self->watch_table, footer);
    fflush(stdout);
    self->next_draw_s =
        tv_monotonic_now_s() + (cli_is_terminal(STDOUT_FILENO) ? REDRAW_S : PLAIN_REDRAW_S);
}

/* Whether whoever read our output, such as head, has gone. */
static bool output_is_closed(void) {
    struct pollfd output = {.fd = STDOUT_FILENO};
    return poll(&output, 1, 0) > 0;
}

/* Called just after a wait has timed out, while the library's error says why. */
static int note_silence(watcher *self) {
    const double timeout_s = self->options->connection.timeout_s;
    if (timeout_s > 0 && tv_monotonic_now_s() - self->heard_s > timeout_s)
        return cli_client_failure(TICKVOL_TIMEOUT);
    if (tickvol_subscriber_is_connected(self->subscriber)) {
        self->connected_s = tv_monotonic_now_s();
        self->absence_told = false;
    } else if (!self->as_table && !self->absence_told &&
               tv_monotonic_now_s() - self->connected_s > ABSENCE_S) {
        cli_remark("still waiting: %s", tickvol_error());
        self->absence_told = true;
    }
    return CLI_SUCCESS;
}

static bool is_done(const watcher *self) {
    const watch_options *options = self->options;
    return cli_interrupted() || (options->count && self->printed >= options->count) ||
           (options->duration_s > 0 &&
            tv_monotonic_now_s() - self->started_s >= options->duration_s);
}

static int follow(watcher *self) {
    int status = CLI_SUCCESS;
    while (!status && !is_done(self)) {
        /* Output is flushed whenever nothing is waiting, and buffered in a burst. */
        tickvol_message *message;
        tickvol_status got = tickvol_subscriber_next(self->subscriber, 0, &message);
        if (got == TICKVOL_TIMEOUT && fflush(stdout) == 0)
            got = tickvol_subscriber_next(self->subscriber, WAKE_MS, &message);
        if (ferror(stdout))
            return cli_fail("cannot write to standard output: %s", strerror(errno));
        if (got == TICKVOL_TIMEOUT && output_is_closed())
            break;
        if (got == TICKVOL_OK)
            status = take(self, message);
        else if (got == TICKVOL_TIMEOUT)
            status = note_silence(self);
        else if (got != TICKVOL_INTERRUPTED)
            status = cli_client_failure(got);
        if (!status && self->as_table && tv_monotonic_now_s() >= self->next_draw_s)
            draw(self);
    }
    if (!status && self->as_table)
        draw(self);
    return status;
}

static int run(const void *given, cli_words symbols) {
    const watch_options *options = given;
    watcher self = {.options = options,
                    .as_table = !options->alerts && cli_wants_table(options->format)};
    self.started_s = self.heard_s = self.connected_s = tv_monotonic_now_s();
    self.next_draw_s = self.started_s + REDRAW_S;
    if (self.as_table)
        setvbuf(stdout, NULL, _IOFBF, 0); /* a table drawn in one write does not flicker */
    int status = cli_locate(&options->connection, "publish", options->from, TV_DEFAULT_PUBLISH,
                            self.endpoint);
    if (!status)
        status = subscribe(&self, symbols);
    if (!status) {
        cli_catch_interrupts();
        status = follow(&self);
    }
    tickvol_subscriber_close(self.subscriber);
    cli_watch_table_free(&self.watch_table);
    return status;
}

const cli_command cli_watch_command = {
    .name = "watch",
    .operands = "[SYMBOL...]",
    .summary = "follow the daemon's estimates as they come",
    .description =
        "Follows the estimates of the named symbols, or of all, starting with each "
        "one's latest. On a terminal it is a live table of annual volatility, for the next "
        "trading day and for now; in a pipe, one JSON object a line. It goes on across "
        "restarts of the daemon, until it is interrupted.",
    .example = "tickvol watch\ntickvol watch AAPL MSFT | jq .vol",
    .max_operands = CLI_ANY_NUMBER,
    .options_size = sizeof(watch_options),
    .groups = {{"Options", flags, 0}, CLI_CONNECTION_GROUP(offsetof(watch_options, connection))},
    .run = run,
};
