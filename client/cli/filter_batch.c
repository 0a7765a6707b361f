#include "client/cli/filter_batch.h"

#include "client/cli/parallel.h"
#include "proto/base/memory.h"

#include <stdalign.h>
#include <stdlib.h>

enum { SHARED_TICKS_MIN = 256 }; /* fewer are done before a thread has started */
enum { CACHE_LINE = 64 };

typedef struct {
    tv_tick tick;
    uint64_t line;
    uint32_t run;
    uint32_t next; /* in its run, or 0 */
} held_tick;

/* One symbol's ticks. */
typedef struct {
    cli_filtered *series;
    uint32_t symbol_index, first, last;
    size_t thread, offset; /* where its next record lies */
} run;

/* Each tick leaves one, and then its notes, headings and row. */
typedef struct {
    tv_verdict verdict;
    uint32_t wild_ticks, note_count, headings_size, row_size;
} record;

struct cli_batch {
    const cli_row_form *form;
    unsigned parts;
    size_t threads, count, run_count, taken;
    /* A lone symbol keeps one thread busy, so its rows are left to the thread that takes them. */
    bool defers_rows;
    tv_bytes notes, row;
    cli_parallel parallel;
    struct {
        alignas(CACHE_LINE) tv_bytes records;
    } by_thread[CLI_THREADS_MAX];
    held_tick ticks[CLI_BATCH_TICKS];
    run runs[CLI_BATCH_TICKS];
};

cli_batch *cli_batch_create(const cli_row_form *form, size_t threads) {
    cli_batch *batch = aligned_alloc(alignof(cli_batch), sizeof *batch);
    if (!batch)
        return NULL;
    memset(batch, 0, offsetof(cli_batch, ticks));
    batch->form = form;
    batch->parts = tv_estimate_parts_of(form->view);
    batch->threads = threads;
    return batch;
}

void cli_batch_destroy(cli_batch *batch) {
    if (!batch)
        return;
    for (size_t i = 0; i < batch->threads; i++)
        tv_bytes_free(&batch->by_thread[i].records);
    tv_bytes_free(&batch->notes);
    tv_bytes_free(&batch->row);
    free(batch);
}

size_t cli_batch_count(const cli_batch *batch) {
    return batch->count;
}

void cli_batch_add(cli_batch *batch, cli_filtered *series, const tv_row *row) {
    const uint32_t place = (uint32_t)batch->count++;
    if (series->run < batch->run_count && batch->runs[series->run].series == series) {
        run *own = &batch->runs[series->run];
        own->last = batch->ticks[own->last].next = place;
    } else {
        series->run = (uint32_t)batch->run_count++;
        batch->runs[series->run] = (run){series, row->symbol_index, .first = place, .last = place};
    }
    batch->ticks[place] = (held_tick){.tick = row->tick, .line = row->line, .run = series->run};
}

/* Rows are never withdrawn, as estimates that the daemon has published are not. */
static uint32_t count_wild(cli_filtered *series, const tv_tick *tick) {
    int64_t after_ns;
    const size_t undone = tv_instrument_undone(series->instrument, &after_ns);
    if (undone && series->trace)
        tv_trace_cut(series->trace, after_ns);
    return undone && tick->time_ns <= after_ns ? (uint32_t)undone : 0; /* else it revised a bar */
}

static void put_update(const cli_batch *batch, cli_filtered *series, record *head, tv_bytes *out) {
    const cli_row_form *form = batch->form;
    tv_estimate estimate;
    tv_risk figures, *risk = form->has_risk ? &figures : NULL;
    if (!tv_instrument_estimate_parts(series->instrument, batch->parts, &estimate))
        return;
    if (risk)
        tv_instrument_risk(series->instrument, risk);
    if (series->trace)
        tv_trace_add(series->trace, &estimate,
                     estimate.jump ? estimate.jump_size
                                   : tv_instrument_last_return(series->instrument));
    const size_t start = out->size;
    if (!series->has_headings && form->put_headings) {
        form->put_headings(out, form->view, &estimate, risk);
        series->has_headings = true;
    }
    head->headings_size = (uint32_t)(out->size - start);
    if (batch->defers_rows) {
        tv_put_raw(out, &estimate, sizeof estimate);
        if (risk)
            tv_put_raw(out, risk, sizeof *risk);
    } else {
        form->put_row(out, series->symbol, form->view, &estimate, risk);
    }
    head->row_size = (uint32_t)(out->size - start) - head->headings_size;
}

