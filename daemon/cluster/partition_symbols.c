#include "daemon/cluster/partition_symbols.h"

#include "daemon/cluster/blocking_call.h"
#include "daemon/runtime/log.h"
#include "daemon/shard/shard.h"

#include <stdio.h>
#include <string.h>

typedef struct symbol_job symbol_job;
typedef void entry_fn(symbol_job *work, tv_shard *shard, tv_entry *entry);
typedef void aside_fn(symbol_job *work, tv_shard *shard, tv_aside *aside);

struct symbol_job {
    tv_blocking_call call;
    const tv_partition *partition;
    entry_fn *each;
    aside_fn *each_aside; /* or NULL */
    const char *symbol;
    tv_cursor records;
    bool with_bars;
    tv_bytes saved[TV_WORKERS_MAX];
    atomic_size_t count;
    atomic_bool failed;
    tv_error error; /* written by whoever sets `failed` first */
};

#define SYMBOL_JOB(task_pointer) TV_OWNER(task_pointer, symbol_job, call.task)

/* Removing one may move another to its place, which is then looked at again. */
static void walk_asides(symbol_job *work, tv_shard *shard) {
    const tv_aside_list *list = tv_shard_asides(shard);
    tv_aside *aside;
    for (size_t cursor = 0; (aside = tv_aside_next(list, &cursor));) {
        const size_t count = list->table.count;
        if (tv_partition_of(work->partition->nats, aside->symbol) == work->partition->index)
            work->each_aside(work, shard, aside);
        cursor -= list->table.count != count;
    }
}

static bool walk(tv_task *task, tv_shard *shard) {
    symbol_job *work = SYMBOL_JOB(task);
    for (tv_entry *entry; (entry = tv_shard_next(shard));) {
        if (tv_partition_of(work->partition->nats, entry->symbol) != work->partition->index)
            continue;
        work->each(work, shard, entry);
        if (tv_shard_out_of_time(shard))
            return false;
    }
    if (work->each_aside)
        walk_asides(work, shard);
    return true;
}

static void for_each(symbol_job *work, const tv_partition *partition, entry_fn *each) {
    work->partition = partition;
    work->each = each;
    tv_blocking_call_shards(&work->call, partition->core, walk);
}

/* Of an instrument, or else of a symbol that is set aside. */
static void put_record(symbol_job *work, const tv_shard *shard, const char *symbol,
                       const tv_instrument *instrument, const tv_aside *aside) {
    tv_bytes *out = &work->saved[tv_shard_index(shard)];
    tv_put_text(out, symbol);
    tv_put_u32(out, 0);
    const size_t start = out->size;
    if (instrument)
        tv_instrument_save(instrument, out);
    else
        tv_aside_save(aside, out);
    const uint32_t size = (uint32_t)(out->size - start);
    if (!out->failed)
        memcpy(out->data + start - sizeof size, &size, sizeof size);
    work->count++;
}

static void save_entry(symbol_job *work, tv_shard *shard, tv_entry *entry) {
    tv_shard_flush_history(shard, entry);
    put_record(work, shard, entry->symbol, entry->instrument, NULL);
}

static void save_aside(symbol_job *work, tv_shard *shard, tv_aside *aside) {
    put_record(work, shard, aside->symbol, NULL, aside);
}

bool tv_partition_symbols_save(const tv_partition *partition, tv_bytes *out, uint64_t *count) {
    symbol_job work = {.each_aside = save_aside};
    for_each(&work, partition, save_entry);
    for (tv_bytes *part = work.saved; part < work.saved + TV_WORKERS_MAX; part++) {
        out->failed |= part->failed;
        tv_put_raw(out, part->data, part->size);
        tv_bytes_free(part);
    }
    *count = work.count;
    return !out->failed;
}

bool tv_next_record(tv_cursor *in, char symbol[TV_SYMBOL_MAX + 1], tv_cursor *snapshot) {
    if (in->left == 0)
        return false;
    tv_get_text(in, symbol, TV_SYMBOL_MAX + 1);
    const size_t size = tv_get_u32(in);
    *snapshot = (tv_cursor){.next = tv_get_raw(in, size), .left = size};
    return !in->failed;
}

