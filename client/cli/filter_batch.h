/* Ticks that go through their instruments on other threads, while `tickvol filter` reads the next
 * ones and prints the last. Each symbol's ticks are run together, so that its state stays in the
 * cache. The results do not depend on how ticks are batched, or on the number of threads. */
#pragma once

#include "client/plot/trace.h"
#include "client/reader/reader.h"
#include "daemon/estimator/risk.h"
#include "proto/estimate_fields.h"

enum { CLI_BATCH_TICKS = 16384 };

/* How an update becomes a row. Any thread may call these. `risk` is NULL unless `has_risk`. */
typedef struct {
    const tv_column *const *view; /* only what it needs is worked out */
    bool has_risk;
    void (*put_headings)(tv_bytes *out, tv_estimate_view view, const tv_estimate *estimate,
                         const tv_risk *risk);
    void (*put_row)(tv_bytes *out, const char *symbol, tv_estimate_view view,
                    const tv_estimate *estimate, const tv_risk *risk);
} cli_row_form;

/* One symbol. It does not move, and all but its first three members start zeroed. */
typedef struct {
    tv_instrument *instrument;
    const char *symbol;
    tv_trace *trace; /* if it is plotted */
    bool has_headings;
    uint32_t run; /* its place in the batch that it was last added to */
} cli_filtered;

/* What became of a tick. The pointers last until the next is taken. */
typedef struct {
    const cli_filtered *series;
    uint32_t symbol_index;
    uint64_t line;
    tv_verdict verdict;
    size_t wild_ticks; /* earlier ones that it undid for their times */
    const tv_note *notes;
    size_t note_count;
    tv_cursor headings; /* empty but with a symbol's first row, in a form that has them */
    tv_cursor row;      /* empty if it made no update */
} cli_outcome;

typedef struct cli_batch cli_batch;

cli_batch *cli_batch_create(const cli_row_form *form, size_t threads); /* NULL if out of memory */
void cli_batch_destroy(cli_batch *batch);

size_t cli_batch_count(const cli_batch *batch);
void cli_batch_add(cli_batch *batch, cli_filtered *series, const tv_row *row);
/* From start to finish, its symbols' instruments belong to other threads. Finish is false when out
 * of memory, and the batch is then empty. */
void cli_batch_start(cli_batch *batch);
bool cli_batch_finish(cli_batch *batch);
/* Gives the outcomes in the order of their ticks. Then it gives false, and the batch is empty. */
bool cli_batch_take(cli_batch *batch, cli_outcome *outcome);
