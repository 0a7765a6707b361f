/* Asking a daemon, and subscribing to it. */
#include "client/cli/connection.h"
#include "client/cli/frame/report.h"
#include "client/lib/discovery.h"
#include "client/python/native/call.h"

#include <limits.h>
#include <math.h>
#include <string.h>

static cli_connection connection_of(const tv_py_connection *given) {
    return (cli_connection){.control = given->control,
                            .server_key = given->server_key,
                            .key = given->key,
                            .timeout_s = given->timeout_s};
}

static void put_output(tv_py_call *call, const char *text) {
    tv_put_raw(&call->host.output, text, strlen(text));
}

static int ask(tv_py_call *call, const cli_connection *connection, const char *request) {
    tickvol_keys *keys;
    const int key_status = cli_load_keys(connection, &keys);
    if (key_status)
        return key_status;
    tickvol_control *control;
    tickvol_message *reply;
    tickvol_status status = tickvol_control_open(connection->control, keys, &control);
    tickvol_keys_free(keys);
    const int timeout_ms = (int)fmin(ceil(1000 * connection->timeout_s), INT_MAX);
    if (!status && !(status = tickvol_control_request(control, request, timeout_ms, &reply)))
        put_output(call, tickvol_message_json(reply));
    tickvol_control_close(control);
    return status ? cli_client_failure(status) : CLI_SUCCESS;
}

int tv_py_ask(tv_py_call *call, const tv_py_connection *connection, const char *request) {
    tv_py_enter(call);
    const cli_connection converted = connection_of(connection);
    return tv_py_leave(call, ask(call, &converted, request));
}

static int locate(tv_py_call *call, cli_connection connection, const char *role) {
    char control[TV_PLACE_SIZE], endpoint[TV_PLACE_SIZE];
    if (!connection.control) {
        const tickvol_status status = tv_discover_control(control);
        if (status)
            return cli_client_failure(status);
        connection.control = control;
    }
    const char *known = strcmp(role, "control") == 0 ? connection.control : NULL;
    const int status = cli_locate(&connection, role, known, "", endpoint);
    if (!status)
        put_output(call, endpoint);
    return status;
}

int tv_py_locate(tv_py_call *call, const tv_py_connection *connection, const char *role) {
    tv_py_enter(call);
    return tv_py_leave(call, locate(call, connection_of(connection), role));
}

int tv_py_subscribe(tv_py_call *call, const tv_py_connection *connection, const char *endpoint,
                    bool alerts, const char **symbols, size_t count,
                    tickvol_subscriber **subscriber) {
    tv_py_enter(call);
    const cli_connection converted = connection_of(connection);
    tickvol_keys *keys;
    const int key_status = cli_load_keys(&converted, &keys);
    if (key_status)
        return tv_py_leave(call, key_status);
    const tickvol_kind kind = alerts ? TICKVOL_ALERT : TICKVOL_ESTIMATE;
    tickvol_status status = tickvol_subscriber_open(endpoint, keys, subscriber);
    tickvol_keys_free(keys);
    if (!status && !count)
        status = tickvol_subscriber_add(*subscriber, kind, NULL);
    for (size_t i = 0; !status && i < count; i++)
        status = tickvol_subscriber_add(*subscriber, kind, symbols[i]);
    if (!status)
        status = tickvol_subscriber_add(*subscriber, TICKVOL_HEARTBEAT, NULL);
    if (status)
        tickvol_subscriber_close(*subscriber);
    return tv_py_leave(call, status ? cli_client_failure(status) : CLI_SUCCESS);
}

int tv_py_receive(tv_py_call *call, tickvol_subscriber *subscriber, int timeout_ms) {
    tv_py_enter(call);
    tickvol_message *message;
    const tickvol_status status = tickvol_subscriber_next(subscriber, timeout_ms, &message);
    if (status == TICKVOL_OK)
        put_output(call, tickvol_message_json(message));
    else if (status == TICKVOL_TIMEOUT || status == TICKVOL_INTERRUPTED)
        cli_remark("%s", tickvol_error());
    else
        return tv_py_leave(call, cli_client_failure(status));
    return tv_py_leave(call, CLI_SUCCESS);
}

bool tv_py_is_connected(const tickvol_subscriber *subscriber) {
    return tickvol_subscriber_is_connected(subscriber);
}

void tv_py_unsubscribe(tickvol_subscriber *subscriber) {
    tickvol_subscriber_close(subscriber);
}
