#include "daemon/alert/webhook.h"

#include "daemon/alert/digest.h"
#include "daemon/alert/transfers.h"
#include "daemon/runtime/counters.h"
#include "daemon/runtime/log.h"
#include "daemon/runtime/problems.h"

#include <assert.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    QUEUE_MAX =
        100000,       /* one for each symbol. Then the oldest go: the newest say how things stand */
    SINGLES_MAX = 20, /* more than these would be old news by the time that their turns came */
    RETRY_AFTER_MAX_S = 86400,
    TIMEOUT_MS = 5000,
    BACKOFF_FIRST_MS = 500,
    BACKOFF_MAX_MS = 60000,
    ATTEMPTS_MAX = 60,        /* about an hour, so that no one alert holds up the rest for good */
    REFUSED_ATTEMPTS_MAX = 3, /* for an answer that waiting is unlikely to change */
    RELOAD_CHECK_MS = 1000,
};

typedef struct post {
    TAILQ_ENTRY(post) link;
    char symbol[TV_SYMBOL_MAX + 1]; /* that chooses the section */
    tv_written_alert alert;
    char texts[];
} post;

typedef struct tv_receiver_queue {
    LIST_ENTRY(tv_receiver_queue) link;
    tv_webhook *webhook;
    size_t number; /* tells its problem from the others' */
    TAILQ_HEAD(, post) posts;
    size_t count;
    CURL *request; /* while one is under way */
    tv_bytes body;
    post *last_sent;   /* the request holds the posts up to this one */
    unsigned attempts; /* of the first post */
    uint64_t due_ms;
    bool failing;
    bool refuses_digests;                /* until the queue is empty */
    tv_log_site full_site, failure_site; /* its own, or one URL's lines would hide another's */
    char symbol[TV_SYMBOL_MAX + 1];      /* one whose alerts came here */
    char url[];
} queue;

static const tv_options *options_for(const tv_webhook *webhook, const char *symbol) {
    const tv_config *config = webhook->core->config;
    return *symbol ? tv_config_options_for(config, "alert", symbol) : &config->options;
}

static const char *url_for(const tv_webhook *webhook, const char *symbol) {
    return options_for(webhook, symbol)->alert.webhook;
}

static uint64_t interval_ms(const queue *q) {
    return (uint64_t)options_for(q->webhook, q->symbol)->alert.webhook_interval_ns / 1000000;
}

/* A URL cannot be shown, so it is known by a symbol whose alerts go there. */
static const char *subject(const char *symbol) {
    return *symbol ? symbol : "a portfolio";
}

static bool leads_to(const queue *q, const char *symbol) {
    const char *url = url_for(q->webhook, symbol);
    return url && strcmp(url, q->url) == 0;
}

static post *take(queue *q, post *one) {
    if (one == TAILQ_FIRST(&q->posts))
        q->attempts = 0;
    TAILQ_REMOVE(&q->posts, one, link);
    assert(TAILQ_FIRST(&q->posts) != one); /* which the analyser cannot tell from the macro */
    q->count--;
    tv_gauge_move(TV_WEBHOOK_QUEUE, -1);
    return one;
}

static void count_dropped(tv_log_site *site, const char *symbol, const char *why) {
    tv_count(TV_WEBHOOK_DROPPED, 1);
    tv_log_from(site, TV_LOG_WARNING, "an alert will not reach the webhook for %s: %s",
                subject(symbol), why);
}

static void drop(tv_log_site *site, post *one, const char *why) {
    count_dropped(site, one->symbol, why);
    free(one);
}

static queue *queue_for(tv_webhook *webhook, const char *url) {
    queue *q = LIST_FIRST(&webhook->queues);
    while (q && strcmp(q->url, url) != 0)
        q = LIST_NEXT(q, link);
    if (q || !(q = calloc(1, sizeof *q + strlen(url) + 1)))
        return q;
    q->webhook = webhook;
    q->number = webhook->queue_count++;
    memcpy(q->url, url, strlen(url) + 1);
    TAILQ_INIT(&q->posts);
    LIST_INSERT_HEAD(&webhook->queues, q, link);
    return q;
}

static void enqueue(tv_webhook *webhook, post *one) {
    const char *url = url_for(webhook, one->symbol);
    queue *q = url ? queue_for(webhook, url) : NULL;
    if (!q) {
        static tv_log_site site;
        drop(&site, one, url ? "out of memory" : "alert.webhook is no longer set");
        return;
    }
    if (q->count == QUEUE_MAX)
        drop(&q->full_site,
             take(q, q->request ? TAILQ_NEXT(q->last_sent, link) : TAILQ_FIRST(&q->posts)),
             "its queue is full");
    memcpy(q->symbol, one->symbol, sizeof q->symbol);
    TAILQ_INSERT_TAIL(&q->posts, one, link);
    q->count++;
    tv_gauge_move(TV_WEBHOOK_QUEUE, 1);
}

