#include "proto/positions.h"

#include "proto/base/json.h"
#include "proto/json_load.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Beyond the world's wealth in its smallest currency, and far short of overflow. */
#define AMOUNT_MAX 1e24

bool tv_positions_add(tv_positions *positions, const char *symbol, size_t length, double value,
                      double quantity, tv_error *error) {
    const char *fault = tv_symbol_fault(symbol, length);
    if (fault)
        return TV_FAIL(error, TV_ERR_INVALID, "%s", fault);
    if (!(fabs(value) <= AMOUNT_MAX && fabs(quantity) <= AMOUNT_MAX))
        return TV_FAIL(error, TV_ERR_INVALID, "the position in \"%.*s\" must be a number within %g",
                       (int)length, symbol, AMOUNT_MAX);
    if (!positions->items &&
        !(positions->items = calloc(TV_PANEL_SYMBOLS_MAX, sizeof(tv_position))))
        return TV_FAIL_MEMORY(error);
    tv_position *held = positions->items, *end = held + positions->count;
    while (held < end && (held->symbol[length] || memcmp(held->symbol, symbol, length) != 0))
        held++;
    if (held == end) {
        if (positions->count == TV_PANEL_SYMBOLS_MAX)
            return TV_FAIL(error, TV_ERR_LIMIT, "too many symbols: the limit is %d at a time",
                           TV_PANEL_SYMBOLS_MAX);
        memcpy(positions->items[positions->count++].symbol, symbol, length);
    }
    held->value += value;
    held->quantity += quantity;
    return true;
}

void tv_positions_free(tv_positions *positions) {
    free(positions->items);
    *positions = (tv_positions){0};
}

/* NaN if it is there but is no number. Takes one from `*others` if it is there. */
static double part_of(const json_t *position, const char *name, size_t *others) {
    const json_t *part = json_object_get(position, name);
    *others -= part != NULL;
    return part ? tv_json_number(part, NAN) : 0;
}

bool tv_positions_from_json(tv_positions *positions, const json_t *object, tv_error *error) {
    if (json_object_size(object) == 0)
        return TV_FAIL(error, TV_ERR_INVALID,
                       "\"positions\" must give each symbol's value in money, such as "
                       "{\"A\":1000000,\"B\":-500000}");
    const char *symbol;
    json_t *position;
    json_object_foreach((json_t *)object, symbol, position) {
        size_t others = json_object_size(position);
        const double value =
            others ? part_of(position, "value", &others) : tv_json_number(position, NAN);
        const double quantity = part_of(position, "quantity", &others);
        if (others || isnan(value) || isnan(quantity))
            return TV_FAIL(error, TV_ERR_INVALID,
                           "the position in \"%.64s\" must be a value in money, or such as "
                           "{\"quantity\":-200}",
                           symbol);
        if (!tv_positions_add(positions, symbol, strlen(symbol), value, quantity, error))
            return false;
    }
    return true;
}

void tv_put_positions(tv_bytes *out, const tv_positions *positions) {
    tv_open_object(out, "positions");
    for (size_t i = 0; i < positions->count; i++) {
        const tv_position *position = &positions->items[i];
        tv_member_symbol(out, position->symbol);
        if (position->quantity == 0) {
            tv_put_json_double(out, position->value);
            continue;
        }
        tv_put_u8(out, '{');
        if (position->value != 0)
            tv_member_number(out, "value", position->value);
        tv_member_number(out, "quantity", position->quantity);
        tv_close_object(out);
    }
    tv_close_object(out);
}
