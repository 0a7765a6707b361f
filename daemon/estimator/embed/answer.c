/* Answers, read by the names of the published messages. A new field there needs nothing here. */
#include "daemon/estimator/embed/failure.h"
#include "daemon/estimator/embed/state.h"
#include "proto/encode.h"
#include "proto/estimate_fields.h"
#include "proto/json_load.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

static tickvol_estimator_status give(const tickvol_estimator *estimator, bool exists,
                                     tickvol_estimator_answer *fresh,
                                     tickvol_estimator_answer **answer) {
    tv_bytes_clear(&fresh->json);
    json_decref(fresh->tree);
    fresh->tree = NULL;
    *answer = exists ? fresh : NULL;
    return exists ? TICKVOL_ESTIMATOR_OK
                  : tv_embed_fail(TICKVOL_ESTIMATOR_NOT_YET,
                                  tv_instrument_lack(estimator->instrument));
}

tickvol_estimator_status tv_embed_estimate(tickvol_estimator *estimator, unsigned parts,
                                           tickvol_estimator_answer **answer) {
    tickvol_estimator_answer *fresh = &estimator->estimate;
    return give(estimator,
                tv_instrument_estimate_parts(estimator->instrument, parts, &fresh->estimate), fresh,
                answer);
}

tickvol_estimator_status tickvol_estimator_estimate(tickvol_estimator *estimator,
                                                    tickvol_estimator_answer **answer) {
    return tv_embed_estimate(estimator, TV_PARTS_ALL, answer);
}

tickvol_estimator_status tickvol_estimator_risk(tickvol_estimator *estimator,
                                                tickvol_estimator_answer **answer) {
    tickvol_estimator_answer *fresh = &estimator->risk;
    return give(estimator, tv_instrument_risk(estimator->instrument, &fresh->risk), fresh, answer);
}

/* Whether the times so far would all lie between 2001 and 2096 as seconds, milliseconds or
 * microseconds. As nanoseconds they are in the first weeks of 1970. */
static bool has_coarser_unit(const tickvol_estimator *estimator) {
    for (int64_t least = TV_NS_PER_S; least <= 1000000 * TV_NS_PER_S; least *= 1000)
        if (estimator->first_ns >= least && estimator->last_ns < 4 * least)
            return true;
    return false;
}

const char *tickvol_estimator_warning(tickvol_estimator *estimator) {
    if (has_coarser_unit(estimator))
        return "its times lie in the first weeks of 1970, as seconds, milliseconds or microseconds "
               "would: give nanoseconds since 1970";
    if (tv_instrument_past_events_changed(estimator->instrument))
        return "its past events differ from those that its ticks were filtered under: create it "
               "again with this calendar, and push the ticks again";
    return tv_instrument_misses_hours(estimator->instrument, false, estimator->warning)
               ? estimator->warning
               : NULL;
}

const char *tickvol_estimator_answer_json(tickvol_estimator_answer *answer) {
    tv_bytes *json = &answer->json;
    if (!json->size || json->failed) {
        tv_bytes_clear(json);
        if (answer->is_risk)
            tv_encode_risk(json, answer->symbol, &answer->risk);
        else
            tv_encode_estimate(json, answer->symbol, &answer->estimate);
        tv_put_u8(json, '\0');
    }
    return json->failed ? NULL : (const char *)json->data;
}

static const json_t *value_at(tickvol_estimator_answer *answer, const char *path) {
    const char *json = tickvol_estimator_answer_json(answer);
    if (json && !answer->tree)
        answer->tree = json_loads(json, JSON_DECODE_INT_AS_REAL, NULL);
    return answer->tree ? tv_json_follow(answer->tree, path) : NULL;
}

/* NULL unless the path is that of a forecast's vol. */
static const tv_forecast *forecast_at(const tv_estimate *estimate, const char *path) {
    static const char prefix[] = "forecast.";
    if (strncmp(path, prefix, strlen(prefix)) != 0)
        return NULL;
    const char *digit = path + strlen(prefix);
    const size_t index = (size_t)(*digit - '0');
    return isdigit((unsigned char)*digit) && index < estimate->forecast_count &&
                   strcmp(digit + 1, ".vol") == 0
               ? &estimate->forecast[index]
               : NULL;
}

double tickvol_estimator_answer_number(tickvol_estimator_answer *answer, const char *path) {
    /* A program may want these at every update, which should not cost a parse. */
    if (strcmp(path, "state") == 0)
        return answer->is_risk ? answer->risk.live : answer->estimate.live;
    const tv_forecast *forecast = answer->is_risk ? NULL : forecast_at(&answer->estimate, path);
    if (forecast)
        return forecast->vol;
    const tv_column *field = answer->is_risk ? NULL : tv_estimate_field(path, strlen(path));
    if (field && field->type == TV_COLUMN_NUMBER)
        return tv_column_is_given(field, &answer->estimate)
                   ? TV_COLUMN_VALUE(double, field, &answer->estimate)
                   : NAN;
    const json_t *value = value_at(answer, path);
    if (json_is_boolean(value))
        return json_is_true(value);
    return json_is_number(value) ? json_number_value(value) : NAN;
}

const char *tickvol_estimator_answer_text(tickvol_estimator_answer *answer, const char *path) {
    return json_string_value(value_at(answer, path));
}

int64_t tickvol_estimator_answer_time_ns(const tickvol_estimator_answer *answer) {
    return answer->is_risk ? answer->risk.time_ns : answer->estimate.time_ns;
}
