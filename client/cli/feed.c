#include "client/cli/commands.h"
#include "client/cli/delivery.h"
#include "client/cli/frame/report.h"
#include "client/cli/interrupt.h"
#include "proto/times.h"

#include <math.h>
#include <poll.h>
#include <stdio.h>

/* How long a wait for something else may last before the daemon is attended to. */
enum { PENDING_WAKE_MS = 5, IDLE_WAKE_MS = 250 };
/* A pipe may never end. Its past is over once it is this near the present, or this long silent. */
enum { PRESENT_S = 60, PAST_OVER_S = 10 };

typedef struct {
    const char *to, *prefix;
    double speed, max_pause_s;
    bool backfill, no_backfill, replace, quiet;
    cli_input_options input;
    cli_connection connection;
} feed_options;

static const cli_flag flags[] = {
    {"to", "ENDPOINT", CLI_TEXT, offsetof(feed_options, to),
     "the daemon's feed socket (default: the one that --control names, else " TV_DEFAULT_FEED ")",
     NULL},
    {"speed", "X", CLI_NUMBER, offsetof(feed_options, speed),
     "replay at X times real time, where otherwise it goes as fast as it can", NULL},
    {"max-pause", "DURATION", CLI_DURATION, offsetof(feed_options, max_pause_s),
     "with --speed, wait no longer than this for a tick, so that nights pass quickly", NULL},
    {"backfill", NULL, CLI_SWITCH, offsetof(feed_options, backfill),
     "also fill the holes among a symbol's ticks, such as an outage leaves", NULL},
    {"no-backfill", NULL, CLI_SWITCH, offsetof(feed_options, no_backfill),
     "refuse rows from before a symbol's first tick, which are otherwise backfilled", NULL},
    {"replace", NULL, CLI_SWITCH, offsetof(feed_options, replace),
     "over the span of each symbol in the file, the file is the truth", NULL},
    {"prefix", "TEXT", CLI_TEXT, offsetof(feed_options, prefix),
     "put this before each symbol, as in --prefix binance:", NULL},
    {"quiet", NULL, CLI_SWITCH, offsetof(feed_options, quiet), "leave out the closing count", NULL},
    {0},
};

typedef struct {
    const feed_options *options;
    cli_input *input;
    cli_delivery *delivery;
    bool started;
    int64_t newest_ns;   /* of the ticks so far */
    double idle_since_s; /* monotonic: when the pipe was first found idle after a tick, or 0 */
    double due_s;        /* monotonic: when that one was to go out */
} feeder;

static int wake_ms(const feeder *self) {
    return cli_delivery_is_pending(self->delivery) ? PENDING_WAKE_MS : IDLE_WAKE_MS;
}

static bool wait_until_due(feeder *self, int64_t time_ns) {
    const feed_options *options = self->options;
    const double pause_s =
        fmax((double)time_ns - (double)self->newest_ns, 0) / TV_NS_PER_S / options->speed;
    if (!self->started)
        self->due_s = tv_monotonic_now_s();
    else
        self->due_s += options->max_pause_s > 0 ? fmin(pause_s, options->max_pause_s) : pause_s;
    for (double left_s; (left_s = self->due_s - tv_monotonic_now_s()) > 0 && !cli_interrupted();) {
        if (!cli_delivery_send(self->delivery))
            return false;
        poll(NULL, 0, (int)fmin(ceil(1000 * left_s), wake_ms(self)));
    }
    return true;
}

/* Only the daemon can judge such a tick. Under --strict nothing follows it until it has. */
static bool is_doubtful(const feeder *self, const tv_row *row) {
    const tv_tick *tick = &row->tick;
    if (self->started && tick->time_ns < self->newest_ns && row->symbol_index == 0)
        return true;
    switch (tick->kind) {
    case TV_TICK_RETURN:
        return fabs(tick->change.log_return) > TV_RETURN_MAX;
    case TV_TICK_QUOTE:
        return fmin(tick->quote.bid, tick->quote.ask) <= 0;
    case TV_TICK_PRICE:
    case TV_TICK_OPTION:
    case TV_TICK_BAR:
        break;
    }
    return tv_tick_price(tick) <= 0;
}

static bool forward(feeder *self, const tv_row *row) {
    if (self->options->speed > 0 && !wait_until_due(self, row->tick.time_ns))
        return false;
    tv_row named = *row;
    char symbol[TV_SYMBOL_MAX + 1];
    if (self->options->prefix) {
        named.symbol = symbol;
        if (snprintf(symbol, sizeof symbol, "%s%s", self->options->prefix, row->symbol) >
            TV_SYMBOL_MAX)
            return cli_input_refuse(
                self->input, row->line,
                "with --prefix its symbol is over 64 bytes: give a shorter one");
    }
    if (!cli_delivery_add(self->delivery, &named))
        return false;
    if (self->options->input.strict && is_doubtful(self, row) &&
        !cli_delivery_flush(self->delivery))
        return false;
    if (!self->started || row->tick.time_ns > self->newest_ns)
        self->newest_ns = row->tick.time_ns;
    self->started = true;
    self->idle_since_s = 0;
    return true;
}

