#include "client/cli/commands.h"
#include "client/cli/events.h"
#include "client/cli/filter_batch.h"
#include "client/cli/filter_columns.h"
#include "client/cli/frame/host.h"
#include "client/cli/frame/report.h"
#include "client/cli/frame/settings.h"
#include "client/cli/frame/text.h"
#include "client/cli/hours_warning.h"
#include "client/cli/input.h"
#include "client/cli/parallel.h"
#include "client/cli/symbol_settings.h"
#include "client/plot/svg.h"
#include "daemon/estimator/instrument.h"
#include "proto/base/array.h"
#include "proto/base/format.h"
#include "proto/base/json.h"

#include "proto/estimate_fields.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum { AS_CSV, AS_JSON };
enum { PLOTTED_MAX = 8 };

typedef struct {
    cli_words settings, events, columns;
    int format;
    bool risk;
    const char *config, *plot;
    cli_input_options input;
} filter_options;

static const cli_flag flags[] = {
    CLI_SET_FLAG(offsetof(filter_options, settings)),
    CLI_EVENTS_FLAG(offsetof(filter_options, events)),
    CLI_CONFIG_FLAG(offsetof(filter_options, config)),
    {"format", "csv|json", CLI_CHOICE, offsetof(filter_options, format),
     "json is the published estimate, one a line", "csv"},
    {"columns", "FIELD,...", CLI_LIST, offsetof(filter_options, columns),
     "work out and print only these, after symbol and time", NULL},
    {"risk", NULL, CLI_SWITCH, offsetof(filter_options, risk),
     "add value at risk and shortfall, at risk_horizons and risk_levels", NULL},
    {"plot", "OUT.svg", CLI_PATH, offsetof(filter_options, plot),
     "also draw the returns and the volatility band", NULL},
    {0},
};

typedef struct {
    const filter_options *options;
    const tv_column *view[CLI_COLUMNS_MAX];
    cli_symbol_settings settings;
    tv_bytes all; /* of cli_filtered *, by symbol_index */
    tv_bytes out, header;
    cli_notes notes;
    uint64_t updates;
    uint64_t wild_ticks, first_undoing_line;
    int status;
} job;

static size_t count_series(const job *work) {
    return work->all.size / sizeof(cli_filtered *);
}

static cli_filtered *series_at(const job *work, size_t index) {
    return ((cli_filtered **)work->all.data)[index];
}

static void put_csv_header(tv_bytes *out, tv_estimate_view view, const tv_estimate *estimate,
                           const tv_risk *risk) {
    TV_PUT_LITERAL(out, "symbol");
    tv_put_estimate_headings(out, view, estimate, risk);
    tv_put_u8(out, '\n');
}

static void put_csv_row(tv_bytes *out, const char *symbol, tv_estimate_view view,
                        const tv_estimate *estimate, const tv_risk *risk) {
    cli_put_csv_text(out, symbol);
    tv_put_estimate_cells(out, view, estimate, risk);
    tv_put_u8(out, '\n');
}

/* An estimate is live before its risk is, so each has its own state. */
static void put_json_row(tv_bytes *out, const char *symbol, tv_estimate_view view,
                         const tv_estimate *estimate, const tv_risk *risk) {
    tv_put_u8(out, '{'); /* whatever comes before it */
    tv_member_text(out, "symbol", symbol);
    tv_put_estimate_members(out, view, estimate);
    if (risk) {
        tv_member_text(out, "risk_state", tv_risk_state_name(risk));
        tv_put_unconfirmed(out, symbol, risk);
        tv_member_name(out, "risk");
        tv_encode_risk_forecasts(out, risk->forecasts, risk->forecast_count);
    }
    tv_close_object(out);
    tv_put_u8(out, '\n');
}

/* Under --config, symbols may differ in their forecasts and parameters. */
static void check_headings(job *work, const cli_outcome *first) {
    const tv_cursor *own = &first->headings;
    cli_host *host = cli_get_host();
    if (!work->updates) {
        tv_put_raw(&work->header, own->next, own->left);
        if (host)
            host->take_headings(host, (const char *)own->next, own->left);
        else
            tv_put_raw(&work->out, own->next, own->left);
    }
    if (work->header.failed)
        work->status = cli_fail("out of memory");
    else if (own->left != work->header.size || memcmp(own->next, work->header.data, own->left) != 0)
        work->status = cli_fail("%s has other columns than the symbols before it: give --format "
                                "json, or pick one with --symbol",
                                first->series->symbol);
}

static void report_row(job *work, const cli_outcome *done) {
    cli_host *host = cli_get_host();
    if (done->headings.left)
        check_headings(work, done);
    if (work->status)
        return;
    if (host)
        host->take_cells(host, done->symbol_index, done->series->symbol, done->row.next);
    else
        tv_put_raw(&work->out, done->row.next, done->row.left);
    work->updates++;
}

