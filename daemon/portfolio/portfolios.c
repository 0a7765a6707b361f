#include "daemon/portfolio/portfolios.h"

#include "daemon/config/portfolios.h"
#include "daemon/control/panel_job.h"
#include "daemon/runtime/log.h"
#include "daemon/runtime/problems.h"
#include "proto/base/json.h"
#include "proto/times.h"

#include <stdlib.h>
#include <string.h>

/* A portfolio rests this many times as long as it took, so a large one leaves the core to ticks. */
enum { REST_RATIO = 4 };
enum { RELOAD_CHECK_MS = 1000 };

typedef struct tv_standing_portfolio {
    LIST_ENTRY(tv_standing_portfolio) link;
    tv_portfolios *all;
    size_t number; /* tells its problem from the others' */
    char name[TV_SYMBOL_MAX + 1], topic[TV_TOPIC_SIZE];
    bool busy;
    bool owed;                /* to a new subscriber, even if nothing has changed */
    int64_t began_ns, due_ns; /* monotonic */
    uint32_t remark_sum;

    /* The latest message, and a checksum of all that it was made from. */
    tv_bytes json;
    uint64_t seq;
    uint32_t sum;

    tv_panel_job job;
    uint32_t new_sum;
    tv_portfolio_risk risk;
} standing;

static void schedule(tv_portfolios *all);

static bool is_new(const standing *one) {
    return one->new_sum != one->sum || one->json.size == 0;
}

static void compute(tv_panel_job *job) {
    standing *one = TV_OWNER(job, standing, job);
    tv_bytes inputs = {0};
    tv_put_positions(&inputs, &job->file.positions);
    for (size_t i = 0; i < job->file.positions.count; i++)
        tv_panel_save(job->panel, i, &inputs);
    one->new_sum = tv_crc32(inputs.data, inputs.size);
    if (inputs.failed)
        (void)TV_FAIL_MEMORY(&job->error);
    else if (is_new(one))
        tv_panel_portfolio(job->panel, &one->risk, &job->error);
    tv_bytes_free(&inputs);
}

static void put_message(standing *one) {
    const tv_panel_job *job = &one->job;
    tv_bytes *out = &one->json;
    tv_bytes_clear(out);
    tv_open_object(out, NULL);
    tv_member_text(out, "portfolio", one->name);
    tv_member_count(out, "seq", ++one->seq);
    if (job->error.code == TV_OK) {
        tv_put_portfolio_members(out, &one->risk);
    } else {
        tv_member_text(out, "state", "incomplete");
        tv_member_text(out, "error", job->error.message);
        if (job->panel)
            tv_put_symbol_conditions(out, tv_panel_describe(job->panel));
    }
    tv_close_object(out);
}

static void tell(standing *one) {
    const tv_error *error = one->job.error.code == TV_OK ? NULL : &one->job.error;
    put_message(one);
    if (one->json.failed) {
        tv_bytes_clear(&one->json);
        return;
    }
    one->sum = one->new_sum;
    one->owed = false;
    const tv_portfolio_update update = {one->name, error ? NULL : &one->risk, error, &one->json};
    for (tv_portfolio_listener *each = one->all->listeners; each; each = each->next)
        each->hear(each, &update);
}

static void report_file(standing *one) {
    const tv_panel_job *job = &one->job;
    const bool unread = job->error.code != TV_OK && !job->panel;
    TV_PROBLEM_WHILE(unread, TV_PROBLEM_POSITIONS, one->number, "portfolio \"%s\": %s", one->name,
                     job->error.message);
    const uint32_t sum = tv_crc32(job->file.remark, strlen(job->file.remark));
    if (!unread && sum != one->remark_sum && *job->file.remark)
        TV_LOG(TV_LOG_INFO, "portfolio \"%s\": %s: %s", one->name, job->path, job->file.remark);
    one->remark_sum = sum;
}

