#include "proto/estimate_decode.h"

#include "proto/fields.h"
#include "proto/json_load.h"
#include "proto/symbol.h"

#include <stdio.h>
#include <string.h>

static double double_at(const json_t *object, const char *name) {
    return tv_json_number(json_object_get(object, name), 0);
}

static uint64_t count_at(const json_t *object, const char *name) {
    const double number = double_at(object, name);
    return number >= 0 && number < 0x1p64 ? (uint64_t)number : 0;
}

static void read_forecasts(const json_t *list, tv_estimate *estimate) {
    for (size_t i = 0; i < json_array_size(list) && i < TV_HORIZONS_MAX; i++) {
        const json_t *item = json_array_get(list, i);
        estimate->forecast[estimate->forecast_count++] = (tv_forecast){
            double_at(item, "horizon"), double_at(item, "var"), double_at(item, "vol")};
    }
}

static void read_params(const json_t *root, tv_decoded_estimate *decoded) {
    tv_estimate *estimate = &decoded->estimate;
    json_t *params = json_object_get(root, "params"), *value;
    const char *name;
    json_object_foreach(params, name, value) {
        if (estimate->param_count == TV_ESTIMATE_PARAMS_MAX)
            break;
        char *kept = decoded->param_names[estimate->param_count];
        snprintf(kept, TV_ESTIMATE_NAME_SIZE, "%s", name);
        const json_t *band = json_object_get(json_object_get(root, "param_bands"), name);
        estimate->params[estimate->param_count++] = (tv_estimate_param){
            kept, tv_json_number(value, 0), tv_json_number(json_array_get(band, 0), 0),
            tv_json_number(json_array_get(band, 1), 0), json_is_array(band)};
    }
}

bool tv_estimate_is_absolute(const json_t *estimate) {
    return strcmp(tv_json_text(estimate, "changes"), "absolute") == 0;
}

static bool read_estimate(const json_t *root, tv_decoded_estimate *decoded) {
    const char *symbol = tv_json_text(root, "symbol");
    *decoded =
        (tv_decoded_estimate){.estimate = {.seq = count_at(root, "seq"),
                                           .ticks = count_at(root, "ticks"),
                                           .live = strcmp(tv_json_text(root, "state"), "live") == 0,
                                           .model = decoded->model,
                                           .var = double_at(root, "var"),
                                           .vol = double_at(root, "vol"),
                                           .vol_lo = double_at(root, "vol_lo"),
                                           .vol_hi = double_at(root, "vol_hi"),
                                           .annual_factor = double_at(root, "annual_factor"),
                                           .ess = double_at(root, "ess"),
                                           .loglik = double_at(root, "loglik"),
                                           .absolute = tv_estimate_is_absolute(root),
                                           .has_price = json_object_get(root, "price") != NULL,
                                           .price = double_at(root, "price"),
                                           .noise = double_at(root, "noise"),
                                           .jumps = count_at(root, "jumps"),
                                           .jump = json_is_true(json_object_get(root, "jump")),
                                           .jump_size = double_at(root, "jump_size")}};
    snprintf(decoded->symbol, sizeof decoded->symbol, "%s", symbol);
    snprintf(decoded->model, sizeof decoded->model, "%s", tv_json_text(root, "model"));
    read_forecasts(json_object_get(root, "forecast"), &decoded->estimate);
    read_params(root, decoded);
    char spare[TV_NUMBER_SIZE];
    const tv_field time = tv_field_from_json(json_object_get(root, "time"), spare);
    return !tv_symbol_fault(symbol, strlen(symbol)) && json_object_get(root, "vol") &&
           tv_time_parse(time.text, time.length, TV_UNIT_S, &decoded->estimate.time_ns);
}

bool tv_decode_estimate(const char *json, size_t size, tv_decoded_estimate *decoded,
                        tv_error *error) {
    json_t *root = tv_json_load(json, size, TV_DEFAULT_MAX_DEPTH, error);
    if (!root)
        return false;
    const bool valid = read_estimate(root, decoded);
    json_decref(root);
    return valid ||
           TV_FAIL(error, TV_ERR_INVALID, "not an estimate: it needs symbol, time and vol");
}