static void set_working(queue *q) {
    q->failing = false;
    q->due_ms = 0;
    tv_problem_clear(TV_PROBLEM_WEBHOOK, q->number);
}

static void wait_at_least(queue *q, uint64_t wait_ms) {
    const uint64_t due_ms = uv_now(q->webhook->timer.loop) + wait_ms;
    if (due_ms > q->due_ms)
        q->due_ms = due_ms;
}

static void fail(queue *q, const char *cause, unsigned attempts_max) {
    tv_count(TV_WEBHOOK_FAILURES, 1);
    tv_problem_raise(TV_PROBLEM_WEBHOOK, q->number,
                     "an alert could not be posted to the webhook for %s: %s",
                     subject(TAILQ_FIRST(&q->posts)->symbol), cause);
    q->failing = true;
    uint64_t wait_ms = BACKOFF_FIRST_MS;
    for (unsigned i = 0; i < q->attempts && wait_ms < BACKOFF_MAX_MS; i++)
        wait_ms *= 2;
    wait_at_least(q, wait_ms < BACKOFF_MAX_MS ? wait_ms : BACKOFF_MAX_MS);
    if (++q->attempts >= attempts_max)
        drop(&q->failure_site, take(q, TAILQ_FIRST(&q->posts)), cause);
}

static size_t discard(const char *data, size_t size, size_t count, void *context) {
    (void)data, (void)context;
    return size * count;
}

static void write_body(queue *q) {
    tv_bytes_clear(&q->body);
    q->last_sent = TAILQ_FIRST(&q->posts);
    if (q->count <= (q->webhook->flushing ? 1 : SINGLES_MAX) || q->refuses_digests ||
        !interval_ms(q)) {
        tv_put_single_post(&q->body, &q->last_sent->alert);
        return;
    }
    tv_alert_digest digest = {.out = &q->body};
    for (post *one = q->last_sent;
         one && leads_to(q, one->symbol) && tv_alert_digest_add(&digest, &one->alert);
         one = TAILQ_NEXT(one, link))
        q->last_sent = one;
    tv_alert_digest_finish(&digest);
}

static void start(queue *q) {
    write_body(q);
    CURL *request = q->body.failed ? NULL : curl_easy_init();
    if (!request || curl_easy_setopt(request, CURLOPT_URL, &q->url[0]) ||
        curl_easy_setopt(request, CURLOPT_PRIVATE, q) ||
        curl_easy_setopt(request, CURLOPT_HTTPHEADER, q->webhook->headers) ||
        curl_easy_setopt(request, CURLOPT_USERAGENT, "tickvold/" TV_VERSION) ||
        curl_easy_setopt(request, CURLOPT_POSTFIELDSIZE, (long)q->body.size) ||
        curl_easy_setopt(request, CURLOPT_POSTFIELDS, (const char *)q->body.data) ||
        curl_easy_setopt(request, CURLOPT_WRITEFUNCTION, discard) ||
        curl_easy_setopt(request, CURLOPT_TIMEOUT_MS, (long)TIMEOUT_MS) ||
        !tv_transfers_add(q->webhook->transfers, request)) {
        curl_easy_cleanup(request);
        fail(q, "out of memory", ATTEMPTS_MAX);
        return;
    }
    q->request = request;
}

/* After a reload, what waits goes to the URL that is set now. */
static void follow_configuration(queue *q) {
    for (post *one = TAILQ_FIRST(&q->posts), *next; one && !leads_to(q, one->symbol); one = next) {
        next = TAILQ_NEXT(one, link);
        enqueue(q->webhook, take(q, one));
    }
    if (!q->count && q->failing && !leads_to(q, q->symbol))
        set_working(q);
}

static void work(uv_timer_t *timer) {
    tv_webhook *webhook = timer->data;
    const uint64_t now_ms = uv_now(timer->loop);
    uint64_t wait_ms = RELOAD_CHECK_MS;
    for (queue *q = LIST_FIRST(&webhook->queues); q; q = LIST_NEXT(q, link))
        if (!q->request)
            follow_configuration(q);
    for (queue *q = LIST_FIRST(&webhook->queues); q; q = LIST_NEXT(q, link)) {
        if (q->count && !q->request && q->due_ms <= now_ms)
            start(q);
        if (q->count && !q->request && q->due_ms - now_ms < wait_ms)
            wait_ms = q->due_ms - now_ms;
    }
    uv_timer_start(timer, work, wait_ms, 0);
}

static void note_taken(queue *q) {
    for (bool last = false; !last; tv_count(TV_WEBHOOK_SENT, 1)) {
        post *one = take(q, TAILQ_FIRST(&q->posts));
        last = one == q->last_sent;
        free(one);
    }
    q->refuses_digests &= q->count > 0;
    set_working(q);
}

