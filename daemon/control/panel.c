/* covariance, a portfolio's risk, and portfolios: the commands about several symbols together. */
#include "daemon/control/request.h"

#include "daemon/config/portfolios.h"
#include "daemon/control/book_job.h"
#include "daemon/control/panel_parts.h"
#include "proto/json_load.h"

#include <stdlib.h>
#include <string.h>

#define DEFAULT_HORIZON "1d"
enum { ARGUMENT_DEPTH = 2 };

static tv_panel_job *job_of(tv_request *request) {
    return (tv_panel_job *)request->state;
}

static tv_request *request_of(tv_panel_job *job) {
    return TV_OWNER(job, tv_request, state);
}

static void reply(tv_panel_job *job) {
    tv_request *request = request_of(job);
    if (job->error.code != TV_OK)
        request->error = job->error;
    if (job->prepare)
        tv_book_job_free(TV_OWNER(job, tv_book_job, panel));
    else
        tv_panel_job_free(job);
    tv_request_finish(request);
}

/* Starts the job if its arguments were `ok`. True, since the request is finished either way. */
static bool launch(tv_request *request, bool ok, void (*compute)(tv_panel_job *)) {
    tv_panel_job *job = job_of(request);
    job->core = request->core;
    job->caller = request->context;
    job->ask = request->ask;
    job->compute = compute;
    job->done = reply;
    if (ok)
        tv_panel_job_start(job);
    else
        reply(job);
    return true;
}

/* "A,B" as an array. NULL when out of memory. */
static json_t *split_list(const char *text) {
    json_t *list = json_array();
    for (size_t length; list; text += length + 1) {
        length = strcspn(text, ",");
        if (json_array_append_new(list, json_stringn(text, length))) {
            json_decref(list);
            return NULL;
        }
        if (!text[length])
            break;
    }
    return list;
}

/* In a URL a list comes as text: its JSON, or the short form above. Gives a new reference. */
static json_t *list_argument(tv_request *request, const char *name) {
    json_t *value = json_object_get(request->arguments, name);
    const char *text = json_string_value(value);
    if (!text)
        return value ? json_incref(value) : json_null();
    if (*text == '[')
        return tv_json_load(text, strlen(text), ARGUMENT_DEPTH, &request->error);
    json_t *list = split_list(text);
    if (!list)
        (void)TV_FAIL_MEMORY(&request->error);
    return list;
}

static bool make_panel(tv_panel_job *job, const json_t *list, tv_error *error) {
    const size_t count = json_array_size(list);
    const char **symbols = calloc(count + 1, sizeof(const char *));
    if (!symbols)
        return TV_FAIL_MEMORY(error);
    bool ok = count > 0;
    for (size_t i = 0; ok && i < count; i++) {
        const json_t *item = json_array_get(list, i);
        symbols[i] = json_string_value(item);
        ok = symbols[i] && strlen(symbols[i]) == json_string_length(item);
    }
    if (ok)
        job->panel = tv_panel_create(symbols, count, &job->spec, error);
    else
        tv_error_set(error, TV_ERR_INVALID,
                     "this command needs \"symbols\", such as [\"A\",\"B\"]");
    free((void *)symbols);
    return job->panel;
}

static bool read_symbols(tv_request *request) {
    json_t *list = list_argument(request, "symbols");
    const bool ok = list && make_panel(job_of(request), list, &request->error);
    json_decref(list);
    return ok;
}

/* Makes it the only one, if it is given or has a default. */
static bool read_horizon(tv_request *request, const char *usual) {
    tv_panel_spec *spec = &job_of(request)->spec;
    tv_risk_horizon horizon;
    if (!tv_request_horizon(request, &horizon) ||
        (!*horizon.text && usual && !tv_risk_horizon_parse(usual, &horizon, &request->error)))
        return false;
    if (*horizon.text) {
        spec->horizons[0] = horizon;
        spec->horizon_count = 1;
    }
    return true;
}

static void put_covariance(tv_panel_job *job) {
    tv_covariance answer;
    if (tv_panel_covariance(job->panel, &answer, &job->error))
        tv_put_covariance_members(&request_of(job)->reply, &answer);
}

static bool start_covariance(tv_request *request) {
    return launch(request, read_horizon(request, DEFAULT_HORIZON) && read_symbols(request),
                  put_covariance);
}

static void put_parts(tv_panel_job *job) {
    tv_panel_parts_put(&request_of(job)->reply, job->panel);
}

static bool start_parts(tv_request *request) {
    tv_panel_job *job = job_of(request);
    job->here_only = true;
    return launch(request,
                  tv_panel_parts_read_spec(request->arguments, &job->spec, &request->error) &&
                      read_symbols(request),
                  put_parts);
}

static void put_portfolio(tv_panel_job *panel) {
    tv_book_job *job = TV_OWNER(panel, tv_book_job, panel);
    if (tv_book_job_assess(job))
        tv_put_book_job(&request_of(panel)->reply, job);
}

static size_t count_given(const json_t *arguments, const char *name) {
    const json_t *value = json_object_get(arguments, name);
    return value && !json_is_null(value);
}

bool tv_asks_for_portfolio(const json_t *arguments) {
    return count_given(arguments, "positions") || count_given(arguments, "portfolio");
}

static bool start_portfolio(tv_request *request) {
    const json_t *arguments = request->arguments;
    if (count_given(arguments, "symbol") + count_given(arguments, "positions") +
            count_given(arguments, "portfolio") >
        1)
        return TV_FAIL(&request->error, TV_ERR_INVALID,
                       "give only one of \"symbol\", \"positions\" and \"portfolio\"");
    const char *name = NULL;
    tv_book_job *job = (tv_book_job *)request->state;
    job->panel.core = request->core;
    job->panel.spec = tv_config_portfolio_spec(request->core->config);
    if (!read_horizon(request, NULL) || !tv_request_text(request, "portfolio", &name))
        return false;
    if (name)
        tv_member_text(&request->reply, "portfolio", name);
    return launch(request, tv_book_job_prepare(job, name, request->arguments, &request->error),
                  put_portfolio);
}

static bool list_portfolios(tv_request *request) {
    tv_bytes *out = &request->reply;
    tv_open_array(out, "portfolios");
    for (const char *name = NULL; (name = tv_config_next_portfolio(request->core->config, name));) {
        char topic[TV_TOPIC_SIZE];
        tv_topic_make(topic, TV_TOPIC_PORTFOLIO, name);
        tv_open_object(out, NULL);
        tv_member_text(out, "portfolio", name);
        tv_member_text(out, "topic", topic);
        tv_close_object(out);
    }
    tv_close_array(out);
    return false;
}

const tv_command tv_covariance_command = {"covariance", start_covariance,
                                          .state_size = sizeof(tv_panel_job)};
const tv_command tv_panel_parts_command = {TV_PANEL_PARTS_COMMAND, start_parts,
                                           .state_size = sizeof(tv_panel_job)};
/* It is asked for as "risk". Under that name a cluster would look for one symbol's owner. */
const tv_command tv_portfolio_command = {"portfolio", start_portfolio,
                                         .state_size = sizeof(tv_book_job)};
const tv_command tv_portfolios_command = {"portfolios", list_portfolios, .state_size = 0};
