#include "daemon/portfolio/portfolios.h"

#include "daemon/config/portfolios.h"
#include "daemon/portfolio/look.h"
#include "daemon/runtime/log.h"
#include "daemon/runtime/problems.h"
#include "proto/base/json.h"
#include "proto/times.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* A portfolio rests this many times as long as it took, so a large one leaves the core to ticks. */
enum { REST_RATIO = 4 };
enum { RELOAD_CHECK_MS = 1000 };
enum { UNDER_WAY_MAX = 3 }; /* the others wait their turn, and commands find a thread free */

typedef struct tv_standing_portfolio {
    LIST_ENTRY(tv_standing_portfolio) link;
    tv_portfolios *all;
    tv_named_portfolio known;
    size_t number; /* tells its problems from the others' */
    char topic[TV_TOPIC_SIZE];
    bool owed;                /* to a new subscriber, even if nothing has changed */
    int64_t began_ns, due_ns; /* monotonic */
    uint32_t remark_sum;
    tv_error unchecked; /* why its latest answer cannot be held against a limit */

    tv_bytes json; /* the latest message */
    uint64_t seq;
    tv_look_memory memory;
    tv_look *look; /* while one is under way */
} standing;

static void schedule(tv_portfolios *all);

static void put_message(standing *one) {
    const tv_book_job *job = &one->look->job;
    tv_bytes *out = &one->json;
    tv_bytes_clear(out);
    tv_open_object(out, NULL);
    tv_member_text(out, "portfolio", one->known.name);
    tv_member_count(out, "seq", ++one->seq);
    if (job->panel.error.code != TV_OK) {
        tv_member_text(out, "state", "incomplete");
        tv_member_text(out, "error", job->panel.error.message);
    }
    tv_put_book_job(out, job);
    tv_close_object(out);
}

static void note_figures(tv_named_portfolio *known, const tv_portfolio_risk *risk) {
    known->value = risk ? risk->value : NAN;
    known->gross = risk ? risk->gross : NAN;
    known->loss = risk ? -risk->forecasts[0].tails[0].quantile : NAN;
    known->shortfall = risk ? -risk->forecasts[0].tails[0].shortfall : NAN;
}

static void tell(standing *one) {
    const tv_book_job *job = &one->look->job;
    const tv_error *error = job->panel.error.code == TV_OK ? NULL : &job->panel.error;
    put_message(one);
    if (one->json.failed) {
        tv_bytes_clear(&one->json);
        return;
    }
    one->owed = false;
    one->unchecked = job->panel.error;
    if (!error)
        tv_book_is_trusted(job->book, &one->unchecked);
    const tv_portfolio_update update = {one->known.name, error ? NULL : tv_book_risk(job->book),
                                        error, &one->json, one->unchecked.code == TV_OK};
    note_figures(&one->known, update.risk);
    for (tv_portfolio_listener *each = one->all->listeners; each; each = each->next)
        each->hear(each, &update);
}

static void report(standing *one) {
    const tv_book_job *job = &one->look->job;
    const char *name = one->known.name;
    const bool unread = job->panel.error.code != TV_OK && !job->book;
    one->known.limit = job->limit;
    one->known.checked = job->limit > 0 && one->unchecked.code == TV_OK;
    TV_PROBLEM_WHILE(unread, TV_PROBLEM_POSITIONS, one->number, "portfolio \"%s\": %s", name,
                     job->panel.error.message);
    TV_PROBLEM_WHILE(job->limit > 0 && !one->known.checked, TV_PROBLEM_LIMIT, one->number,
                     "the limit of portfolio \"%s\" is not being checked: %s", name,
                     one->unchecked.message);
    TV_PROBLEM_WHILE(job->record_error.code != TV_OK, TV_PROBLEM_RECORD, one->number, "%s",
                     job->record_error.message);
    const uint32_t sum = tv_crc32(job->remark, strlen(job->remark));
    if (!unread && sum != one->remark_sum && *job->remark)
        TV_LOG(TV_LOG_INFO, "portfolio \"%s\": %s: %s", name, job->path, job->remark);
    one->remark_sum = sum;
}

static bool is_started(const tv_portfolios *all) {
    return uv_is_active((const uv_handle_t *)&all->timer);
}

static void on_done(tv_look *look) {
    standing *one = look->context;
    const int64_t now_ns = tv_monotonic_now_ns();
    const bool read_only = look->job.panel.read_only;
    if (read_only)
        tv_bytes_clear(&one->json); /* so that whoever comes next hears it afresh */
    else if (look->is_new && !look->job.panel.abandoned)
        tell(one);
    else if (one->owed && one->json.size)
        tv_net_publish(one->all->net, one->topic, one->json.data, one->json.size);
    one->owed &= read_only;
    report(one);
    one->look = NULL;
    if (!is_started(one->all))
        tv_look_flush(one->all->core, &one->known, &one->memory);
    one->all->under_way--;
    const int64_t rested_ns = now_ns + REST_RATIO * (now_ns - one->began_ns);
    one->due_ns = one->due_ns > rested_ns ? one->due_ns : rested_ns;
    schedule(one->all);
}

/* Another daemon's portfolio that nobody here wants is only read, so that a fault in its file is
 * known before it matters. */
static void begin(standing *one, const tv_options *options, int64_t now_ns) {
    tv_core *core = one->all->core;
    const unsigned interest =
        tv_interest_in(tv_shards_interest(core->shards), one->topic, strlen(one->topic));
    one->began_ns = now_ns;
    one->due_ns = now_ns + options->portfolio.interval_ns;
    if (!(one->look = tv_look_create(core, &one->known, &one->memory)))
        return;
    one->all->under_way++;
    one->look->is_new = one->json.size == 0;
    one->look->job.panel.read_only =
        !one->known.owned && !(interest & (TV_SUBSCRIBED | TV_WATCHED));
    tv_look_start(one->look, on_done, one);
}

