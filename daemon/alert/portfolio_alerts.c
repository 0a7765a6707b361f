#include "daemon/alert/portfolio_alerts.h"

#include "daemon/config/portfolios.h"
#include "daemon/runtime/log.h"
#include "daemon/shard/thresholds.h"
#include "proto/times.h"

#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { RETRY_MS = 250 };            /* after running out of memory */
#define CONDITION TV_CONDITION_HIGH /* the one of a tv_alert_state that a portfolio uses */

typedef struct tv_watched_portfolio {
    LIST_ENTRY(tv_watched_portfolio) link;
    char name[TV_SYMBOL_MAX + 1];
    tv_alert_state state;
    /* The latest answer, against which a new threshold is held. */
    bool has_answer;
    int64_t time_ns;
    tv_risk_forecast forecast;
} watched;

static watched *find(const tv_portfolio_alerts *all, const char *name) {
    watched *one = LIST_FIRST(&all->watched);
    while (one && strcmp(one->name, name) != 0)
        one = LIST_NEXT(one, link);
    return one;
}

/* Another daemon's portfolio is worked out only while somebody here wants it. */
static void set_interest(const tv_portfolio_alerts *all, const char *name, bool on) {
    char topic[TV_TOPIC_SIZE];
    const size_t length = tv_topic_make(topic, TV_TOPIC_PORTFOLIO, name);
    tv_interest_watch(tv_shards_interest(all->alerts->core->shards), topic, length, on);
}

static watched *add(tv_portfolio_alerts *all, const char *name) {
    watched *one = find(all, name);
    if (one || !(one = calloc(1, sizeof *one)))
        return one;
    snprintf(one->name, sizeof one->name, "%.*s", TV_SYMBOL_MAX, name);
    LIST_INSERT_HEAD(&all->watched, one, link);
    set_interest(all, one->name, true);
    return one;
}

static void path_of(const tv_portfolio_alerts *all, const char *suffix, char path[PATH_MAX]) {
    snprintf(path, PATH_MAX, "%s.alerts%s", tv_store_path(all->alerts->core->store), suffix);
}

/* A line for each: a digit for `raised`, one for `told_live`, a space and the name. */
static void save(const tv_portfolio_alerts *all) {
    char path[PATH_MAX], draft[PATH_MAX];
    path_of(all, "", path);
    path_of(all, ".new", draft);
    FILE *file = fopen(draft, "we");
    for (const watched *one = LIST_FIRST(&all->watched); file && one; one = LIST_NEXT(one, link))
        fprintf(file, "%d%d %s\n", one->state.raised[CONDITION], one->state.told_live[CONDITION],
                one->name);
    if (!file || fclose(file) != 0 || rename(draft, path) != 0)
        TV_LOG(TV_LOG_WARNING, "cannot write %s (%s): a restart may repeat a portfolio's alert",
               path, strerror(errno));
}

static void load(tv_portfolio_alerts *all) {
    enum { NAME_AT = 3 };
    char path[PATH_MAX], line[NAME_AT + TV_SYMBOL_MAX + 2];
    path_of(all, "", path);
    FILE *file = fopen(path, "re");
    if (!file)
        return;
    while (fgets(line, sizeof line, file)) {
        line[strcspn(line, "\n")] = '\0';
        const char *name = line + NAME_AT;
        watched *one =
            strlen(line) > NAME_AT && !tv_symbol_fault(name, strlen(name)) ? add(all, name) : NULL;
        if (one) {
            one->state.raised[CONDITION] = line[0] == '1';
            one->state.told_live[CONDITION] = line[1] == '1';
        }
    }
    fclose(file);
}

