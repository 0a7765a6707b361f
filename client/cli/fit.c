#include "daemon/estimator/fit.h"
#include "client/cli/commands.h"
#include "client/cli/events.h"
#include "client/cli/frame/report.h"
#include "client/cli/frame/settings.h"
#include "client/cli/frame/text.h"
#include "client/cli/layers.h"
#include "client/cli/parallel.h"
#include "client/cli/recording.h"
#include "proto/base/array.h"
#include "proto/base/format.h"
#include "proto/base/json.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { FITS_A_THREAD = 4 };
enum { AS_INI, AS_JSON };
enum { SWEEPS_LEAST = 100, SWEEPS_MAX = 10000000 };

static const struct {
    const char *name, *in_words, *default_model;
} methods[] = {
    [TV_FIT_MLE] = {"mle", "maximum likelihood", "logsv"},
    [TV_FIT_MOMENTS] = {"moments", "moments", "baili"},
    [TV_FIT_GIBBS] = {"gibbs", "Gibbs sampling", "logsv"},
};

typedef struct {
    const char *model;
    cli_words settings, events;
    int method, format;
    uint64_t lags, sweeps;
    cli_input_options input;
} fit_options;

static const cli_flag flags[] = {
    {"model", "NAME", CLI_TEXT, offsetof(fit_options, model),
     "by default logsv; baili for moments; implied for option quotes", NULL},
    {"method", "mle|moments|gibbs", CLI_CHOICE, offsetof(fit_options, method),
     "maximum likelihood, Baili's identification, or a sampler for logsv", "mle"},
    CLI_SET_FLAG(offsetof(fit_options, settings)),
    CLI_EVENTS_FLAG(offsetof(fit_options, events)),
    {"lags", "N", CLI_COUNT, offsetof(fit_options, lags), "that Baili's identification fits", "20"},
    {"sweeps", "N", CLI_COUNT, offsetof(fit_options, sweeps), "of the Gibbs sampler", "10000"},
    {"format", "ini|json", CLI_CHOICE, offsetof(fit_options, format), "json is one symbol a line",
     "ini"},
    {0},
};

typedef struct {
    const fit_options *options;
    const tv_events *events;
    const tv_settings *settings;
    const char *model;
    tv_bytes out;
} job;

static int check_method(const job *work, const tv_filter_spec *spec) {
    if (work->options->method != TV_FIT_GIBBS)
        return CLI_SUCCESS;
    bool has_leverage = false;
    for (size_t i = 0; i < spec->param_count; i++)
        has_leverage |= strcmp(spec->params[i].name, "rho") == 0 && spec->params[i].value != 0;
    return strcmp(spec->model, "logsv") == 0 && !has_leverage
               ? CLI_SUCCESS
               : cli_misuse("--method gibbs is for model logsv without leverage; use --method mle");
}

static int choose_settings(void *context, bool has_options, const tv_settings **settings) {
    job *work = context;
    const fit_options *options = work->options;
    const char *model =
        options->model ? options->model : cli_setting_given(options->settings, "model");
    if (model && strcmp(model, "auto") == 0)
        return cli_misuse(
            "model auto learns as it goes and has nothing to fit; choose baili, logsv, "
            "hull-white, heston, implied, garch or ewma");
    char word[64];
    snprintf(word, sizeof word, "model=%s",
             model         ? model
             : has_options ? "implied"
                           : methods[options->method].default_model);
    /* Every filter can learn by moments, which is all that cleaning the ticks needs. */
    const cli_words layers[] = {options->settings, {(const char *[]){word, "learn=moments"}, 2}};
    tv_error refusal;
    const int status =
        cli_settings_layered(layers, TV_COUNT(layers), work->events, settings, &refusal);
    if (status || !*settings)
        return status ? status : cli_misuse("%s", refusal.message);
    work->settings = *settings;
    work->model = tv_settings_filter_spec(*settings)->model;
    return check_method(work, tv_settings_filter_spec(*settings));
}

/* What a glob or the file's syntax would take as its own stands as ?, which matches it. */
static void put_glob(tv_bytes *out, const char *symbol) {
    for (const char *c = symbol; *c; c++)
        tv_put_u8(out, strchr("*[]\\;# ", *c) ? '?' : (uint8_t)*c);
}

static void put_section(job *work, const char *symbol, const tv_fit *r) {
    tv_bytes *out = &work->out;
    tv_put_format(out, "# By %s on %zu observations: log-likelihood %.2f\n",
                  methods[work->options->method].in_words, r->observations, r->loglik);
    for (size_t i = 0; i < TV_FIT_NOTES && r->notes[i].name; i++)
        tv_put_format(out, "# %s %.5g\n", r->notes[i].name, r->notes[i].value);
    TV_PUT_LITERAL(out, "[instrument ");
    put_glob(out, symbol);
    tv_put_format(out, "]\nmodel = %s\nlearn = off\n", work->model);
    for (size_t i = 0; i < work->options->settings.count; i++) {
        const char *word = cli_setting_word(work->options->settings.items[i]);
        const char *value = strchr(word, '=') + 1;
        const int length = (int)(value - word - 1);
        char key[64];
        snprintf(key, sizeof key, "%.*s", length, word);
        if (strcmp(key, "model") != 0 && strcmp(key, "learn") != 0 &&
            strncmp(key, "param.", 6) != 0 &&
            cli_setting_given(work->options->settings, key) == value)
            tv_put_format(out, "%s = %s\n", key, value);
    }
    for (const tv_estimate_param *p = r->params; p < r->params + r->param_count; p++) {
        if (p->has_band)
            tv_put_format(out, "# 5%% to 95%%: %.4g to %.4g\n", p->lo, p->hi);
        tv_put_format(out, "param.%s = %.8g\n", p->name, p->value);
    }
}