static void on_done(tv_panel_job *job) {
    standing *one = TV_OWNER(job, standing, job);
    const int64_t now_ns = tv_monotonic_now_ns();
    report_file(one);
    if (job->error.code != TV_OK && !one->new_sum)
        one->new_sum = tv_crc32(job->error.message, strlen(job->error.message));
    if (job->read_only)
        tv_bytes_clear(&one->json); /* so that whoever comes next hears it afresh */
    else if (is_new(one))
        tell(one);
    else if (one->owed)
        tv_net_publish(one->all->net, one->topic, one->json.data, one->json.size);
    one->owed &= job->read_only;
    tv_panel_job_free(job);
    one->busy = false;
    const int64_t rested_ns = now_ns + REST_RATIO * (now_ns - one->began_ns);
    one->due_ns = one->due_ns > rested_ns ? one->due_ns : rested_ns;
    schedule(one->all);
}

/* The file is read even for nobody, so that a fault in it is known before it matters. */
static void begin(standing *one, const tv_options *options, int64_t now_ns) {
    tv_core *core = one->all->core;
    const unsigned interest =
        tv_interest_in(tv_shards_interest(core->shards), one->topic, strlen(one->topic));
    one->began_ns = now_ns;
    one->due_ns = now_ns + options->portfolio.interval_ns;
    one->new_sum = 0;
    one->job = (tv_panel_job){.core = core,
                              .spec = tv_config_portfolio_spec(core->config),
                              .path = strdup(options->portfolio.positions),
                              .read_only = !(interest & (TV_SUBSCRIBED | TV_WATCHED)),
                              .compute = compute,
                              .done = on_done};
    one->busy = one->job.path;
    if (one->busy)
        tv_panel_job_start(&one->job);
}

static void drop(standing *one) {
    tv_problem_clear(TV_PROBLEM_POSITIONS, one->number);
    LIST_REMOVE(one, link);
    tv_panel_job_free(&one->job);
    tv_bytes_free(&one->json);
    free(one);
}

static bool add(tv_portfolios *all, const char *name) {
    standing *one;
    LIST_FOREACH(one, &all->standing, link)
    if (strcmp(one->name, name) == 0)
        return true;
    if (!(one = calloc(1, sizeof *one)))
        return false;
    one->all = all;
    one->number = all->created++;
    memcpy(one->name, name, strlen(name) + 1);
    tv_topic_make(one->topic, TV_TOPIC_PORTFOLIO, name);
    LIST_INSERT_HEAD(&all->standing, one, link);
    return true;
}

static void follow_configuration(tv_portfolios *all) {
    if (all->configuration == all->core->configurations)
        return;
    bool added = true;
    for (const char *name = NULL; (name = tv_config_next_portfolio(all->core->config, name));)
        added &= add(all, name);
    if (added)
        all->configuration = all->core->configurations;
}

static void on_timer(uv_timer_t *timer) {
    tv_portfolios *all = timer->data;
    const int64_t now_ns = tv_monotonic_now_ns();
    follow_configuration(all);
    for (standing *one = LIST_FIRST(&all->standing), *next; one; one = next) {
        next = LIST_NEXT(one, link);
        const tv_options *options = tv_config_portfolio(all->core->config, one->name);
        if (!one->busy && !options)
            drop(one);
        else if (!one->busy && one->due_ns <= now_ns)
            begin(one, options, now_ns);
    }
    schedule(all);
}

/* The timer repeats for as long as the portfolios are started. */
static void schedule(tv_portfolios *all) {
    if (!uv_is_active((uv_handle_t *)&all->timer))
        return;
    const int64_t now_ns = tv_monotonic_now_ns();
    int64_t wait_ms = RELOAD_CHECK_MS;
    const standing *one;
    LIST_FOREACH(one, &all->standing, link)
    if (!one->busy)
        wait_ms = tv_earlier(wait_ms, (one->due_ns - now_ns) / TV_NS_PER_MS + 1);
    uv_timer_start(&all->timer, on_timer, wait_ms > 0 ? (uint64_t)wait_ms : 1, RELOAD_CHECK_MS);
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
    if (started)
        uv_timer_start(&portfolios->timer, on_timer, 0, RELOAD_CHECK_MS);
    else
        uv_timer_stop(&portfolios->timer);
}

void tv_portfolios_close(tv_portfolios *portfolios) {
    for (standing *one = LIST_FIRST(&portfolios->standing), *next; one; one = next) {
        next = LIST_NEXT(one, link);
        drop(one);
    }
}
