#include "client/cli/commands.h"
#include "client/cli/events.h"
#include "client/cli/frame/report.h"
#include "client/cli/frame/settings.h"
#include "client/cli/frame/text.h"
#include "client/cli/layers.h"
#include "client/cli/parallel.h"
#include "client/cli/recording.h"
#include "client/cli/scoreboard.h"
#include "daemon/estimator/fit.h"
#include "proto/base/array.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define HAR "har"
enum { ENTRANTS_MAX = 128, BASELINES = 3, WORDS_MAX = 32, TEXT_SIZE = 512 };

typedef struct {
    cli_words models, filters, tries, settings, events;
    uint64_t skip;
    int format;
    cli_input_options input;
} compare_options;

static const cli_flag flags[] = {
    {"model", "NAME,...", CLI_LIST, offsetof(compare_options, models),
     "the models to compare; by default all that suit the file", NULL},
    {"filter", "NAME,...", CLI_LIST, offsetof(compare_options, filters),
     "filters to run each model with, or all; by default its own", NULL},
    {"try", "'KEY=VALUE ...'", CLI_LIST, offsetof(compare_options, tries),
     "one more row, with these settings; may be repeated", NULL},
    CLI_SET_FLAG(offsetof(compare_options, settings)),
    CLI_EVENTS_FLAG(offsetof(compare_options, events)),
    {"skip", "N", CLI_COUNT, offsetof(compare_options, skip),
     "leave the first N updates out of the likelihood and the diagnostics", NULL},
    {"format", "text|csv|json", CLI_CHOICE, offsetof(compare_options, format),
     "json is one row a line", "text"},
    {0},
};

/* Words that own their text. */
typedef struct {
    char text[TEXT_SIZE];
    const char *items[WORDS_MAX];
    size_t count;
} word_list;

typedef struct {
    char words[TEXT_SIZE], name[TEXT_SIZE];
} entrant;

typedef struct {
    const compare_options *options;
    const tv_events *events;
    const tv_settings *first; /* the first entrant's, which judge the ticks */
    entrant entrants[ENTRANTS_MAX];
    size_t count, threads;
    tv_error refusal; /* of the last combination that was left out */
    tv_bytes out;
} job;

/* False if they are too many or too long. */
static bool split(cli_words given, const char *separators, word_list *list) {
    size_t used = 0;
    list->count = 0;
    for (size_t i = 0; i < given.count; i++) {
        char *copy = list->text + used, *rest;
        used += strlen(given.items[i]) + 1;
        if (used > sizeof list->text)
            return false;
        memcpy(copy, given.items[i], strlen(given.items[i]) + 1);
        for (char *word = strtok_r(copy, separators, &rest); word;
             word = strtok_r(NULL, separators, &rest)) {
            if (list->count == WORDS_MAX)
                return false;
            list->items[list->count++] = word;
        }
    }
    return true;
}

static int too_many(void) {
    return cli_misuse("too many names or settings; compare fewer at a time");
}

/* As cli_settings_layered. */
static int settings_for(job *work, const char *words, double horizon_s,
                        const tv_settings **settings) {
    word_list own;
    *settings = NULL;
    if (!split((cli_words){&words, 1}, " \t\n", &own))
        return too_many();
    char horizon[48];
    snprintf(horizon, sizeof horizon, "horizons=%.0f", horizon_s);
    const cli_words layers[] = {work->options->settings,
                                {own.items, own.count},
                                {(const char *[]){horizon}, horizon_s > 0}};
    return cli_settings_layered(layers, TV_COUNT(layers), work->events, settings, &work->refusal);
}

/* A combination that makes no sense is left out, unless the user spelled it out in `words`. */
static int enter(job *work, const char *words, bool is_spelled_out) {
    const tv_settings *settings = NULL;
    const int status =
        work->count < ENTRANTS_MAX ? settings_for(work, words, 0, &settings) : too_many();
    if (status || !settings)
        return !status && is_spelled_out ? cli_misuse("--try: %s", work->refusal.message) : status;
    const tv_filter_spec *spec = tv_settings_filter_spec(settings);
    entrant *added = &work->entrants[work->count++];
    snprintf(added->words, sizeof added->words, "%s", words);
    if (is_spelled_out)
        snprintf(added->name, sizeof added->name, "%s", words);
    else
        snprintf(added->name, sizeof added->name, "%s%s%s", spec->model,
                 strstr(words, "filter=") ? " " : "", strstr(words, "filter=") ? spec->method : "");
    for (char *c = added->name; (c = strpbrk(c, "\t\n"));)
        *c = ' ';
    if (work->first)
        tv_settings_release(settings);
    else
        work->first = settings;
    return CLI_SUCCESS;
}