/* Prints a finished batch, and empties it. */
static void report_batch(job *work, cli_input *input, cli_batch *batch) {
    for (cli_outcome done; cli_batch_take(batch, &done);) {
        if (done.wild_ticks && !work->wild_ticks)
            work->first_undoing_line = done.line;
        work->wild_ticks += done.wild_ticks;
        if (done.row.failed && !work->status)
            work->status = cli_fail("out of memory");
        if (done.verdict != TV_ACCEPTED)
            cli_input_refuse(input, done.line, tv_verdict_reason(done.verdict));
        else if (done.row.left && !work->status)
            report_row(work, &done);
        for (size_t i = 0; i < done.note_count; i++)
            cli_notes_tell(&work->notes, done.series->symbol, &done.notes[i]);
        if (work->out.size >= CLI_PRINTED_SIZE)
            cli_input_print(input, &work->out);
    }
}

static void destroy_series(cli_filtered *series) {
    tv_instrument_destroy(series->instrument);
    free(series->trace);
    free(series);
}

static bool add_series(job *work, const char *symbol) {
    const bool plotted = work->options->plot && count_series(work) < PLOTTED_MAX;
    if (!count_series(work))
        cli_symbol_settings_tell(&work->settings, symbol);
    const tv_settings *settings = cli_settings_of(&work->settings, symbol);
    cli_filtered *added = settings ? malloc(sizeof *added) : NULL;
    if (!added)
        return false;
    cli_notes_add_symbol(&work->notes, settings, symbol);
    *added = (cli_filtered){tv_instrument_create(settings, symbol), symbol,
                            .trace = plotted ? calloc(1, sizeof(tv_trace)) : NULL};
    cli_filtered **place =
        added->instrument && (added->trace || !plotted)
            ? (cli_filtered **)tv_bytes_extend(&work->all, sizeof(cli_filtered *))
            : NULL;
    if (place)
        *place = added;
    else
        destroy_series(added);
    return place;
}

/* TICK when the batch is full. Under --strict that is one tick, so that nothing is read past the
 * first refusal. */
static tv_read_status fill_batch(job *work, cli_input *input, cli_batch *batch, bool wait) {
    if (work->status)
        return TV_READ_FAILED;
    while (cli_batch_count(batch) < (work->options->input.strict ? 1 : CLI_BATCH_TICKS)) {
        tv_row row;
        const tv_read_status status =
            cli_input_next(input, &row, wait && !cli_batch_count(batch) ? -1 : 0);
        if (status != TV_READ_TICK)
            return status;
        if (row.symbol_index == count_series(work) && !add_series(work, row.symbol)) {
            work->status = cli_fail("out of memory after %zu symbols: pick one with --symbol",
                                    (size_t)row.symbol_index);
            return TV_READ_FAILED;
        }
        cli_batch_add(batch, series_at(work, row.symbol_index), &row);
    }
    return TV_READ_TICK;
}

static void finish_batch(job *work, cli_batch *batch) {
    if (!cli_batch_finish(batch) && !work->status)
        work->status = cli_fail("out of memory");
}

/* A full batch runs while the last is printed and the next is read. A short one is all that there
 * is for now, so it is printed at once. */
static void run_batches(job *work, cli_input *input, cli_batch *const batches[2]) {
    tv_read_status status = TV_READ_TICK;
    for (size_t turn = 0; status == TV_READ_TICK || status == TV_READ_IDLE; turn ^= 1) {
        cli_batch *next = batches[turn], *last = batches[turn ^ 1];
        status = fill_batch(work, input, next, status == TV_READ_IDLE);
        finish_batch(work, last);
        cli_batch_start(next);
        report_batch(work, input, last);
        if (cli_batch_count(next) < CLI_BATCH_TICKS) {
            finish_batch(work, next);
            report_batch(work, input, next);
        }
        if (status != TV_READ_TICK)
            cli_input_print(input, &work->out);
    }
}

static int filter_ticks(job *work, cli_input *input) {
    size_t threads;
    if (cli_count_threads(&threads))
        return CLI_FAILURE;
    const cli_host *host = cli_get_host();
    const bool is_json = work->options->format == AS_JSON;
    const cli_row_form form = {
        .view = work->view,
        .has_risk = work->options->risk,
        .put_headings = is_json && !host ? NULL : put_csv_header,
        .put_row = host      ? host->put_cells
                   : is_json ? put_json_row
                             : put_csv_row,
    };
    cli_batch *const batches[] = {cli_batch_create(&form, threads),
                                  cli_batch_create(&form, threads)};
    if (batches[0] && batches[1])
        run_batches(work, input, batches);
    else
        work->status = cli_fail("out of memory");
    cli_batch_destroy(batches[0]);
    cli_batch_destroy(batches[1]);
    return work->status;
}