static void put_bound(tv_bytes *out, const char *param, const char *side, double value) {
    char name[64];
    snprintf(name, sizeof name, "%s_%s", param, side);
    tv_member_number(out, name, value);
}

static void put_json(job *work, const char *symbol, const tv_fit *r) {
    tv_bytes *out = &work->out;
    tv_open_object(out, NULL);
    tv_member_text(out, "symbol", symbol);
    tv_member_text(out, "model", work->model);
    tv_member_text(out, "method", methods[work->options->method].name);
    tv_member_count(out, "observations", r->observations);
    tv_member_number(out, "loglik", r->loglik);
    for (size_t i = 0; i < TV_FIT_NOTES && r->notes[i].name; i++)
        tv_member_number(out, r->notes[i].name, r->notes[i].value);
    tv_open_object(out, "params");
    for (const tv_estimate_param *p = r->params; p < r->params + r->param_count; p++) {
        tv_member_number(out, p->name, p->value);
        if (p->has_band) {
            put_bound(out, p->name, "lo", p->lo);
            put_bound(out, p->name, "hi", p->hi);
        }
    }
    tv_close_object(out);
    tv_close_object(out);
    tv_put_u8(out, '\n');
}

static void show_progress(void *label, double share) {
    if (label)
        cli_progress(label, share);
}

typedef struct {
    const job *work;
    const tv_series *series;
    bool ok;
    tv_fit fit;
    tv_error error;
} attempt;

static void fit_series(void *attempts, size_t item, size_t thread) {
    attempt *own = (attempt *)attempts + item;
    const fit_options *given = own->work->options;
    const char *seed = cli_setting_given(given->settings, "seed");
    const tv_fit_options options = {
        .method = (tv_fit_method)given->method,
        .lags = given->lags,
        .sweeps = given->sweeps,
        .seed = seed ? strtoull(seed, NULL, 10) : 1,
        .filtering = {show_progress, thread ? NULL : (char[]){"filtering"}},
        .fitting = {show_progress, thread ? NULL : (char[]){"fitting"}}};
    own->ok = tv_fit_series(own->series, own->work->settings, &options, &own->fit, &own->error);
}

static int report(job *work, const attempt *done) {
    if (!done->ok)
        return cli_fail("%s", done->error.message);
    if (done->fit.ran_out)
        cli_remark("the search for %s had not settled: the likelihood is flat, so try fixing a "
                   "parameter with --set param.NAME=VALUE",
                   done->series->symbol);
    (work->options->format == AS_JSON ? put_json : put_section)(work, done->series->symbol,
                                                                &done->fit);
    return cli_flush_bytes(&work->out) ? CLI_SUCCESS : CLI_FAILURE;
}

/* A few symbols for each thread at a time, so that results appear as the work goes on. */
static int fit_all(job *work, const cli_recording *recording) {
    size_t threads;
    if (cli_count_threads(&threads))
        return CLI_FAILURE;
    const size_t most = threads > 1 ? FITS_A_THREAD * threads : 1;
    attempt *attempts = calloc(most, sizeof *attempts);
    if (!attempts)
        return cli_fail("out of memory");
    int status = CLI_SUCCESS;
    for (size_t first = 0; first < recording->count; first += most) {
        const size_t count = recording->count - first < most ? recording->count - first : most;
        for (size_t i = 0; i < count; i++)
            attempts[i] = (attempt){work, .series = &recording->series[first + i]};
        cli_parallel_run(threads, count, fit_series, attempts);
        cli_progress_end();
        for (size_t i = 0; i < count; i++) {
            if (first + i > 0 && work->options->format == AS_INI)
                tv_put_u8(&work->out, '\n');
            status |= report(work, &attempts[i]);
        }
    }
    free(attempts);
    return status;
}

static int run(const void *given, cli_words operands) {
    job work = {.options = given};
    if (work.options->lags < 2 || work.options->lags > TV_BAILI_LAGS_MAX)
        return cli_misuse("--lags must be from 2 to %d", TV_BAILI_LAGS_MAX);
    if (work.options->sweeps < SWEEPS_LEAST || work.options->sweeps > SWEEPS_MAX)
        return cli_misuse("--sweeps must be from %d to %d", SWEEPS_LEAST, SWEEPS_MAX);
    if (cli_events_load(work.options->events, NULL, &work.events))
        return CLI_FAILURE;
    cli_recording recording;
    int status = cli_recording_load(operands.items[0], &work.options->input, choose_settings, &work,
                                    &recording);
    if (!status)
        status = fit_all(&work, &recording);
    cli_recording_free(&recording);
    tv_events_release(work.events);
    tv_settings_release(work.settings);
    tv_bytes_free(&work.out);
    return status;
}

const cli_command cli_fit_command = {
    .name = "fit",
    .operands = "FILE",
    .summary = "find a model's parameters from a file",
    .description =
        "Prints, for each symbol, a section to paste into the daemon's configuration. Change its "
        "learn = off to moments or liu-west to go on learning from there.\n"
        "The fit sees the observations that the filter would: set input=raw and clock=steps for "
        "those of the papers. A parameter given with --set param.NAME is held fixed.",
    .example = "tickvol fit prices.csv --model heston\n"
               "tickvol fit hsi.csv --method moments --set input=raw --set clock=steps",
    .min_operands = 1,
    .max_operands = 1,
    .options_size = sizeof(fit_options),
    .groups = {{"Options", flags, 0}, CLI_INPUT_GROUP(offsetof(fit_options, input))},
    .takes_settings = true,
    .run = run,
};