static bool is_all(const word_list *list) {
    return list->count == 1 && strcmp(list->items[0], "all") == 0;
}

static void list_defaults(const compare_options *options, bool has_options, word_list *models,
                          word_list *filters) {
    const char *chosen = cli_setting_given(options->settings, "model");
    if (!models->count && chosen) {
        models->items[models->count++] = chosen;
    } else if (!models->count || is_all(models)) {
        models->count = 0;
        for (size_t i = 0; tv_filter_model_at(i); i++)
            if ((strcmp(tv_filter_model_at(i), "implied") == 0) == has_options)
                models->items[models->count++] = tv_filter_model_at(i);
    }
    if (is_all(filters) ||
        (has_options && !filters->count && !cli_setting_given(options->settings, "filter")))
        for (filters->count = 0; tv_filter_method_at(filters->count); filters->count++)
            filters->items[filters->count] = tv_filter_method_at(filters->count);
}

/* Every name that the user gave must turn up in some row, so that a slip is never passed over. */
static int enter_pairs(job *work, const word_list *models, bool named_models,
                       const word_list *filters, bool named_filters) {
    bool entered[WORDS_MAX] = {false};
    tv_error refusals[WORDS_MAX];
    for (size_t m = 0; m < models->count; m++) {
        const size_t before_model = work->count;
        for (size_t f = 0; f < filters->count || f == 0; f++) {
            const size_t before = work->count;
            char words[TEXT_SIZE];
            snprintf(words, sizeof words, "model=%.64s%s%.64s", models->items[m],
                     filters->count ? " filter=" : "", filters->count ? filters->items[f] : "");
            const int status = enter(work, words, false);
            if (status)
                return status;
            entered[f] |= work->count > before;
            refusals[f] = work->refusal;
        }
        if (named_models && work->count == before_model)
            return cli_misuse("%s", work->refusal.message);
    }
    for (size_t f = 0; named_filters && f < filters->count; f++)
        if (!entered[f] && models->count)
            return cli_misuse("%s", refusals[f].message);
    return CLI_SUCCESS;
}

/* It may be named like a model, but is a baseline, and has its row in any case. */
static void pass_over_har(word_list *models) {
    size_t kept = 0;
    for (size_t i = 0; i < models->count; i++)
        if (strcmp(models->items[i], HAR) != 0)
            models->items[kept++] = models->items[i];
    if (kept == 0 && models->count > 0)
        models->items[kept++] = "auto";
    models->count = kept;
}

static int choose_entrants(void *context, bool has_options, const tv_settings **settings) {
    job *work = context;
    const compare_options *options = work->options;
    word_list models, filters;
    if (!split(options->models, ", ", &models) || !split(options->filters, ", ", &filters))
        return too_many();
    pass_over_har(&models);
    int status = CLI_SUCCESS;
    if (models.count || filters.count || !options->tries.count) {
        const bool named_models = models.count && !is_all(&models);
        const bool named_filters = filters.count && !is_all(&filters);
        list_defaults(options, has_options, &models, &filters);
        status = enter_pairs(work, &models, named_models, &filters, named_filters);
    }
    for (size_t i = 0; !status && i < options->tries.count; i++)
        status = enter(work, options->tries.items[i], true);
    *settings = work->first;
    return status || work->first ? status : cli_misuse("%s", work->refusal.message);
}

typedef struct {
    const char *name;
    size_t done, count;
} stage;

static void show_progress(void *context, double share) {
    const stage *s = context;
    if (s->name)
        cli_progress(s->name, ((double)s->done + share) / (double)s->count);
}

/* Of every entrant, on one series. */
typedef struct {
    const job *work;
    const tv_series *series;
    const tv_contest *contest;
    cli_score *scores;
    const tv_settings *settings[ENTRANTS_MAX];
    atomic_bool failed;
} trials;

/* A trial writes its forecasts into the rounds, so each has its own. */
static void run_trial(void *context, size_t item, size_t thread) {
    trials *all = context;
    tv_contest own = *all->contest;
    own.rounds = calloc(own.count + 1, sizeof *own.rounds);
    if (own.rounds && own.count)
        memcpy(own.rounds, all->contest->rounds, own.count * sizeof *own.rounds);
    stage shown = {thread ? NULL : all->scores[item].name, item, all->work->count};
    if (!own.rounds ||
        !tv_trial_run(all->series, all->settings[item], all->work->options->skip, &own,
                      (tv_progress){show_progress, &shown}, &all->scores[item].trial))
        all->failed = true;
    free(own.rounds);
}