/* `options` is NULL for a portfolio that has gone. */
static void judge(tv_portfolio_alerts *all, watched *one, const tv_options *options) {
    const double limit = options ? options->portfolio.var_above : 0;
    if (limit > 0 && !one->has_answer)
        return;
    const tv_core *core = all->alerts->core;
    const int64_t now_ns = tv_time_now_ns();
    const double loss = -one->forecast.tails[0].quantile;
    /* A portfolio may be of daily closes, so it is allowed their delay. */
    const tv_moment moment = {limit > 0 ? one->time_ns : now_ns,
                              limit > 0 && tv_is_historic(one->time_ns, TV_PERIOD_DAILY_S, now_ns)};
    if (!tv_condition_step(&one->state, CONDITION,
                           tv_threshold_side_above(&core->config->options, limit, loss), moment))
        return;
    save(all);
    const tv_alert_facts alert = {.kind = TV_ALERT_VAR_ABOVE,
                                  .symbol = one->name,
                                  .raised = one->state.raised[CONDITION],
                                  .historic = moment.historic,
                                  .time_ns = moment.time_ns,
                                  .sent_ns = now_ns,
                                  .threshold = limit,
                                  .risk = one->has_answer ? &one->forecast : NULL};
    tv_alerts_tell(all->alerts, &alert, !core->peers || core->peers->owns(core->peers, one->name));
}

static void hear(tv_portfolio_listener *listener, const tv_portfolio_update *update) {
    tv_portfolio_alerts *all = TV_OWNER(listener, tv_portfolio_alerts, listener);
    watched *one = find(all, update->name);
    const tv_portfolio_risk *risk = update->risk;
    if (!one)
        return;
    one->has_answer = update->trusted;
    if (!one->has_answer)
        return;
    one->time_ns = risk->facts.time_ns;
    one->forecast = risk->forecasts[0];
    judge(all, one, tv_config_portfolio(all->alerts->core->config, one->name));
}

static void keep_those_with_thresholds(tv_portfolio_alerts *all) {
    watched *one = LIST_FIRST(&all->watched);
    LIST_INIT(&all->watched);
    for (watched *next; one; one = next) {
        next = LIST_NEXT(one, link);
        const tv_options *options = tv_config_portfolio(all->alerts->core->config, one->name);
        if (options && options->portfolio.var_above > 0) {
            LIST_INSERT_HEAD(&all->watched, one, link);
        } else {
            set_interest(all, one->name, false);
            free(one);
        }
    }
}

static void follow_configuration(uv_timer_t *timer) {
    tv_portfolio_alerts *all = timer->data;
    const tv_core *core = all->alerts->core;
    bool added = true;
    for (const char *name = NULL; (name = tv_config_next_portfolio(core->config, name));)
        if (tv_config_portfolio(core->config, name)->portfolio.var_above > 0)
            added &= add(all, name) != NULL;
    for (watched *one = LIST_FIRST(&all->watched); one; one = LIST_NEXT(one, link))
        judge(all, one, tv_config_portfolio(core->config, one->name));
    keep_those_with_thresholds(all);
    if (added)
        uv_timer_stop(timer);
}

static void on_reload(tv_reload_listener *listener) {
    tv_portfolio_alerts *all = TV_OWNER(listener, tv_portfolio_alerts, reloads);
    uv_timer_start(&all->timer, follow_configuration, 0, RETRY_MS);
}

void tv_portfolio_alerts_open(tv_portfolio_alerts *all, tv_alerts *alerts,
                              tv_portfolios *portfolios) {
    *all = (tv_portfolio_alerts){.alerts = alerts,
                                 .listener.hear = hear,
                                 .reloads = {alerts->core->reload_listeners, on_reload}};
    load(all);
    tv_portfolios_listen(portfolios, &all->listener);
    uv_timer_init(&alerts->core->loop.uv, &all->timer);
    all->timer.data = all;
    alerts->core->reload_listeners = &all->reloads;
    on_reload(&all->reloads);
}

void tv_portfolio_alerts_each_raised(const tv_portfolio_alerts *all,
                                     void (*visit)(void *context, const char *name),
                                     void *context) {
    for (const watched *one = LIST_FIRST(&all->watched); one; one = LIST_NEXT(one, link))
        if (one->state.raised[CONDITION])
            visit(context, one->name);
}

void tv_portfolio_alerts_close(tv_portfolio_alerts *all) {
    for (watched *one = LIST_FIRST(&all->watched), *next; one; one = next) {
        next = LIST_NEXT(one, link);
        free(one);
    }
}
