#include "proto/history_point.h"

#include "proto/base/array.h"
#include "proto/estimate_fields.h"

#include <assert.h>
#include <stdatomic.h>
#include <string.h>

#define COLUMN(name, type, member)                                                                 \
    { TV_COLUMN(tv_history_point, name, type, member) }

/* A new one goes last, and needs a migration of the store. It is a NUMBER, since the points that
 * are already kept must be able to lack it. */
const tv_column tv_history_columns[] = {
    COLUMN("time", TIME, time_ns),
    COLUMN("seq", COUNT, seq),
    COLUMN("var", NUMBER, var),
    COLUMN("vol", NUMBER, vol),
    COLUMN("vol_lo", NUMBER, vol_lo),
    COLUMN("vol_hi", NUMBER, vol_hi),
    COLUMN("jumps", COUNT, jumps),
    COLUMN("price", NUMBER, price),
    COLUMN("span", NUMBER, span_s),
    COLUMN("vol_min", NUMBER, vol_min),
    COLUMN("vol_max", NUMBER, vol_max),
    COLUMN("vol_1d", NUMBER, vol_1d),
    COLUMN("realized_var", NUMBER, realized_var),
    COLUMN("quantile_1d", NUMBER, quantile_1d),
    COLUMN("breaches", NUMBER, breaches),
    {TV_COLUMN(tv_history_point, "realized_total", NUMBER, realized_total), .is_internal = true},
    {TV_COLUMN(tv_history_point, "realized_before", NUMBER, realized_before), .is_internal = true},
    {0},
};

size_t tv_history_column_count(void) {
    return TV_COUNT(tv_history_columns) - 1;
}

/* The estimate's, or NULL. Its place is remembered, plus one, by whichever thread finds it first.
 */
static const tv_column *field_named(const tv_column *column) {
    static atomic_size_t places[TV_COUNT(tv_history_columns)];
    atomic_size_t *known = &places[column - tv_history_columns];
    size_t place = atomic_load_explicit(known, memory_order_relaxed);
    if (place)
        return tv_estimate_published[place - 1];
    while (tv_estimate_published[place] &&
           strcmp(tv_estimate_published[place]->name, column->name) != 0)
        place++;
    atomic_store_explicit(known, place + 1, memory_order_relaxed);
    return tv_estimate_published[place];
}

tv_history_point tv_history_point_of(const tv_estimate *estimate) {
    tv_history_point point = {0};
    for (const tv_column *column = tv_history_columns; column->name; column++) {
        const tv_column *field = field_named(column);
        void *place = tv_column_place(column, &point);
        assert(!field || field->type == column->type);
        if (field && tv_column_is_given(field, estimate))
            memcpy(place, (const char *)estimate + field->offset, sizeof(uint64_t));
        else if (column->type == TV_COLUMN_NUMBER)
            *(double *)place = NAN;
    }
    return point;
}

void tv_put_history_members(tv_bytes *out, const tv_history_point *point) {
    for (const tv_column *column = tv_history_columns; column->name; column++)
        if (!column->is_internal)
            tv_column_put_member(out, column, point);
}