static bool is_absolute(const cli_filtered *one) {
    return tv_settings_filter_spec(tv_instrument_settings(one->instrument))->absolute;
}

static int write_plot(const job *work) {
    const char *path = work->options->plot;
    tv_figure figures[PLOTTED_MAX];
    size_t count = 0;
    for (size_t i = 0; i < count_series(work) && i < PLOTTED_MAX; i++)
        if (is_absolute(series_at(work, i)) != is_absolute(series_at(work, 0)))
            return cli_fail("%s was not written: the symbols differ in their setting of changes; "
                            "pick one with --symbol",
                            path);
        else if (series_at(work, i)->trace->count)
            figures[count++] = (tv_figure){series_at(work, i)->symbol, series_at(work, i)->trace};
    if (!count)
        return cli_fail("%s was not written: there is no estimate to draw", path);
    if (count_series(work) > PLOTTED_MAX)
        cli_remark("%s shows the first %d symbols of %zu; pick another with --symbol", path,
                   PLOTTED_MAX, count_series(work));
    tv_bytes picture = {0};
    tv_svg_draw(&picture, figures, count, is_absolute(series_at(work, 0)));
    errno = ENOMEM;
    FILE *file = picture.failed ? NULL : fopen(path, "we");
    bool written = file && fwrite(picture.data, picture.size, 1, file) == 1;
    written &= file && fclose(file) == 0;
    const int status =
        written ? CLI_SUCCESS : cli_fail("cannot write %s: %s", path, strerror(errno));
    tv_bytes_free(&picture);
    return status;
}

static void remark_on_guess(const job *work) {
    for (size_t i = 0; i < count_series(work); i++) {
        tv_estimate last;
        if (tv_instrument_estimate(series_at(work, i)->instrument, &last) &&
            last.is_annual_guessed) {
            cli_remark(
                "%s: with under a day of ticks, vol rests on a guess of %.0f days a year; if its "
                "market shuts at night, set its hours or annual_factor",
                series_at(work, i)->symbol, last.annual_factor);
            return;
        }
    }
}

static int run_job(job *work, const char *path) {
    cli_input *input;
    int status = cli_input_open(path, &work->options->input, &input);
    if (status)
        return status;
    status = filter_ticks(work, input);
    if (!status && work->options->plot && !cli_input_has_failed(input))
        status = write_plot(work);
    for (size_t i = 0, warned = 0; i < count_series(work); i++)
        cli_warn_of_hours(series_at(work, i)->instrument, series_at(work, i)->symbol, &warned);
    cli_notes_finish(&work->notes);
    remark_on_guess(work);
    status |= cli_input_finish(input); /* which frees the symbols */
    if (work->wild_ticks)
        cli_warn("ticks undone for their wild times: %" PRIu64 ", the first before line %" PRIu64
                 "; a row replaces any printed before it with the same or a later time",
                 work->wild_ticks, work->first_undoing_line);
    if (!status && !work->updates)
        cli_warn("no estimate: %s", count_series(work)
                                        ? tv_instrument_lack(series_at(work, 0)->instrument)
                                        : "it needs more ticks");
    return status;
}

static int run(const void *options, cli_words operands) {
    job work = {.options = options};
    int status =
        cli_choose_columns(work.options->columns, work.options->format == AS_CSV, work.view);
    if (!status)
        status = cli_symbol_settings_open(&work.settings, work.options->config,
                                          work.options->settings, work.options->events);
    if (status)
        return status;
    status = run_job(&work, operands.items[0]);
    for (size_t i = 0; i < count_series(&work); i++)
        destroy_series(series_at(&work, i));
    tv_bytes_free(&work.all);
    tv_bytes_free(&work.out);
    tv_bytes_free(&work.header);
    cli_symbol_settings_close(&work.settings);
    return status;
}

const cli_command cli_filter_command = {
    .name = "filter",
    .operands = "FILE",
    .summary = "estimate volatility from a file, with no daemon",
    .description =
        "Runs each symbol in a file or a pipe through its own filter and prints one row "
        "for each update. Under the same settings these are exactly the estimates that "
        "tickvold gives for the same ticks. tickvol read shows how a file is understood.\n"
        "The random numbers come from the setting seed. Under a model other than auto they come "
        "from the symbol's name too, which a file without symbols takes from its own.",
    .example = "tickvol filter AAPL.csv --plot aapl.svg > estimates.csv\n"
               "tickvol filter trades.csv.gz --set model=heston --format json",
    .min_operands = 1,
    .max_operands = 1,
    .options_size = sizeof(filter_options),
    .groups = {{"Options", flags, 0},
               CLI_INPUT_GROUP(offsetof(filter_options, input)),
               CLI_LIVE_GROUP(offsetof(filter_options, input))},
    .takes_settings = true,
    .run = run,
};
