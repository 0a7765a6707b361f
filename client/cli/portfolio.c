#include "client/cli/portfolio.h"

#include "client/cli/events.h"
#include "client/cli/frame/report.h"
#include "client/cli/panel_words.h"
#include "proto/base/json.h"
#include "proto/table/positions/file.h"

#include <string.h>

typedef struct {
    tv_positions_file file;
    tv_panel_spec spec;
    cli_words_fn *words;
    tv_bytes json;
} portfolio_job;

static bool answer_offline(cli_replay *replay, const int64_t *time_ns, tv_bytes *out,
                           tv_error *error) {
    portfolio_job *job = replay->context;
    const tv_positions *positions = &job->file.positions;
    tv_panel *panel = tv_panel_of_positions(positions->items, positions->count, &job->spec, error);
    if (!panel)
        return false;
    cli_replay_fill(replay, panel);
    tv_portfolio_risk answer;
    bool ok = tv_panel_portfolio(panel, &answer, error);
    if (ok) {
        if (time_ns)
            answer.facts.time_ns = *time_ns;
        tv_open_object(&job->json, NULL);
        tv_put_portfolio_members(&job->json, &answer);
        ok = cli_put_panel_answer(out, &job->json, job->words, error);
    }
    tv_panel_destroy(panel);
    return ok;
}

static int run_offline(const cli_portfolio_options *options, const tv_risk_horizon *horizon,
                       portfolio_job *job) {
    const char *symbols[TV_PANEL_SYMBOLS_MAX];
    for (size_t i = 0; i < job->file.positions.count; i++)
        symbols[i] = job->file.positions.items[i].symbol;
    cli_replay replay = {&options->replay, &options->input,
                         .symbols = {symbols, job->file.positions.count}, .answer = answer_offline,
                         .context = job};
    int status = cli_settings_with_events(options->replay.settings, options->replay.events,
                                          &replay.settings);
    if (status)
        return status;
    job->spec = tv_panel_spec_of(replay.settings);
    if (options->horizon) {
        job->spec.horizon_count = 1;
        job->spec.horizons[0] = *horizon;
    }
    status = cli_replay_run(&replay);
    tv_settings_release(replay.settings);
    return status;
}

static int ask_daemon(const cli_portfolio_options *options, const cli_connection *connection,
                      portfolio_job *job) {
    tv_bytes *json = &job->json;
    tv_open_object(json, NULL);
    tv_member_text(json, "command", "risk");
    if (options->horizon)
        tv_member_text(json, "horizon", options->horizon);
    if (options->name)
        tv_member_text(json, "portfolio", options->name);
    else
        tv_put_positions(json, &job->file.positions);
    tv_close_object(json);
    json_t *reply, *request = json->failed ? NULL
                                           : json_loadb((const char *)json->data, json->size,
                                                        JSON_DECODE_INT_AS_REAL, NULL);
    const int status = cli_ask(connection, request, &reply);
    return status ? status : cli_print_panel_reply(reply, job->words);
}

static int check(const cli_portfolio_options *options, tv_risk_horizon *horizon) {
    tv_error error;
    if (options->name && (options->positions || options->replay.file))
        return cli_misuse(
            "--portfolio asks the daemon for one of its own: drop --positions and --file");
    if (options->horizon && !tv_risk_horizon_parse(options->horizon, horizon, &error))
        return cli_misuse("--horizon: %s", error.message);
    if (options->replay.file && strcmp(options->replay.file, "-") == 0 &&
        strcmp(options->positions, "-") == 0)
        return cli_misuse("--positions and --file cannot both be standard input");
    return cli_replay_check(&options->replay);
}

int cli_portfolio_risk(const cli_portfolio_options *options, const cli_connection *connection,
                       bool in_words) {
    portfolio_job job = {.words = in_words ? cli_put_portfolio_words : NULL};
    tv_risk_horizon horizon;
    tv_error error;
    int status = check(options, &horizon);
    if (!status && options->positions &&
        !tv_positions_read(&job.file, options->positions, false, &error))
        status = cli_fail("%s", error.message);
    if (!status && *job.file.remark)
        cli_remark("%s: %s", options->positions, job.file.remark);
    if (!status)
        status = options->replay.file ? run_offline(options, &horizon, &job)
                                      : ask_daemon(options, connection, &job);
    tv_positions_free(&job.file.positions);
    tv_bytes_free(&job.json);
    return status;
}
