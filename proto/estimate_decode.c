#include "proto/estimate_decode.h"

#include "proto/estimate_fields.h"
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

static bool read_time(const json_t *value, int64_t *time_ns) {
    char spare[TV_NUMBER_SIZE];
    const tv_field_value time = tv_field_from_json(value, spare);
    return tv_time_parse(time.text, time.length, TV_UNIT_S, time_ns);
}

static bool read_next_event(const json_t *value, tv_next_event *next) {
    snprintf(next->name, sizeof next->name, "%s", tv_json_text(value, "event"));
    next->sd = double_at(value, "sd");
    while (next->when < TV_WHEN_EXACT &&
           strcmp(tv_json_text(value, "when"), tv_event_when_name(next->when)) != 0)
        next->when++;
    return read_time(json_object_get(value, "time"), &next->time_ns);
}

bool tv_estimate_is_absolute(const json_t *estimate) {
    return strcmp(tv_json_text(estimate, "changes"), "absolute") == 0;
}

/* A field that is absent reads as zero. False if the time cannot be read. */
static bool read_field(const json_t *root, const tv_column *field, tv_decoded_estimate *decoded) {
    const json_t *value = json_object_get(root, field->name);
    void *place = tv_column_place(field, &decoded->estimate);
    if (field->given_offset && value)
        ((bool *)&decoded->estimate)[field->given_offset] = true;
    switch (field->type) {
    case TV_COLUMN_NUMBER:
        *(double *)place = double_at(root, field->name);
        break;
    case TV_COLUMN_COUNT:
        *(uint64_t *)place = count_at(root, field->name);
        break;
    case TV_COLUMN_TIME:
        return read_time(value, place);
    case TV_COLUMN_NEXT_EVENT:
        return !value || read_next_event(value, place);
    case TV_COLUMN_FLAG:
        *(bool *)place = json_is_true(value);
        break;
    case TV_COLUMN_CHOICE:
        *(bool *)place = strcmp(tv_json_text(root, field->name), field->words[true]) == 0;
        break;
    case TV_COLUMN_NAME: /* the model is the only one */
        snprintf(decoded->model, sizeof decoded->model, "%s", tv_json_text(root, field->name));
        *(const char **)place = decoded->model;
        break;
    case TV_COLUMN_FORECASTS:
        read_forecasts(value, &decoded->estimate);
        break;
    case TV_COLUMN_PARAMS:
        read_params(root, decoded);
        break;
    }
    return true;
}

static bool read_estimate(const json_t *root, tv_decoded_estimate *decoded) {
    const char *symbol = tv_json_text(root, "symbol");
    *decoded = (tv_decoded_estimate){0};
    snprintf(decoded->symbol, sizeof decoded->symbol, "%s", symbol);
    bool valid = !tv_symbol_fault(symbol, strlen(symbol)) && json_object_get(root, "vol");
    for (const tv_column *const *field = tv_estimate_published; *field; field++)
        valid &= read_field(root, *field, decoded);
    return valid;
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