static void note_failure(symbol_job *work, const char *symbol, const tv_error *error) {
    if (!atomic_exchange(&work->failed, true))
        tv_error_set(&work->error, error->code, "cannot load \"%s\": %.400s", symbol,
                     error->message);
}

static void load_one(symbol_job *work, tv_shard *shard, const char *symbol, tv_cursor snapshot) {
    if (tv_shard_find(shard, symbol) || tv_aside_find(tv_shard_asides(shard), symbol)) {
        TV_LOG(TV_LOG_WARNING, "did not import \"%s\": the cluster has it already", symbol);
        return;
    }
    tv_error error = {TV_ERR_MEMORY, "out of memory"};
    tv_entry *entry = tv_shard_load(shard, symbol, snapshot.next, snapshot.left, &error);
    if (!entry && error.code == TV_ERR_INVALID)
        return; /* it is set aside */
    if (entry && !work->with_bars)
        tv_instrument_keeping(entry->instrument)->is_kept = false;
    bool changed;
    const char *lost = NULL;
    if (!entry || !tv_shard_reconfigure(shard, entry, &changed, &lost))
        note_failure(work, symbol, &error);
    if (lost)
        TV_LOG(TV_LOG_WARNING, "this daemon has other settings for \"%s\", and starts afresh: %s",
               symbol, lost);
}

static bool load(tv_task *task, tv_shard *shard) {
    symbol_job *work = SYMBOL_JOB(task);
    size_t *done = tv_shard_cursor(shard);
    tv_cursor in = work->records, snapshot;
    tv_get_raw(&in, *done);
    for (char symbol[TV_SYMBOL_MAX + 1]; tv_next_record(&in, symbol, &snapshot);) {
        *done = work->records.left - in.left;
        if (tv_shard_owns(shard, symbol))
            load_one(work, shard, symbol, snapshot);
        if (tv_shard_out_of_time(shard))
            return false;
    }
    if (in.failed)
        note_failure(work, "", &(tv_error){TV_ERR_CORRUPT, "its record is cut short"});
    return true;
}

bool tv_partition_symbols_load(const tv_partition *partition, const void *records, size_t size,
                               bool with_bars, tv_error *error) {
    symbol_job work = {.records = {.next = records, .left = size}, .with_bars = with_bars};
    tv_blocking_call_shards(&work.call, partition->core, load);
    return !work.failed || TV_FAIL(error, work.error.code, "%s", work.error.message);
}

static void drop_entry(symbol_job *work, tv_shard *shard, tv_entry *entry) {
    (void)work;
    tv_shard_drop(shard, entry);
}

static void drop_aside(symbol_job *work, tv_shard *shard, tv_aside *aside) {
    (void)work;
    tv_shard_drop_aside(shard, aside);
}

void tv_partition_symbols_drop(const tv_partition *partition) {
    symbol_job work = {.each_aside = drop_aside};
    for_each(&work, partition, drop_entry);
}

static void announce_entry(symbol_job *work, tv_shard *shard, tv_entry *entry) {
    (void)work;
    char exactly[TV_SYMBOL_MAX + 2];
    snprintf(exactly, sizeof exactly, "%s|", entry->symbol);
    tv_shard_replay(shard, exactly);
}

void tv_partition_symbols_announce(const tv_partition *partition) {
    symbol_job work = {0};
    for_each(&work, partition, announce_entry);
}

static bool forget(tv_task *task, tv_shard *shard, bool (*how)(tv_shard *, tv_entry *)) {
    symbol_job *work = SYMBOL_JOB(task);
    tv_entry *entry = tv_shard_find(shard, work->symbol);
    tv_aside *aside = tv_aside_find(tv_shard_asides(shard), work->symbol);
    if ((entry && !how(shard, entry)) || (aside && !tv_shard_give_up_aside(shard, aside, how)))
        work->failed = true;
    return true;
}

static bool reset_symbol(tv_task *task, tv_shard *shard) {
    return forget(task, shard, tv_shard_reset);
}

static bool remove_symbol(tv_task *task, tv_shard *shard) {
    return forget(task, shard, tv_shard_remove);
}

bool tv_partition_symbols_forget(const tv_partition *partition, const char *symbol, bool remove) {
    symbol_job work = {.symbol = symbol};
    tv_blocking_call_shards(&work.call, partition->core, remove ? remove_symbol : reset_symbol);
    return !work.failed;
}
