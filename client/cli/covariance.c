#include "client/cli/commands.h"
#include "client/cli/connection.h"
#include "client/cli/covariance_queue.h"
#include "client/cli/display.h"
#include "client/cli/events.h"
#include "client/cli/frame/report.h"
#include "client/cli/panel_words.h"
#include "client/cli/parallel.h"
#include "client/cli/replay.h"

typedef struct {
    const char *horizon;
    int format;
    cli_replay_options replay;
    cli_input_options input;
    cli_connection connection;
} covariance_options;

static const cli_flag flags[] = {
    {"horizon", "SPAN", CLI_TEXT, offsetof(covariance_options, horizon),
     "trading days such as 10d, or open market such as 30m", "1d"},
    CLI_FORMAT_FLAG(offsetof(covariance_options, format)),
    {0},
};

typedef struct {
    tv_panel_spec spec;
    cli_words_fn *words;
    cli_covariance_queue *queue;
    const char *present[TV_PANEL_SYMBOLS_MAX], *missing[TV_PANEL_SYMBOLS_MAX];
    size_t missing_count;
} offline_job;

static tv_panel *panel_of(const cli_replay *replay, cli_words symbols, tv_error *error) {
    const offline_job *job = replay->context;
    tv_panel *panel = tv_panel_create(symbols.items, symbols.count, &job->spec, error);
    if (panel)
        cli_replay_fill(replay, panel);
    return panel;
}

/* When no symbols are named, one that has no estimate yet does not hold up the others. */
static tv_panel *panel_of_all(const cli_replay *replay, tv_error *error) {
    offline_job *job = replay->context;
    size_t count = 0, kept = 0;
    for (size_t i = 0; i < replay->count; i++)
        if (replay->series[i].instrument)
            job->present[count++] = replay->series[i].symbol;
    tv_panel *panel = panel_of(replay, (cli_words){job->present, count}, error);
    job->missing_count = 0;
    for (size_t i = 0; panel && i < count; i++)
        if (tv_panel_has(panel, i))
            job->present[kept++] = job->present[i];
        else
            job->missing[job->missing_count++] = job->present[i];
    if (kept == 0 || kept == count)
        return panel;
    tv_panel_destroy(panel);
    return panel_of(replay, (cli_words){job->present, kept}, error);
}

static bool answer_offline(cli_replay *replay, const int64_t *time_ns, tv_bytes *out,
                           tv_error *error) {
    offline_job *job = replay->context;
    if (replay->is_unchanged && cli_covariance_queue_can_repeat(job->queue))
        return cli_covariance_queue_add(job->queue, NULL, (cli_words){0}, time_ns, out, error);
    tv_panel *panel = replay->symbols.count ? panel_of(replay, replay->symbols, error)
                                            : panel_of_all(replay, error);
    return panel && cli_covariance_queue_add(job->queue, panel,
                                             (cli_words){job->missing, job->missing_count}, time_ns,
                                             out, error);
}

static bool settle(cli_replay *replay, tv_bytes *out, tv_error *error) {
    return cli_covariance_queue_drain(((offline_job *)replay->context)->queue, out, error);
}

static int run_offline(const covariance_options *options, cli_words symbols, offline_job *job) {
    cli_replay replay = {&options->replay,         &options->input,  .symbols = symbols,
                         .answer = answer_offline, .settle = settle, .context = job};
    size_t threads;
    int status = cli_count_threads(&threads);
    if (!status)
        status = cli_settings_with_events(options->replay.settings, options->replay.events,
                                          &replay.settings);
    if (status)
        return status;
    job->queue = cli_covariance_queue_create(job->words, threads);
    status = job->queue ? cli_replay_run(&replay) : cli_fail("out of memory");
    cli_covariance_queue_destroy(job->queue);
    tv_settings_release(replay.settings);
    return status;
}

static int ask_daemon(const covariance_options *options, cli_words symbols, cli_words_fn *words) {
    json_t *list = json_array(), *reply;
    for (size_t i = 0; list && i < symbols.count; i++)
        if (json_array_append_new(list, json_string(symbols.items[i])) != 0) {
            json_decref(list);
            list = NULL;
        }
    const int status = cli_ask(&options->connection,
                               json_pack("{ss so ss}", "command", "covariance", "symbols", list,
                                         "horizon", options->horizon),
                               &reply);
    return status ? status : cli_print_panel_reply(reply, words);
}

/* Before a long file is read. */
static int check_symbols(cli_words symbols, const tv_panel_spec *spec) {
    tv_error error;
    tv_panel *panel = tv_panel_create(symbols.items, symbols.count, spec, &error);
    const int status = panel                         ? CLI_SUCCESS
                       : error.code == TV_ERR_MEMORY ? cli_fail("%s", error.message)
                                                     : cli_misuse("%s", error.message);
    tv_panel_destroy(panel);
    return status;
}

static int run(const void *given, cli_words symbols) {
    const covariance_options *options = given;
    offline_job job = {.spec.horizon_count = 1,
                       .words = cli_wants_table(options->format) ? cli_put_covariance_table : NULL};
    tv_error error;
    if (!tv_risk_horizon_parse(options->horizon, &job.spec.horizons[0], &error))
        return cli_misuse("--horizon: %s", error.message);
    if (!options->replay.file && symbols.count == 0)
        return cli_misuse("name some of the daemon's symbols, or give --file");
    int status = cli_replay_check(&options->replay);
    if (!status && symbols.count > 0)
        status = check_symbols(symbols, &job.spec);
    if (status)
        return status;
    return options->replay.file ? run_offline(options, symbols, &job)
                                : ask_daemon(options, symbols, job.words);
}

const cli_command cli_covariance_command = {
    .name = "covariance",
    .operands = "[SYMBOL...]",
    .summary = "show how symbols move together",
    .description =
        "Gives the covariance and correlation of log returns over the horizon, for up to "
        "1,000 symbols. The matrix is always positive definite. With --file it needs no "
        "daemon, takes all the file's symbols unless some are named, and gives exactly "
        "what a daemon would for the same ticks and settings.",
    .example = "tickvol covariance AAPL MSFT SPY --horizon 10d\n"
               "tickvol covariance --file bars.csv --horizon 30m --every 30m --format json",
    .max_operands = CLI_ANY_NUMBER,
    .options_size = sizeof(covariance_options),
    .groups = {{"Options", flags, 0},
               CLI_CONNECTION_GROUP(offsetof(covariance_options, connection)),
               CLI_REPLAY_GROUP(offsetof(covariance_options, replay)),
               CLI_INPUT_GROUP(offsetof(covariance_options, input))},
    .takes_settings = true,
    .run = run,
};
