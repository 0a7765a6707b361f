#include "client/cli/covariance_queue.h"

#include "client/cli/frame/host.h"
#include "client/cli/parallel.h"
#include "proto/base/json.h"

#include <stdlib.h>

/* A round is full at so many answers, or once each thread has one and they have so many cells. */
enum { ROUND_ANSWERS = 256, ROUND_CELLS = 1 << 17 };

typedef struct {
    tv_panel *panel;  /* NULL for a repeat, and once it is answered */
    tv_bytes missing; /* of const char * */
    int64_t time_ns;
    bool has_time, is_repeat, ok;
    tv_error error;
    tv_bytes text;
} entry;

typedef struct {
    const cli_covariance_queue *queue;
    entry entries[ROUND_ANSWERS];
    size_t count, cells;
    cli_parallel parallel;
} round_of_work;

struct cli_covariance_queue {
    cli_words_fn *words;
    size_t threads;
    bool is_typed, has_failed;
    size_t last_cells; /* of the last panel's matrix */
    entry latest;      /* the last that was given out and was no repeat */
    round_of_work rounds[2], *filling, *running;
};

cli_covariance_queue *cli_covariance_queue_create(cli_words_fn *words, size_t threads) {
    cli_covariance_queue *queue = calloc(1, sizeof *queue);
    if (!queue)
        return NULL;
    queue->words = words;
    queue->threads = threads;
    queue->is_typed = cli_get_host() != NULL;
    queue->filling = &queue->rounds[0];
    queue->running = &queue->rounds[1];
    queue->filling->queue = queue->running->queue = queue;
    return queue;
}

static void free_entry(entry *one) {
    tv_panel_destroy(one->panel);
    tv_bytes_free(&one->missing);
    tv_bytes_free(&one->text);
}

void cli_covariance_queue_destroy(cli_covariance_queue *queue) {
    if (!queue)
        return;
    cli_parallel_finish(&queue->running->parallel);
    for (size_t i = 0; i < ROUND_ANSWERS; i++) {
        free_entry(&queue->filling->entries[i]);
        free_entry(&queue->running->entries[i]);
    }
    free_entry(&queue->latest);
    free(queue);
}

static bool spell(const cli_covariance_queue *queue, entry *one, tv_covariance answer) {
    const double *covariance = answer.covariance, *correlation = answer.correlation;
    const size_t matrix_size = answer.facts.count * answer.facts.count * sizeof *covariance;
    tv_bytes for_words = {0}, *json = queue->words ? &for_words : &one->text;
    if (one->has_time)
        answer.facts.time_ns = one->time_ns;
    if (queue->is_typed)
        answer.covariance = answer.correlation = NULL;
    tv_open_object(json, NULL);
    tv_put_covariance_members(json, &answer);
    if (one->missing.size)
        tv_put_names(json, "missing", (const char *const *)one->missing.data,
                     one->missing.size / sizeof(const char *));
    bool ok = true;
    if (queue->words)
        ok = cli_put_panel_answer(&one->text, json, queue->words, &one->error);
    else
        TV_PUT_LITERAL(json, "}\n");
    if (queue->is_typed) {
        tv_put_raw(&one->text, covariance, matrix_size);
        tv_put_raw(&one->text, correlation, matrix_size);
    }
    tv_bytes_free(&for_words);
    return ok && (!(one->text.failed || one->missing.failed) || TV_FAIL_MEMORY(&one->error));
}

static void work_out(void *context, size_t item, size_t thread) {
    (void)thread;
    round_of_work *round = context;
    entry *one = &round->entries[item];
    if (one->is_repeat)
        return;
    tv_covariance answer;
    tv_bytes_clear(&one->text);
    one->ok =
        tv_panel_covariance(one->panel, &answer, &one->error) && spell(round->queue, one, answer);
    tv_panel_destroy(one->panel);
    one->panel = NULL;
}

/* The time is an answer's first member. */
static void put_repeat(tv_bytes *out, const tv_bytes *text, int64_t time_ns) {
    const uint8_t *rest = memchr(text->data, ',', text->size);
    tv_put_u8(out, '{');
    tv_member_time(out, "time", time_ns);
    tv_put_raw(out, rest, (size_t)(text->data + text->size - rest));
}

static void give_out(cli_covariance_queue *queue, round_of_work *round, tv_bytes *out) {
    entry *latest = &queue->latest;
    for (entry *one = round->entries; one < round->entries + round->count && !queue->has_failed;
         one++) {
        if (one->is_repeat) {
            if (latest->ok)
                put_repeat(out, &latest->text, one->time_ns);
            continue;
        }
        const entry spare = *latest;
        *latest = *one;
        *one = spare;
        if (latest->ok)
            tv_put_raw(out, latest->text.data, latest->text.size);
        else
            queue->has_failed = latest->error.code != TV_ERR_NOT_FOUND;
    }
    round->count = round->cells = 0;
}

/* Starts the round that was being filled, and gives out the one before. */
static void turn(cli_covariance_queue *queue, tv_bytes *out) {
    round_of_work *done = queue->running, *next = queue->filling;
    cli_parallel_finish(&done->parallel);
    queue->running = next;
    queue->filling = done;
    cli_parallel_start(&next->parallel, queue->threads, next->count, work_out, next);
    give_out(queue, done, out);
}

bool cli_covariance_queue_can_repeat(const cli_covariance_queue *queue) {
    return !queue->words && queue->last_cells > 0;
}

bool cli_covariance_queue_add(cli_covariance_queue *queue, tv_panel *panel, cli_words missing,
                              const int64_t *time_ns, tv_bytes *out, tv_error *error) {
    round_of_work *round = queue->filling;
    entry *one = &round->entries[round->count++];
    one->panel = panel;
    one->is_repeat = !panel;
    one->has_time = time_ns != NULL;
    one->time_ns = time_ns ? *time_ns : 0;
    tv_bytes_clear(&one->missing);
    tv_put_raw(&one->missing, (const void *)missing.items, missing.count * sizeof *missing.items);
    if (panel)
        queue->last_cells = tv_panel_describe(panel)->count * tv_panel_describe(panel)->count;
    round->cells += queue->last_cells;
    if (round->count == ROUND_ANSWERS ||
        (round->count >= queue->threads && round->cells >= ROUND_CELLS))
        turn(queue, out);
    if (queue->has_failed)
        *error = queue->latest.error;
    return !queue->has_failed;
}

bool cli_covariance_queue_drain(cli_covariance_queue *queue, tv_bytes *out, tv_error *error) {
    turn(queue, out);
    turn(queue, out);
    if (!queue->latest.ok)
        *error = queue->latest.error;
    return queue->latest.ok;
}
