#include "proto/covariance.h"

#include "proto/base/decimal.h"
#include "proto/base/json.h"

#include <stdlib.h>

static bool any_is(const tv_panel_facts *facts, unsigned condition) {
    for (size_t i = 0; i < facts->count; i++)
        if (facts->conditions[i] & condition)
            return true;
    return false;
}

static void put_those(tv_bytes *out, const char *name, const tv_panel_facts *facts,
                      unsigned condition) {
    tv_open_array(out, name);
    for (size_t i = 0; i < facts->count; i++)
        if (facts->conditions[i] & condition)
            tv_member_text(out, NULL, facts->symbols[i]);
    tv_close_array(out);
}

void tv_put_symbol_conditions(tv_bytes *out, const tv_panel_facts *facts) {
    if (any_is(facts, TV_SYMBOL_UNKNOWN))
        put_those(out, "unknown", facts, TV_SYMBOL_UNKNOWN);
    put_those(out, "warming", facts, TV_SYMBOL_WARMING);
    put_those(out, "stale", facts, TV_SYMBOL_STALE);
    if (any_is(facts, TV_SYMBOL_ABSOLUTE))
        put_those(out, "absolute", facts, TV_SYMBOL_ABSOLUTE);
    if (any_is(facts, TV_SYMBOL_UNCONFIRMED))
        put_those(out, "unconfirmed", facts, TV_SYMBOL_UNCONFIRMED);
    if (any_is(facts, TV_SYMBOL_SHUT))
        put_those(out, "shut", facts, TV_SYMBOL_SHUT);
}

static void put_unmeasured(tv_bytes *out, const tv_panel_facts *facts) {
    tv_member_count(out, "unmeasured_pairs", facts->unmeasured_count);
    tv_open_array(out, "unmeasured");
    for (size_t i = 0; i < facts->unmeasured_count && i < TV_UNMEASURED_LISTED; i++) {
        const uint16_t *pair = facts->unmeasured[i];
        tv_put_names(out, NULL, (const char *[]){facts->symbols[pair[0]], facts->symbols[pair[1]]},
                     2);
    }
    tv_close_array(out);
}

static void put_facts(tv_bytes *out, const tv_panel_facts *facts) {
    tv_member_time(out, "time", facts->time_ns);
    tv_member_text(out, "state",
                   any_is(facts, TV_SYMBOL_WARMING) && !facts->live_anyway ? "warming" : "live");
    tv_put_symbol_conditions(out, facts);
    tv_member_count(out, "observations", (uint64_t)facts->observations);
    if (facts->unmeasured_count)
        put_unmeasured(out, facts);
}

/* Where a number's text lies in its matrix's. */
typedef struct {
    uint32_t offset, length;
} spelling;

/* It is symmetric, so each number below the diagonal is a copy of text that is already there. */
static void put_matrix(tv_bytes *out, const char *name, const double *matrix, size_t n) {
    spelling *above = malloc(n * n * sizeof *above);
    out->failed |= !above;
    tv_open_array(out, name);
    const size_t start = out->size;
    for (size_t i = 0; above && i < n && tv_bytes_reserve(out, (n + 2) * TV_NUMBER_SIZE); i++) {
        tv_open_array(out, NULL);
        char *first = (char *)out->data + start, *at = (char *)out->data + out->size;
        for (size_t j = 0; j < n; j++) {
            spelling *own = &above[j < i ? j * n + i : i * n + j];
            if (j < i)
                memmove(at, first + own->offset, TV_NUMBER_SIZE);
            else
                *own = (spelling){(uint32_t)(at - first),
                                  (uint32_t)tv_format_double(at, matrix[i * n + j])};
            at += own->length;
            *at++ = j + 1 < n ? ',' : ']';
        }
        out->size = (size_t)(at - (char *)out->data);
    }
    tv_close_array(out);
    free(above);
}

void tv_put_names(tv_bytes *out, const char *name, const char *const *symbols, size_t count) {
    tv_open_array(out, name);
    for (size_t i = 0; i < count; i++)
        tv_member_text(out, NULL, symbols[i]);
    tv_close_array(out);
}

void tv_put_covariance_members(tv_bytes *out, const tv_covariance *answer) {
    const tv_panel_facts *facts = &answer->facts;
    put_facts(out, facts);
    tv_member_text(out, "horizon", answer->horizon.text);
    tv_put_names(out, "symbols", facts->symbols, facts->count);
    if (!answer->covariance)
        return;
    put_matrix(out, "covariance", answer->covariance, facts->count);
    put_matrix(out, "correlation", answer->correlation, facts->count);
}

void tv_member_symbol(tv_bytes *out, const char *symbol) {
    tv_member_text(out, NULL, symbol);
    tv_put_u8(out, ':');
}

void tv_put_portfolio_members(tv_bytes *out, const tv_portfolio_risk *answer) {
    put_facts(out, &answer->facts);
    tv_member_number(out, "value", answer->value);
    tv_member_number(out, "gross", answer->gross);
    tv_member_name(out, "risk");
    tv_encode_risk_forecasts(out, answer->forecasts, answer->forecast_count);
    tv_open_object(out, "contributions");
    for (size_t i = 0; i < answer->facts.count; i++) {
        tv_member_symbol(out, answer->facts.symbols[i]);
        tv_put_json_double(out, answer->contributions[i]);
    }
    tv_close_object(out);
}
