/* Requests for callers who would rather not write JSON. */
#include "client/lib/failure.h"
#include "client/lib/received.h"
#include "proto/base/json.h"
#include "proto/json_load.h"
#include "proto/positions.h"
#include "proto/times.h"

#include <math.h>
#include <string.h>

static void begin(tv_bytes *json, const char *command, const char *horizon) {
    tv_open_object(json, NULL);
    tv_member_text(json, "command", command);
    if (horizon)
        tv_member_text(json, "horizon", horizon);
}

static tickvol_status finish(tickvol_control *control, tv_bytes *json, int timeout_ms,
                             tickvol_message **reply) {
    tv_close_object(json);
    tv_put_u8(json, '\0');
    const tickvol_status status =
        json->failed
            ? TV_CLIENT_NO_MEMORY()
            : tickvol_control_request(control, (const char *)json->data, timeout_ms, reply);
    tv_bytes_free(json);
    return status;
}

tickvol_status tickvol_control_covariance(tickvol_control *control, const char *const *symbols,
                                          size_t count, const char *horizon, int timeout_ms,
                                          double *covariance, tickvol_message **reply) {
    tv_bytes json = {0};
    *reply = NULL;
    begin(&json, "covariance", horizon);
    tv_put_names(&json, "symbols", symbols, count);
    const tickvol_status status = finish(control, &json, timeout_ms, reply);
    if (status || !covariance)
        return status;
    const json_t *rows = json_object_get(tv_received_tree(*reply), "covariance");
    for (size_t i = 0; i < count; i++)
        for (size_t j = 0; j < count; j++)
            covariance[i * count + j] =
                tv_json_number(json_array_get(json_array_get(rows, i), j), NAN);
    return TICKVOL_OK;
}

tickvol_status tickvol_control_portfolio(tickvol_control *control, const char *const *symbols,
                                         const double *values, size_t count, const char *horizon,
                                         int timeout_ms, tickvol_message **reply) {
    tv_positions positions = {0};
    tv_error error;
    *reply = NULL;
    for (size_t i = 0; i < count; i++)
        if (!tv_positions_add_value(&positions, symbols[i], values[i], &error)) {
            tv_positions_free(&positions);
            return TV_CLIENT_FAIL(error.code == TV_ERR_MEMORY ? TICKVOL_FAILED : TICKVOL_INVALID,
                                  "%s", error.message);
        }
    tv_bytes json = {0};
    begin(&json, "risk", horizon);
    tv_put_positions(&json, "positions", &positions);
    tv_positions_free(&positions);
    return finish(control, &json, timeout_ms, reply);
}

tickvol_status tickvol_control_book(tickvol_control *control, const char *positions,
                                    const char *const *options, int timeout_ms,
                                    tickvol_message **reply) {
    tv_bytes json = {0};
    *reply = NULL;
    begin(&json, "risk", NULL);
    if (positions)
        tv_member_text(&json, "positions", positions + strspn(positions, " \t\r\n"));
    for (; options && options[0]; options += 2) {
        if (!options[1]) {
            tv_bytes_free(&json);
            return TV_CLIENT_FAIL(TICKVOL_INVALID, "the option \"%.64s\" has no value", options[0]);
        }
        tv_member_symbol(&json, options[0]);
        tv_put_json_string(&json, options[1]);
    }
    return finish(control, &json, timeout_ms, reply);
}

tickvol_status tickvol_control_portfolio_history(tickvol_control *control, const char *name,
                                                 int timeout_ms, tickvol_message **reply) {
    tv_bytes json = {0};
    *reply = NULL;
    begin(&json, "history", NULL);
    tv_member_text(&json, "portfolio", name ? name : "");
    return finish(control, &json, timeout_ms, reply);
}

static void begin_about(tv_bytes *json, const char *command, const char *symbol) {
    begin(json, command, NULL);
    tv_member_text(json, "symbol", symbol ? symbol : "");
}

tickvol_status tickvol_control_bars(tickvol_control *control, const char *symbol, int64_t from_ns,
                                    int timeout_ms, tickvol_message **reply) {
    tv_bytes json = {0};
    *reply = NULL;
    begin_about(&json, "bars", symbol);
    if (from_ns != INT64_MIN) {
        char text[TV_NUMBER_SIZE];
        tv_format_rfc3339(text, from_ns);
        tv_member_text(&json, "from", text);
    }
    return finish(control, &json, timeout_ms, reply);
}

tickvol_status tickvol_control_rebuild(tickvol_control *control, const char *symbol, int timeout_ms,
                                       tickvol_message **reply) {
    tv_bytes json = {0};
    *reply = NULL;
    begin_about(&json, "rebuild", symbol);
    return finish(control, &json, timeout_ms, reply);
}

tickvol_status tickvol_control_rename(tickvol_control *control, const char *symbol, const char *to,
                                      int timeout_ms, tickvol_message **reply) {
    tv_bytes json = {0};
    *reply = NULL;
    begin_about(&json, "rename", symbol);
    tv_member_text(&json, "to", to ? to : "");
    return finish(control, &json, timeout_ms, reply);
}
