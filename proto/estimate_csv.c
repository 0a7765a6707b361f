#include "proto/estimate_fields.h"

#include "proto/base/format.h"
#include "proto/base/json.h"

void tv_put_estimate_headings(tv_bytes *out, tv_estimate_view view, const tv_estimate *estimate,
                              const tv_risk *risk) {
    for (const tv_column *const *field = view; *field; field++) {
        if (*field == &tv_estimate_risk_place) {
            if (risk)
                tv_put_risk_headings(out, risk);
        } else if ((*field)->type == TV_COLUMN_FORECASTS) {
            for (size_t i = 1; i <= estimate->forecast_count; i++)
                tv_put_format(out, ",horizon_%zu,forecast_var_%zu,forecast_vol_%zu", i, i, i);
        } else if ((*field)->type == TV_COLUMN_PARAMS) {
            for (size_t i = 0; i < estimate->param_count; i++)
                tv_put_format(out, ",param_%s", estimate->params[i].name);
        } else {
            tv_put_format(out, ",%s", (*field)->name);
        }
    }
}

static void put_number(tv_bytes *out, double value) {
    tv_put_u8(out, ',');
    tv_put_json_double(out, value);
}

void tv_put_estimate_cells(tv_bytes *out, tv_estimate_view view, const tv_estimate *estimate,
                           const tv_risk *risk) {
    for (const tv_column *const *field = view; *field; field++) {
        if (*field == &tv_estimate_risk_place) {
            if (risk)
                tv_put_risk_cells(out, risk);
        } else if ((*field)->type == TV_COLUMN_FORECASTS) {
            for (size_t i = 0; i < estimate->forecast_count; i++) {
                put_number(out, estimate->forecast[i].horizon_s);
                put_number(out, estimate->forecast[i].var);
                put_number(out, estimate->forecast[i].vol);
            }
        } else if ((*field)->type == TV_COLUMN_PARAMS) {
            for (size_t i = 0; i < estimate->param_count; i++)
                put_number(out, estimate->params[i].value);
        } else {
            tv_column_put_cell(out, *field, estimate);
        }
    }
}