static bool pass_time(feeder *self) {
    const double now_s = tv_monotonic_now_s();
    if (self->idle_since_s == 0)
        self->idle_since_s = now_s;
    const bool past_is_over = now_s - self->idle_since_s > PAST_OVER_S ||
                              self->newest_ns > tv_time_now_ns() - PRESENT_S * TV_NS_PER_S;
    return past_is_over && cli_delivery_has_past(self->delivery)
               ? cli_delivery_backfill(self->delivery)
               : cli_delivery_send(self->delivery);
}

/* What was read is delivered even if the reading stops short, but half a past is not. */
static bool transfer(feeder *self) {
    tv_read_status status = TV_READ_TICK;
    const bool live = cli_input_is_live(self->input);
    while (status != TV_READ_END && status != TV_READ_FAILED && (live || !cli_interrupted())) {
        tv_row row;
        status = cli_input_next(self->input, &row, status == TV_READ_IDLE ? wake_ms(self) : 0);
        if (status == TV_READ_TICK && !forward(self, &row))
            return false;
        if (status == TV_READ_IDLE && !pass_time(self))
            return false;
    }
    if (!cli_delivery_flush(self->delivery) ||
        (status == TV_READ_END && !cli_delivery_backfill(self->delivery)))
        return false;
    if (status != TV_READ_END && cli_interrupted() && !live)
        cli_fail("interrupted; feeding the same file again goes on from here");
    return status == TV_READ_END;
}

static bool choose_backfill(const feeder *self) {
    const feed_options *options = self->options;
    if (cli_input_is_live(self->input) && options->no_backfill)
        return true;
    return cli_delivery_set_backfill(self->delivery,
                                     options->backfill      ? TICKVOL_BACKFILL_HOLES
                                     : options->no_backfill ? TICKVOL_BACKFILL_NONE
                                                            : TICKVOL_BACKFILL_PAST,
                                     options->replace);
}

static int run(const void *given, cli_words operands) {
    const feed_options *options = given;
    if (options->speed < 0)
        return cli_misuse("--speed cannot be negative");
    if (options->backfill && options->no_backfill)
        return cli_misuse("give --backfill or --no-backfill, not both");
    if (options->replace && options->no_backfill)
        return cli_misuse("give --replace or --no-backfill, not both");
    if (options->prefix && *options->prefix && cli_check_symbol(options->prefix))
        return CLI_MISUSE;
    feeder self = {.options = options};
    char endpoint[TV_PLACE_SIZE];
    int status = cli_input_open(operands.items[0], &options->input, &self.input);
    if (!status)
        status = cli_locate(&options->connection, "feed", options->to, TV_DEFAULT_FEED, endpoint);
    if (!status)
        status = cli_delivery_open(&options->connection, endpoint, self.input, &self.delivery);
    if (!status) {
        cli_catch_interrupts();
        const bool transferred = choose_backfill(&self) && transfer(&self);
        if (!cli_delivery_report(self.delivery, options->quiet) || !transferred)
            status = CLI_FAILURE;
    }
    cli_delivery_close(self.delivery);
    const int input_status = cli_input_finish(self.input);
    return status ? status : input_status;
}

const cli_command cli_feed_command = {
    .name = "feed",
    .operands = "FILE",
    .summary = "send a file, a pipe or an exchange's feed to the daemon",
    .description =
        "Sends every tick of a file or a pipe to the daemon, and succeeds once all are on its "
        "disk. A line from a pipe goes out at once. Feeding a file twice, or again after an "
        "interruption, gives the state of feeding it once.\n"
        "Rows from before a symbol's first tick are backfilled, while its live ticks go on. Rows "
        "for a time that it has are compared with its kept bars, and those that differ need "
        "--replace. It "
        "ends with a count of what was accepted, backfilled and refused. If nothing was taken, and "
        "the daemon did not have it all already, that is a failure.\n"
        "If the daemon goes away, what it had not acknowledged is sent again, in order, when it "
        "returns. Unless --timeout is given, it has 5 seconds to be there at first, and a minute "
        "to come back.\n"
        "FILE may be a websocket's URL. The link is then kept up, and the daemon waited for, until "
        "an interrupt.",
    .example = "tickvol feed trades.csv --symbol IBM --speed 60\n"
               "tickvol feed wss://ws.kraken.com/v2 --symbols BTC/USD,ETH/USD",
    .min_operands = 1,
    .max_operands = 1,
    .options_size = sizeof(feed_options),
    .groups = {{"Options", flags, 0},
               CLI_INPUT_GROUP(offsetof(feed_options, input)),
               CLI_LIVE_GROUP(offsetof(feed_options, input)),
               CLI_CONNECTION_GROUP(offsetof(feed_options, connection))},
    .run = run,
};
