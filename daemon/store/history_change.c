/* A change is: u8 kind, text symbol, i64 from, for a backfill i64 to and u64 updates and jumps,
 * u32 rows, u8 words in each. A row is its start, then as many of tv_history_columns as its writer
 * had.
 *
 * One with a body is: u8 kind, text symbol, i64 from, i64 to, u32 size, and the body. That of bars
 * has for each an i64 time, a u8 size and its stored form. */
#include "daemon/store/history_change.h"

#include <string.h>

enum { WORD = 8 };

static bool is_backfill(tv_history_change_kind kind) {
    return kind == TV_HISTORY_PREPEND || kind == TV_HISTORY_FILL;
}

tv_history_change tv_history_change_of(tv_history_change_kind kind, const char *symbol,
                                       int64_t from_ns) {
    tv_history_change change = {.kind = kind, .from_ns = from_ns, .to_ns = INT64_MAX};
    memcpy(change.symbol, symbol, strnlen(symbol, TV_SYMBOL_MAX));
    return change;
}

void tv_put_history_change(tv_bytes *out, const tv_history_change *change,
                           const tv_history_row *rows) {
    tv_put_u8(out, (uint8_t)change->kind);
    tv_put_text(out, change->symbol);
    tv_put_i64(out, change->from_ns);
    if (is_backfill(change->kind)) {
        tv_put_i64(out, change->to_ns);
        tv_put_u64(out, change->updates);
        tv_put_u64(out, change->jumps);
    }
    tv_put_u32(out, (uint32_t)change->row_count);
    tv_put_u8(out, (uint8_t)(1 + tv_history_column_count()));
    for (size_t i = 0; i < change->row_count; i++) {
        tv_put_i64(out, rows[i].start_ns);
        for (const tv_column *column = tv_history_columns; column->name; column++)
            tv_put_raw(out, (const char *)&rows[i].point + column->offset, WORD);
    }
}

/* Gives where the body begins. */
static size_t put_head(tv_bytes *out, tv_history_change_kind kind, const char *symbol,
                       int64_t from_ns, int64_t to_ns) {
    tv_put_u8(out, (uint8_t)kind);
    tv_put_text(out, symbol);
    tv_put_i64(out, from_ns);
    tv_put_i64(out, to_ns);
    tv_put_u32(out, 0);
    return out->size;
}

static void end_body(tv_bytes *out, size_t start) {
    const uint32_t size = (uint32_t)(out->size - start);
    if (!out->failed)
        memcpy(out->data + start - sizeof size, &size, sizeof size);
}

void tv_put_bars_change(tv_bytes *out, const char *symbol, const tv_kept_bar *bars, size_t count) {
    const size_t body = put_head(out, TV_BARS_PUT, symbol, 0, 0);
    for (size_t i = 0; i < count && !out->failed; i++) {
        tv_put_i64(out, bars[i].first_ns);
        tv_put_u8(out, 0);
        const size_t start = out->size;
        tv_put_kept_bar(out, &bars[i]);
        if (!out->failed)
            out->data[start - 1] = (uint8_t)(out->size - start);
    }
    end_body(out, body);
}

void tv_put_state_change(tv_bytes *out, const char *symbol, int64_t time_ns,
                         const tv_bytes *state) {
    const size_t body = put_head(out, TV_STATE_PUT, symbol, time_ns, time_ns);
    tv_put_raw(out, state->data, state->size);
    out->failed |= state->failed;
    end_body(out, body);
}

void tv_put_span_change(tv_bytes *out, tv_history_change_kind kind, const char *symbol,
                        int64_t from_ns, int64_t to_ns) {
    put_head(out, kind, symbol, from_ns, to_ns);
}

bool tv_next_stored_bar(tv_cursor *body, int64_t *first_ns, tv_cursor *stored) {
    *first_ns = tv_get_i64(body);
    const size_t size = tv_get_u8(body);
    *stored = (tv_cursor){.next = tv_get_raw(body, size), .left = size};
    return !body->failed;
}

bool tv_get_history_change(tv_cursor *in, tv_history_change *change, tv_cursor *rows) {
    if (!in->left)
        return false;
    const uint8_t kind = tv_get_u8(in);
    in->failed |= kind < TV_HISTORY_REPLACE || kind > TV_BARS_TRIM;
    *change = (tv_history_change){.kind = kind, .to_ns = INT64_MAX};
    tv_get_text(in, change->symbol, sizeof change->symbol);
    change->from_ns = tv_get_i64(in);
    if (kind >= TV_BARS_PUT) {
        change->to_ns = tv_get_i64(in);
        const size_t size = tv_get_u32(in);
        *rows = (tv_cursor){.next = tv_get_raw(in, size), .left = size};
        return !in->failed;
    }
    if (is_backfill(change->kind)) {
        change->to_ns = tv_get_i64(in);
        change->updates = tv_get_u64(in);
        change->jumps = tv_get_u64(in);
    }
    change->row_count = tv_get_u32(in);
    const size_t words = tv_get_u8(in);
    in->failed |= words < 1 + TV_HISTORY_FIRST_COLUMNS || words > 1 + tv_history_column_count();
    change->stored_columns = words - 1;
    const size_t size = change->row_count * words * WORD;
    *rows = (tv_cursor){.next = tv_get_raw(in, size), .left = size};
    return !in->failed;
}

tv_history_row tv_get_history_row(const tv_history_change *change, tv_cursor *rows) {
    tv_history_row row = {.start_ns = tv_get_i64(rows)};
    for (size_t i = 0; tv_history_columns[i].name; i++) {
        void *place = tv_column_place(&tv_history_columns[i], &row.point);
        if (i < change->stored_columns)
            memcpy(place, &(uint64_t){tv_get_u64(rows)}, WORD);
        else
            *(double *)place = NAN;
    }
    return row;
}
