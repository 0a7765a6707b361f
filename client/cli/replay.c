#include "client/cli/replay.h"

#include "client/cli/events.h"
#include "client/cli/frame/report.h"
#include "client/cli/frame/settings.h"
#include "client/cli/hours_warning.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* A file may list one symbol after another, so --every holds all its ticks, at about 80 bytes. */
enum { HELD_TICKS_MAX = 25000000 };
/* A longer run of multiples with no tick is a hole in the data, or a wild time. */
enum { IDLE_ANSWERS_MAX = 10000 };
enum { WILD_RUN_MAX = 8 }; /* as many ticks as an instrument can undo */
#define EVERY_MIN_S 1e-3
#define EVERY_MAX_S 1e9

const cli_flag cli_replay_flags[] = {
    {"file", "FILE", CLI_PATH, offsetof(cli_replay_options, file),
     "take the prices from this file; - is standard input", NULL},
    {"every", "DURATION", CLI_DURATION, offsetof(cli_replay_options, every_s),
     "answer at each multiple of this, and not only at the end", NULL},
    CLI_SET_FLAG(offsetof(cli_replay_options, settings)),
    CLI_EVENTS_FLAG(offsetof(cli_replay_options, events)),
    {0},
};

typedef struct {
    tv_tick tick;
    uint64_t line;
} held_tick;

typedef struct {
    cli_replay *replay;
    cli_input *input;
    tv_bytes all, out;
    cli_notes notes;
    size_t wanted, held;
} run;

int cli_replay_check(const cli_replay_options *options) {
    if (!options->file && (options->every_s > 0 || options->settings.count > 0))
        return cli_misuse("--every and --set need --file: the daemon has its own settings");
    if (!options->file && options->events.count > 0)
        return cli_misuse("--events needs --file: the daemon takes its own from events.files");
    if (options->every_s > 0 && (options->every_s < EVERY_MIN_S || options->every_s > EVERY_MAX_S))
        return cli_misuse("--every must be from 1ms to 30 years");
    return CLI_SUCCESS;
}

void cli_replay_fill(const cli_replay *replay, tv_panel *panel) {
    const tv_panel_facts *facts = tv_panel_describe(panel);
    for (const cli_series *one = replay->series; one < replay->series + replay->count; one++)
        for (size_t i = 0; one->instrument && i < facts->count; i++)
            if (strcmp(one->symbol, facts->symbols[i]) == 0)
                tv_panel_set(panel, i, one->instrument, false);
}

static int add_series(run *r, const char *symbol) {
    cli_replay *replay = r->replay;
    cli_series added = {
        .symbol = symbol, .reached_ns = INT64_MIN, .wanted = replay->symbols.count == 0};
    for (size_t i = 0; i < replay->symbols.count && !added.wanted; i++)
        added.wanted = strcmp(symbol, replay->symbols.items[i]) == 0;
    if ((r->wanted += added.wanted) > TV_PANEL_SYMBOLS_MAX)
        return cli_fail("%s has too many symbols: the limit is %d at a time, so name those wanted",
                        replay->options->file, TV_PANEL_SYMBOLS_MAX);
    cli_notes_add_symbol(&r->notes, replay->settings, symbol);
    tv_put_raw(&r->all, &added, sizeof added);
    replay->series = (cli_series *)r->all.data;
    replay->count = r->all.size / sizeof added;
    return r->all.failed ? cli_fail("out of memory") : CLI_SUCCESS;
}

static int push(run *r, cli_series *one, const held_tick *held) {
    if (!one->instrument &&
        !(one->instrument = tv_instrument_create(r->replay->settings, one->symbol)))
        return cli_fail("out of memory");
    bool updated;
    r->replay->is_unchanged = false;
    const tv_verdict verdict = tv_instrument_push(one->instrument, &held->tick, &updated);
    if (verdict == TV_ACCEPTED)
        cli_notes_tell_all(&r->notes, one->symbol, one->instrument);
    if (verdict == TV_ACCEPTED && r->replay->take)
        r->replay->take(r->replay, one->symbol, &held->tick);
    return verdict == TV_ACCEPTED ||
                   cli_input_refuse(r->input, held->line, tv_verdict_reason(verdict))
               ? CLI_SUCCESS
               : CLI_FAILURE;
}

static int hold(run *r, cli_series *one, const held_tick *held) {
    if (++r->held > HELD_TICKS_MAX)
        return cli_fail("--every takes at most %d ticks: name fewer symbols, or use bars",
                        HELD_TICKS_MAX);
    tv_put_raw(&one->waiting, held, sizeof *held);
    return one->waiting.failed ? cli_fail("out of memory") : CLI_SUCCESS;
}

static int read_all(run *r) {
    tv_row row;
    int status = CLI_SUCCESS;
    while (!status && cli_input_next(r->input, &row, -1) == TV_READ_TICK) {
        if (row.symbol_index == r->replay->count && (status = add_series(r, row.symbol)))
            break;
        cli_series *one = &r->replay->series[row.symbol_index];
        if (one->wanted)
            status = (r->replay->options->every_s > 0 ? hold : push)(
                r, one, &(held_tick){row.tick, row.line});
    }
    return status || cli_input_has_failed(r->input) ? CLI_FAILURE : CLI_SUCCESS;
}