static void on_finished(CURL *request, CURLcode result) {
    char *context;
    long status = 0;
    curl_easy_getinfo(request, CURLINFO_PRIVATE, &context);
    curl_easy_getinfo(request, CURLINFO_RESPONSE_CODE, &status);
    curl_off_t retry_after_s = 0;
    curl_easy_getinfo(request, CURLINFO_RETRY_AFTER, &retry_after_s);
    curl_easy_cleanup(request);
    queue *q = (queue *)context;
    q->request = NULL;
    const bool may_pass = status >= 500 || status == 408 || status == 429;
    char cause[80];
    snprintf(cause, sizeof cause, "the receiver answered %ld%s", status,
             status / 100 == 3 ? ", and redirects are not followed" : "");
    if (status / 100 == 2) {
        note_taken(q);
    } else if (result != CURLE_OK) {
        fail(q, curl_easy_strerror(result), ATTEMPTS_MAX); /* its longer text names the host */
    } else {
        q->refuses_digests |= !may_pass && q->last_sent != TAILQ_FIRST(&q->posts);
        fail(q, cause, may_pass ? ATTEMPTS_MAX : REFUSED_ATTEMPTS_MAX);
    }
    wait_at_least(q, interval_ms(q));
    if (retry_after_s > 0)
        wait_at_least(q, 1000 * (uint64_t)(retry_after_s < RETRY_AFTER_MAX_S ? retry_after_s
                                                                             : RETRY_AFTER_MAX_S));
    uv_timer_start(&q->webhook->timer, work, 0, 0);
}

static bool prepare(tv_webhook *webhook) {
    if (!webhook->transfers)
        webhook->transfers = tv_transfers_open(&webhook->core->loop.uv, on_finished);
    if (webhook->transfers && !webhook->headers)
        webhook->headers = curl_slist_append(NULL, "Content-Type: application/json");
    return webhook->headers;
}

bool tv_webhook_is_set(const tv_webhook *webhook, const char *symbol) {
    return webhook->core && url_for(webhook, symbol);
}

static post *write_post(const char *symbol, const tv_alert_facts *alert) {
    tv_bytes texts = {0};
    tv_encode_alert(&texts, alert);
    tv_put_u8(&texts, 0);
    const size_t sentence_at = texts.size;
    tv_put_alert_sentence(&texts, alert);
    tv_put_u8(&texts, 0);
    post *one = texts.failed ? NULL : calloc(1, sizeof *one + texts.size);
    if (one) {
        snprintf(one->symbol, sizeof one->symbol, "%s", symbol);
        memcpy(one->texts, texts.data, texts.size);
        one->alert = (tv_written_alert){alert->kind, alert->raised, alert->time_ns, one->texts,
                                        one->texts + sentence_at};
    }
    tv_bytes_free(&texts);
    return one;
}

void tv_webhook_post(tv_webhook *webhook, const char *symbol, const tv_alert_facts *alert) {
    post *one = prepare(webhook) ? write_post(symbol, alert) : NULL;
    if (!one) {
        static tv_log_site site;
        count_dropped(&site, symbol, "out of memory");
        return;
    }
    enqueue(webhook, one);
    uv_timer_start(&webhook->timer, work, 0, 0);
}

bool tv_webhook_flush(tv_webhook *webhook) {
    webhook->flushing = true;
    for (const queue *q = LIST_FIRST(&webhook->queues); q; q = LIST_NEXT(q, link))
        if (q->count && !q->failing)
            return true;
    return false;
}

void tv_webhook_open(tv_webhook *webhook, tv_core *core) {
    webhook->core = core;
    uv_timer_init(&core->loop.uv, &webhook->timer);
    webhook->timer.data = webhook;
}

void tv_webhook_close(tv_webhook *webhook) {
    if (!webhook->core)
        return;
    uv_timer_stop(&webhook->timer);
    size_t unsent = 0;
    for (queue *q = LIST_FIRST(&webhook->queues), *next; q; q = next) {
        next = LIST_NEXT(q, link);
        if (q->request)
            tv_transfers_cancel(webhook->transfers, q->request);
        unsent += q->count;
        for (post *one = TAILQ_FIRST(&q->posts), *later; one; one = later) {
            later = TAILQ_NEXT(one, link);
            free(one);
        }
        tv_bytes_free(&q->body);
        free(q);
    }
    if (unsent)
        TV_LOG(TV_LOG_WARNING, "stopped with %zu alert(s) not yet posted to the webhook", unsent);
    LIST_INIT(&webhook->queues);
    curl_slist_free_all(webhook->headers);
    tv_transfers_close(webhook->transfers);
    webhook->core = NULL;
}
