/* A change is: u8 kind, text symbol, i64 from, for a backfill i64 to and u64 updates and jumps,
 * u32 rows, u8 words in each. A row is its start, then as many of tv_history_columns as its writer
 * had. */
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

bool tv_get_history_change(tv_cursor *in, tv_history_change *change, tv_cursor *rows) {
    if (!in->left)
        return false;
    const uint8_t kind = tv_get_u8(in);
    in->failed |= kind < TV_HISTORY_REPLACE || kind > TV_HISTORY_FILL;
    *change = (tv_history_change){.kind = kind, .to_ns = INT64_MAX};
    tv_get_text(in, change->symbol, sizeof change->symbol);
    change->from_ns = tv_get_i64(in);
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