/* When the symbol's next tick is due. If the times soon go back to where they were and go on from
 * there, its own is wild, and must not hold the others back: the instrument will undo it. */
static bool next_due(const cli_series *one, int64_t *due_ns) {
    const size_t left = one->waiting.size / sizeof(held_tick) - one->taken;
    if (left == 0)
        return false;
    const held_tick *next = (const held_tick *)one->waiting.data + one->taken;
    *due_ns = next->tick.time_ns;
    for (size_t i = 1; i <= WILD_RUN_MAX && i + 1 < left; i++) {
        const int64_t back_ns = next[i].tick.time_ns, on_ns = next[i + 1].tick.time_ns;
        if (one->reached_ns <= back_ns && back_ns <= on_ns && on_ns < *due_ns)
            *due_ns = back_ns;
    }
    return true;
}

/* Pushes every tick up to `time_ns`. `soonest_ns` becomes the next one's time, if there is one. */
static int push_until(run *r, int64_t time_ns, bool *more, int64_t *soonest_ns) {
    int status = CLI_SUCCESS;
    *more = false;
    *soonest_ns = INT64_MAX;
    for (size_t i = 0; i < r->replay->count; i++) {
        cli_series *one = &r->replay->series[i];
        int64_t due_ns;
        while (!status && next_due(one, &due_ns) && due_ns <= time_ns) {
            one->reached_ns = due_ns > one->reached_ns ? due_ns : one->reached_ns;
            status = push(r, one, (const held_tick *)one->waiting.data + one->taken++);
        }
        if (next_due(one, &due_ns) && due_ns <= *soonest_ns) {
            *more = true;
            *soonest_ns = due_ns;
        }
    }
    return status;
}

static int answer(run *r, const int64_t *time_ns, bool is_last) {
    cli_replay *replay = r->replay;
    tv_error error;
    const bool ok = replay->answer(replay, time_ns, &r->out, &error) &&
                    (!is_last || !replay->settle || replay->settle(replay, &r->out, &error));
    if (!ok && (is_last || error.code != TV_ERR_NOT_FOUND))
        return cli_fail("%s: %s", replay->options->file, error.message);
    replay->is_unchanged = true;
    if (r->out.size >= CLI_PRINTED_SIZE)
        cli_input_print(r->input, &r->out);
    return cli_input_has_failed(r->input) ? CLI_FAILURE : CLI_SUCCESS;
}

/* The first multiple that is not before `time_ns`, or the end of time. */
static int64_t round_up(int64_t time_ns, int64_t every_ns) {
    const int64_t past_ns = time_ns % every_ns;
    if (past_ns <= 0)
        return time_ns - past_ns;
    return time_ns > INT64_MAX - every_ns ? INT64_MAX : time_ns - past_ns + every_ns;
}

static int answer_each(run *r) {
    const int64_t every_ns = llround(r->replay->options->every_s * (double)TV_NS_PER_S);
    bool more;
    int64_t soonest_ns;
    int status = push_until(r, INT64_MIN, &more, &soonest_ns);
    if (!status && !more)
        return answer(r, NULL, true);
    for (int64_t time_ns = round_up(soonest_ns, every_ns); !status;) {
        status = push_until(r, time_ns, &more, &soonest_ns);
        if (!status)
            status = answer(r, &time_ns, !more);
        if (!more)
            break;
        const uint64_t idle = ((uint64_t)soonest_ns - (uint64_t)time_ns) / (uint64_t)every_ns;
        if (idle > IDLE_ANSWERS_MAX)
            cli_warn("no answers are given for %ju multiples of --every that have no tick",
                     (uintmax_t)idle);
        time_ns = round_up(idle > IDLE_ANSWERS_MAX ? soonest_ns : time_ns + 1, every_ns);
    }
    return status;
}

int cli_replay_run(cli_replay *replay) {
    run r = {.replay = replay};
    int status = cli_input_open(replay->options->file, replay->input_options, &r.input);
    if (!status)
        status = read_all(&r);
    if (!status && replay->count > 0)
        status = replay->options->every_s > 0 ? answer_each(&r) : answer(&r, NULL, true);
    if (status && replay->settle) /* the answers before a failure still stand */
        replay->settle(replay, &r.out, &(tv_error){0});
    if (r.input)
        cli_input_print(r.input, &r.out);
    for (size_t i = 0, warned = 0; i < replay->count; i++) {
        cli_warn_of_hours(replay->series[i].instrument, replay->series[i].symbol, &warned);
        tv_instrument_destroy(replay->series[i].instrument);
        tv_bytes_free(&replay->series[i].waiting);
    }
    cli_notes_finish(&r.notes);
    const int finished = cli_input_finish(r.input);
    tv_bytes_free(&r.all);
    tv_bytes_free(&r.out);
    return status ? status : finished;
}