static int run_trials(job *work, const tv_series *series, const tv_contest *contest,
                      cli_score *scores, tv_filter_spec *specs) {
    trials all = {work, series, contest, .scores = scores};
    int status = CLI_SUCCESS;
    for (size_t i = 0; i < work->count && !status; i++) {
        const entrant *e = &work->entrants[i];
        status = settings_for(work, e->words, contest->scored ? contest->horizon_s : 0,
                              &all.settings[i]);
        if (!status && !all.settings[i])
            status = cli_fail("%s", work->refusal.message);
        if (!status)
            specs[i] = *tv_settings_filter_spec(all.settings[i]);
        scores[i] = (cli_score){.name = e->name, .spec = &specs[i]};
    }
    if (!status)
        cli_parallel_run(work->threads, work->count, run_trial, &all);
    for (size_t i = 0; i < work->count; i++)
        tv_settings_release(all.settings[i]);
    return all.failed ? cli_fail("out of memory") : status;
}

static int compare_on(job *work, const tv_series *series, bool is_first) {
    cli_score scores[ENTRANTS_MAX + BASELINES];
    tv_filter_spec specs[ENTRANTS_MAX];
    tv_contest contest;
    const bool by_steps = strstr(tv_settings_text(work->first), "clock=steps\n");
    const int status = tv_contest_create(series, tv_settings_filter_spec(work->first)->absolute,
                                         by_steps, &contest)
                           ? run_trials(work, series, &contest, scores, specs)
                           : cli_fail("out of memory");
    cli_progress_end();
    if (!status) {
        size_t count = work->count;
        if (contest.scored) {
            scores[count++] =
                cli_baseline_score("RiskMetrics EWMA", tv_contest_riskmetrics(&contest));
            scores[count++] = cli_baseline_score("hindsight GARCH", (tv_loss){0, NAN});
            scores[count++] = cli_baseline_score(HAR, tv_contest_har(&contest));
        } else if (series->ticks[0].kind != TV_TICK_OPTION) {
            cli_remark("%s is too short or too still for its forecasts to be scored",
                       series->symbol);
        }
        cli_put_scores(&work->out, (cli_scores_format)work->options->format, is_first,
                       series->symbol, &contest, scores, count);
    }
    tv_contest_free(&contest);
    return status ? status : cli_flush_bytes(&work->out) ? CLI_SUCCESS : CLI_FAILURE;
}

static int run(const void *given, cli_words operands) {
    job work = {.options = given};
    if (cli_count_threads(&work.threads) ||
        cli_events_load(work.options->events, NULL, &work.events))
        return CLI_FAILURE;
    cli_recording recording;
    int status = cli_recording_load(operands.items[0], &work.options->input, choose_entrants, &work,
                                    &recording);
    for (size_t i = 0; !status && i < recording.count; i++)
        status = compare_on(&work, &recording.series[i], i == 0);
    cli_recording_free(&recording);
    tv_events_release(work.events);
    tv_settings_release(work.first);
    tv_bytes_free(&work.out);
    return status;
}

const cli_command cli_compare_command = {
    .name = "compare",
    .operands = "FILE",
    .summary = "run models and filters side by side on a file",
    .description =
        "For each, prints the log-likelihood, the forecast loss, tests of the residuals and the "
        "time "
        "that an update takes.\n"
        "The loss is QLIKE, as an excess over a GARCH(1,1) chosen in hindsight on the whole file, "
        "so "
        "below 0 beats it. The last rows are baselines: EWMA, that GARCH, and a HAR fitted to the "
        "file. Intraday files are scored each minute on the next five, and daily files "
        "on the next return. Under input=robust each model may cut the ticks into other "
        "observations, so trust the loss over the likelihood there.\n"
        "The first row's value at risk then gets the tests of coverage and independence, at "
        "risk_horizons and risk_levels. In JSON every row has them.",
    .example = "tickvol compare trades.csv\n"
               "tickvol compare closes.csv --model logsv,heston --filter sir,grid --set input=raw\n"
               "tickvol compare closes.csv --try 'model=logsv particles=100' --try model=garch",
    .min_operands = 1,
    .max_operands = 1,
    .options_size = sizeof(compare_options),
    .groups = {{"Options", flags, 0}, CLI_INPUT_GROUP(offsetof(compare_options, input))},
    .takes_settings = true,
    .run = run,
};
