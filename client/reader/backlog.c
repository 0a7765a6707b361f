#include "client/reader/backlog.h"

typedef struct {
    tv_parsed_row record;
    tv_read_status status;
} entry;

static const int64_t NEVER = INT64_MIN;

enum { BLOCK_ENTRIES = 512 };

/* NULL on failure. */
static const entry *entry_at(tv_backlog *backlog, size_t index, tv_error *error) {
    tv_bytes *block = &backlog->block;
    if (index - backlog->block_start >= block->size / sizeof(entry)) {
        const size_t start = backlog->block_start = index - index % BLOCK_ENTRIES;
        const size_t left = backlog->count - start;
        const size_t size = (left < BLOCK_ENTRIES ? left : BLOCK_ENTRIES) * sizeof(entry);
        tv_bytes_clear(block);
        if (!(tv_bytes_extend(block, size) || TV_FAIL_MEMORY(error)) ||
            !tv_spool_get(&backlog->entries, (int64_t)(start * sizeof(entry)), block->data, size,
                          error)) {
            tv_bytes_clear(block);
            return NULL;
        }
    }
    return (const entry *)block->data + (index - backlog->block_start);
}

static void count_step(tv_backlog *backlog, const tv_parsed_row *record) {
    while (backlog->latest.size / sizeof NEVER <= record->symbol && !backlog->latest.failed)
        tv_put_raw(&backlog->latest, &NEVER, sizeof NEVER);
    if (backlog->latest.failed)
        return;
    int64_t *latest = (int64_t *)backlog->latest.data + record->symbol;
    backlog->ups += *latest != NEVER && record->tick.time_ns > *latest;
    backlog->downs += record->tick.time_ns < *latest;
    *latest = record->tick.time_ns;
}

bool tv_backlog_add(tv_backlog *backlog, tv_read_status status, const tv_parsed_row *record,
                    const tv_fault *fault, tv_error *error) {
    const entry added = {*record, status};
    tv_put_raw(&backlog->entries.tail, &added, sizeof added);
    if (status == TV_READ_BAD)
        tv_put_raw(&backlog->faults, fault, sizeof *fault);
    if (status == TV_READ_TICK && !record->fingerprint && record->stamp != TV_STAMP_ARRIVAL)
        count_step(backlog, record);
    backlog->count++;
    backlog->ticks += status == TV_READ_TICK;
    return backlog->faults.failed || backlog->latest.failed
               ? TV_FAIL_MEMORY(error)
               : tv_spool_settle(&backlog->entries, error);
}

tv_read_status tv_backlog_take(tv_backlog *backlog, tv_parsed_row *record, tv_fault *fault,
                               tv_error *error) {
    const size_t count = backlog->count;
    while (backlog->given < (backlog->reversed ? 2 * count : count)) {
        const size_t turn = backlog->given++;
        const entry *next = entry_at(backlog, turn < count ? turn : 2 * count - 1 - turn, error);
        if (!next)
            return TV_READ_FAILED;
        if (backlog->reversed && (next->status == TV_READ_TICK) != (turn >= count))
            continue;
        *record = next->record;
        if (next->status == TV_READ_BAD)
            *fault = ((const tv_fault *)backlog->faults.data)[backlog->faults_given++];
        return next->status;
    }
    return TV_READ_END;
}

const tv_parsed_row *tv_backlog_tick_at(tv_backlog *backlog, size_t index) {
    const entry *at = entry_at(backlog, index, NULL);
    return at && at->status == TV_READ_TICK ? &at->record : NULL;
}

void tv_backlog_free(tv_backlog *backlog) {
    tv_spool_free(&backlog->entries);
    tv_bytes_free(&backlog->block);
    tv_bytes_free(&backlog->faults);
    tv_bytes_free(&backlog->latest);
    *backlog = (tv_backlog){.reversed = backlog->reversed}; /* which the account may yet need */
}