static void drop(standing *one) {
    tv_problem_clear(TV_PROBLEM_POSITIONS, one->number);
    tv_problem_clear(TV_PROBLEM_LIMIT, one->number);
    tv_problem_clear(TV_PROBLEM_RECORD, one->number);
    LIST_REMOVE(one, link);
    tv_named_portfolio **link = &one->all->core->portfolios;
    while (*link != &one->known)
        link = &(*link)->next;
    *link = one->known.next;
    tv_bytes_free(&one->known.record);
    tv_bytes_free(&one->json);
    free(one);
}

static bool add(tv_portfolios *all, const char *name) {
    standing *one;
    LIST_FOREACH(one, &all->standing, link)
    if (strcmp(one->known.name, name) == 0)
        return true;
    if (!(one = calloc(1, sizeof *one)))
        return false;
    one->all = all;
    one->number = all->created++;
    memcpy(one->known.name, name, strlen(name) + 1);
    note_figures(&one->known, NULL);
    tv_topic_make(one->topic, TV_TOPIC_PORTFOLIO, name);
    LIST_INSERT_HEAD(&all->standing, one, link);
    one->known.next = all->core->portfolios;
    all->core->portfolios = &one->known;
    return true;
}

static void follow_configuration(tv_portfolios *all) {
    if (all->configuration == all->core->configurations)
        return;
    bool added = true;
    for (const char *name = NULL; (name = tv_config_next_portfolio(all->core->config, name));)
        added &= add(all, name);
    standing *one;
    LIST_FOREACH(one, &all->standing, link)
    one->due_ns = 0;
    if (added)
        all->configuration = all->core->configurations;
}

/* Of those that are not under way, the one that is due first. NULL if it is not its turn. */
static standing *next_in_turn(const tv_portfolios *all) {
    standing *first = NULL, *one;
    LIST_FOREACH(one, &all->standing, link)
    if (!one->look && (!first || one->due_ns < first->due_ns))
        first = one;
    return all->under_way < UNDER_WAY_MAX ? first : NULL;
}

static void on_timer(uv_timer_t *timer) {
    tv_portfolios *all = timer->data;
    const int64_t now_ns = tv_monotonic_now_ns();
    follow_configuration(all);
    for (standing *one; (one = next_in_turn(all)) && one->due_ns <= now_ns;) {
        const tv_options *options = tv_config_portfolio(all->core->config, one->known.name);
        if (options) {
            begin(one, options, now_ns);
        } else {
            tv_look_flush(all->core, &one->known, &one->memory);
            drop(one);
        }
    }
    schedule(all);
}

/* The timer repeats for as long as the portfolios are started. */
static void schedule(tv_portfolios *all) {
    if (!is_started(all))
        return;
    const standing *one = next_in_turn(all);
    const int64_t wait_ms =
        one ? tv_earlier(RELOAD_CHECK_MS, (one->due_ns - tv_monotonic_now_ns()) / TV_NS_PER_MS + 1)
            : RELOAD_CHECK_MS;
    uv_timer_start(&all->timer, on_timer, wait_ms > 0 ? (uint64_t)wait_ms : 0, RELOAD_CHECK_MS);
}

static void on_subscribed(tv_subscription_listener *listener, const char *prefix, size_t length) {
    tv_portfolios *all = TV_OWNER(listener, tv_portfolios, subscriptions);
    standing *one;
    LIST_FOREACH(one, &all->standing, link) {
        if (length > strlen(one->topic) || memcmp(prefix, one->topic, length) != 0)
            continue;
        one->owed = true;
        one->due_ns = 0;
        schedule(all);
    }
}

static void publish(tv_portfolio_listener *listener, const tv_portfolio_update *update) {
    char topic[TV_TOPIC_SIZE];
    tv_topic_make(topic, TV_TOPIC_PORTFOLIO, update->name);
    tv_net_publish(TV_OWNER(listener, tv_portfolios, publishing)->net, topic, update->json->data,
                   update->json->size);
}

void tv_portfolios_listen(tv_portfolios *portfolios, tv_portfolio_listener *listener) {
    listener->next = portfolios->listeners;
    portfolios->listeners = listener;
}

void tv_portfolios_open(tv_portfolios *portfolios, tv_core *core, tv_net *net) {
    portfolios->core = core;
    portfolios->net = net;
    portfolios->configuration = UINT64_MAX;
    uv_timer_init(&core->loop.uv, &portfolios->timer);
    portfolios->timer.data = portfolios;
    portfolios->publishing.hear = publish;
    tv_portfolios_listen(portfolios, &portfolios->publishing);
    portfolios->subscriptions.hear = on_subscribed;
    tv_net_hear_subscriptions(net, &portfolios->subscriptions);
}

void tv_portfolios_set_started(tv_portfolios *portfolios, bool started) {
    if (started) {
        uv_timer_start(&portfolios->timer, on_timer, 0, RELOAD_CHECK_MS);
        return;
    }
    uv_timer_stop(&portfolios->timer);
    standing *one;
    LIST_FOREACH(one, &portfolios->standing, link)
    if (!one->look)
        tv_look_flush(portfolios->core, &one->known, &one->memory);
}

void tv_portfolios_close(tv_portfolios *portfolios) {
    for (standing *one = LIST_FIRST(&portfolios->standing), *next; one; one = next) {
        next = LIST_NEXT(one, link);
        drop(one);
    }
}
