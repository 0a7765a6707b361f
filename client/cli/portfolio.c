#include "client/cli/portfolio.h"

#include "client/cli/book_report.h"
#include "client/cli/events.h"
#include "client/cli/frame/report.h"
#include "daemon/estimator/book.h"
#include "proto/base/format.h"
#include "proto/base/json.h"
#include "proto/table/positions/file.h"

#include <math.h>
#include <string.h>

enum { DAY_S = 86400 };

typedef struct {
    const cli_portfolio_options *options;
    cli_words_fn *words;
    tv_bytes json, head; /* the latter goes before the first answer */

    /* With no daemon. */
    tv_book_request request;
    tv_book *book;
    tv_book_record *record;
    tv_bytes mark;        /* of the answer before */
    double lowest;        /* its lowest quantile, or NaN if that was not to be trusted */
    tv_bytes last;        /* the latest answer, where only that is printed */
    json_t *warnings;     /* of the latest answer */
    bool only_last, took; /* the latter: a tick has come since the latest answer */
} portfolio_job;

static void tell_warnings(const json_t *warnings) {
    for (size_t i = 0; i < json_array_size(warnings); i++)
        if (json_is_string(json_array_get(warnings, i)))
            cli_warn("warning: %s", json_string_value(json_array_get(warnings, i)));
}

static void take_tick(cli_replay *replay, const char *symbol, const tv_tick *tick) {
    portfolio_job *job = replay->context;
    const tv_period *period = &job->request.replay;
    job->took = true;
    if (tick->time_ns < period->from_ns || tick->time_ns >= period->to_ns)
        return;
    for (size_t i = 0; i < replay->symbols.count; i++)
        if (strcmp(symbol, replay->symbols.items[i]) == 0)
            tv_period_move_add(&tv_book_moves(job->book)[i], period, tick,
                               tv_settings_events(replay->settings), symbol);
}

/* Only a day's profit can be held against a forecast, and only against one for a day. */
static void put_outcome(portfolio_job *job) {
    const tv_risk_forecast *first = &tv_book_risk(job->book)->forecasts[0];
    const double profit = tv_book_profit(job->book, &job->mark);
    tv_member_number(&job->json, "pnl", profit);
    if (job->options->replay.every_s == DAY_S && first->horizon.days == 1 &&
        !first->horizon.is_date)
        tv_member_flag(&job->json, "breach", profit < job->lowest);
    tv_book_mark(job->book, &job->mark);
    job->lowest = tv_book_is_trusted(job->book, &(tv_error){0}) ? first->tails[0].quantile : NAN;
}

static bool answer_offline(cli_replay *replay, const int64_t *time_ns, tv_bytes *out,
                           tv_error *error) {
    portfolio_job *job = replay->context;
    if (job->only_last && !job->took && job->last.size)
        return true;
    job->took = false;
    tv_bytes_clear(&job->last);
    cli_replay_fill(replay, tv_book_panel(job->book));
    if (!tv_book_assess(job->book, error))
        return false;
    if (job->record && !tv_book_record_add(job->record, job->book))
        return TV_FAIL_MEMORY(error);
    tv_open_object(&job->json, NULL);
    if (time_ns && !job->only_last)
        tv_book_risk(job->book)->facts.time_ns = *time_ns;
    tv_put_book_members(&job->json, job->book);
    if (time_ns && !job->only_last)
        put_outcome(job);
    json_decref(job->warnings);
    job->warnings = tv_book_warnings(job->book);
    out = job->only_last ? &job->last : out;
    tv_put_raw(out, job->head.data, job->head.size);
    if (!job->only_last)
        tv_bytes_clear(&job->head);
    return cli_put_panel_answer(out, &job->json, job->words, error);
}

static int replay_file(portfolio_job *job, const tv_settings *settings) {
    const cli_portfolio_options *options = job->options;
    const tv_panel_facts *wanted = tv_panel_describe(tv_book_panel(job->book));
    cli_replay_options steps = options->replay;
    job->only_last = options->record && steps.every_s == 0;
    if (job->only_last)
        steps.every_s = DAY_S;
    if (options->record && !(job->record = tv_book_record_create()))
        return cli_fail("out of memory");
    cli_replay replay = {&steps,
                         &options->input,
                         settings,
                         .symbols = {(const char **)wanted->symbols, wanted->count},
                         .answer = answer_offline,
                         .take = take_tick,
                         .context = job};
    const int status = cli_replay_run(&replay);
    tell_warnings(job->warnings);
    return status || !job->last.size || cli_flush_bytes(&job->last) ? status : CLI_FAILURE;
}

static int run_offline(portfolio_job *job, const tv_risk_horizon *horizon) {
    const cli_portfolio_options *options = job->options;
    const tv_settings *settings;
    int status =
        cli_settings_with_events(options->replay.settings, options->replay.events, &settings);
    if (status)
        return status;
    tv_panel_spec spec = tv_panel_spec_of(settings);
    if (options->horizon) {
        spec.horizon_count = 1;
        spec.horizons[0] = *horizon;
    }
    tv_error error;
    job->book = tv_book_create(&job->request, NULL, &spec, &error);
    status = job->book ? replay_file(job, settings)
                       : cli_fail("%s: %s", options->positions, error.message);
    tv_settings_release(settings);
    return status;
}