static void put_record(const cli_batch *batch, cli_filtered *series, const tv_tick *tick,
                       tv_bytes *out) {
    const size_t start = out->size;
    bool updated = false;
    record head = {.verdict = tv_instrument_push(series->instrument, tick, &updated)};
    tv_bytes_extend(out, sizeof head);
    if (head.verdict == TV_ACCEPTED) {
        const tv_note *notes;
        head.wild_ticks = count_wild(series, tick);
        head.note_count = (uint32_t)tv_instrument_notes(series->instrument, &notes);
        if (head.note_count)
            tv_put_raw(out, notes, head.note_count * sizeof *notes);
        if (updated)
            put_update(batch, series, &head, out);
    }
    if (!out->failed)
        memcpy(out->data + start, &head, sizeof head);
}

static void run_ticks(void *context, size_t item, size_t thread) {
    cli_batch *batch = context;
    run *own = &batch->runs[item];
    tv_bytes *out = &batch->by_thread[thread].records;
    own->thread = thread;
    own->offset = out->size;
    for (const held_tick *held = &batch->ticks[own->first];; held = &batch->ticks[held->next]) {
        tv_prefetch(&batch->ticks[held->next], sizeof *held);
        put_record(batch, own->series, &held->tick, out);
        if (!held->next)
            return;
    }
}

void cli_batch_start(cli_batch *batch) {
    const size_t threads = batch->count < SHARED_TICKS_MIN ? 1 : batch->threads;
    batch->defers_rows = batch->run_count == 1 && threads > 1;
    cli_parallel_start(&batch->parallel, threads, batch->run_count, run_ticks, batch);
}

static void empty(cli_batch *batch) {
    batch->count = batch->run_count = batch->taken = 0;
    for (size_t i = 0; i < batch->threads; i++)
        tv_bytes_clear(&batch->by_thread[i].records);
}

bool cli_batch_finish(cli_batch *batch) {
    cli_parallel_finish(&batch->parallel);
    for (size_t i = 0; i < batch->threads; i++)
        if (batch->by_thread[i].records.failed) {
            empty(batch);
            return false;
        }
    return true;
}

static tv_cursor deferred_row(cli_batch *batch, const char *symbol, const uint8_t *update) {
    tv_estimate estimate;
    tv_risk figures, *risk = batch->form->has_risk ? &figures : NULL;
    memcpy(&estimate, update, sizeof estimate);
    if (risk)
        memcpy(risk, update + sizeof estimate, sizeof *risk);
    tv_bytes_clear(&batch->row);
    batch->form->put_row(&batch->row, symbol, batch->form->view, &estimate, risk);
    return (tv_cursor){batch->row.data, batch->row.size, batch->row.failed};
}

bool cli_batch_take(cli_batch *batch, cli_outcome *outcome) {
    if (batch->taken == batch->count) {
        empty(batch);
        return false;
    }
    const held_tick *held = &batch->ticks[batch->taken++];
    run *own = &batch->runs[held->run];
    const uint8_t *records = batch->by_thread[own->thread].records.data,
                  *next = records + own->offset;
    record head;
    memcpy(&head, next, sizeof head);
    next += sizeof head;
    *outcome = (cli_outcome){own->series, own->symbol_index, held->line, head.verdict,
                             .wild_ticks = head.wild_ticks};
    if (head.note_count) { /* copied, to be aligned */
        tv_bytes_clear(&batch->notes);
        tv_put_raw(&batch->notes, next, head.note_count * sizeof(tv_note));
        next += head.note_count * sizeof(tv_note);
        outcome->notes = (const tv_note *)batch->notes.data;
        outcome->note_count = batch->notes.size / sizeof(tv_note);
    }
    outcome->headings = (tv_cursor){.next = next, .left = head.headings_size};
    next += head.headings_size;
    outcome->row = head.row_size && batch->defers_rows
                       ? deferred_row(batch, own->series->symbol, next)
                       : (tv_cursor){.next = next, .left = head.row_size};
    outcome->row.failed |= batch->notes.failed;
    own->offset = (size_t)(next + head.row_size - records);
    return true;
}