static int read_file(const char *path, tv_positions_file *file) {
    tv_error error;
    if (path && !tv_positions_read(file, path, false, &error))
        return cli_fail("%s", error.message);
    if (*file->remark)
        cli_remark("%s: %s", path, file->remark);
    return CLI_SUCCESS;
}

static int put_files(tv_bytes *json, const cli_portfolio_options *options) {
    tv_positions_file held = {0}, added = {0};
    const int status = read_file(options->positions, &held) || read_file(options->add, &added);
    if (options->positions)
        tv_put_positions(json, "positions", &held.positions);
    if (options->add)
        tv_put_positions(json, "add", &added.positions);
    added.positions.count = 0; /* so that only its remarks are appended */
    json->failed |= !tv_positions_append(&held.positions, &added.positions, NULL);
    tv_put_position_remarks(json, &held.positions);
    tv_positions_free(&held.positions);
    tv_positions_free(&added.positions);
    return status ? CLI_FAILURE : CLI_SUCCESS;
}

static void put_list(tv_bytes *json, const char *name, cli_words words) {
    tv_bytes joined = {0};
    for (size_t i = 0; i < words.count; i++)
        tv_put_format(&joined, "%s%c", words.items[i], i + 1 < words.count ? ',' : '\0');
    if (words.count && !(json->failed |= joined.failed))
        tv_member_text(json, name, (const char *)joined.data);
    tv_bytes_free(&joined);
}

/* Offline too, the question is the one that a daemon would be sent, so the two cannot differ. */
static int make_request(portfolio_job *job, json_t **request) {
    const cli_portfolio_options *o = job->options;
    const char *const texts[][2] = {{"command", "risk"},
                                    {"portfolio", o->name},
                                    {"horizon", o->horizon},
                                    {"currency", o->currency},
                                    {"replay", o->period},
                                    {"benchmark", o->benchmark},
                                    {"vol_response", o->vol_response}};
    tv_bytes *json = &job->json;
    tv_open_object(json, NULL);
    for (size_t i = 0; i < sizeof texts / sizeof *texts; i++)
        if (texts[i][1])
            tv_member_text(json, texts[i][0], texts[i][1]);
    put_list(json, "rate", o->rates);
    put_list(json, "shock", o->shocks);
    if (put_files(json, o))
        return CLI_FAILURE;
    tv_close_object(json);
    tv_error error = {TV_ERR_MEMORY, "out of memory"};
    *request = json->failed ? NULL
                            : json_loadb((const char *)json->data, json->size,
                                         JSON_DECODE_INT_AS_REAL, NULL);
    tv_bytes_clear(json);
    if (*request && tv_book_request_read(&job->request, *request, &error))
        return CLI_SUCCESS;
    return (error.code == TV_ERR_INVALID ? cli_misuse : cli_fail)("%s", error.message);
}

static int ask_daemon(portfolio_job *job, json_t *request, const cli_connection *connection) {
    json_t *reply;
    const int status = cli_ask(connection, json_incref(request), &reply);
    if (status)
        return status;
    tell_warnings(json_object_get(reply, "warnings"));
    if (job->head.size)
        cli_flush_bytes(&job->head);
    return cli_print_panel_reply(reply, job->words);
}

static int check(const cli_portfolio_options *options, tv_risk_horizon *horizon) {
    const char *const paths[] = {options->positions, options->add, options->replay.file};
    size_t piped = 0;
    tv_error error;
    for (size_t i = 0; i < sizeof paths / sizeof *paths; i++)
        piped += paths[i] && strcmp(paths[i], "-") == 0;
    if (options->name && (options->positions || options->replay.file))
        return cli_misuse(
            "--portfolio asks the daemon for one of its own: drop --positions and --file");
    if (options->horizon && !tv_risk_horizon_parse(options->horizon, horizon, &error))
        return cli_misuse("--horizon: %s", error.message);
    if (options->record && !options->replay.file && !options->name)
        return cli_misuse("--record needs --file: the daemon keeps one only for a --portfolio");
    if (options->record && options->horizon && horizon->is_date)
        return cli_misuse("--record scores a length, such as 10d, and not a date");
    if (piped > 1)
        return cli_misuse("only one of --positions, --add and --file can be standard input");
    return cli_replay_check(&options->replay);
}

bool cli_asks_about_a_book(const cli_portfolio_options *o) {
    return o->currency || o->period || o->add || o->benchmark || o->vol_response || o->record ||
           o->rates.count || o->shocks.count || o->as_csv;
}

int cli_portfolio_risk(const cli_portfolio_options *options, const cli_connection *connection,
                       bool in_words) {
    portfolio_job job = {options, .words = options->as_csv ? cli_put_book_csv
                                           : in_words      ? cli_put_book_words
                                                           : NULL};
    tv_risk_horizon horizon;
    json_t *request = NULL;
    if (options->as_csv)
        TV_PUT_LITERAL(&job.head, CLI_BOOK_CSV_HEADER);
    int status = check(options, &horizon);
    if (!status)
        status = make_request(&job, &request);
    if (!status)
        status = options->replay.file ? run_offline(&job, &horizon)
                                      : ask_daemon(&job, request, connection);
    tv_book_destroy(job.book);
    tv_book_record_destroy(job.record);
    tv_book_request_free(&job.request);
    json_decref(request);
    json_decref(job.warnings);
    tv_bytes_free(&job.json);
    tv_bytes_free(&job.head);
    tv_bytes_free(&job.mark);
    tv_bytes_free(&job.last);
    return status;
}
