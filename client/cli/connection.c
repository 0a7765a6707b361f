#include "client/cli/connection.h"

#include "client/cli/frame/host.h"
#include "client/cli/frame/report.h"
#include "proto/json_tree.h"
#include "proto/symbol.h"

#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { ANSWER_TIMEOUT_S = 300 }; /* a backup of a large store takes minutes */

const cli_flag cli_connection_flags[] = {
    {"control", "ENDPOINT", CLI_TEXT, offsetof(cli_connection, control),
     "the daemon's control socket, such as ipc:///run/tickvol/control.sock; the control commands "
     "otherwise find your own daemon, or else the system's",
     NULL},
    {"server-key", "FILE", CLI_PATH, offsetof(cli_connection, server_key),
     "the daemon's public key, if it requires CURVE", NULL},
    {"key", "FILE", CLI_PATH, offsetof(cli_connection, key), "your secret key, from tickvol keygen",
     NULL},
    {"timeout", "DURATION", CLI_DURATION, offsetof(cli_connection, timeout_s),
     "give up when the daemon has been silent for this long", NULL},
    {0},
};

int cli_client_failure(tickvol_status status) {
    cli_host *host = cli_get_host();
    if (host)
        host->client_failure = (int)status;
    return status == TICKVOL_INVALID ? cli_misuse("%s", tickvol_error())
                                     : cli_fail("%s", tickvol_error());
}

int cli_load_keys(const cli_connection *connection, tickvol_keys **keys) {
    *keys = NULL;
    if (!connection->server_key != !connection->key)
        return cli_misuse("CURVE needs both --server-key and --key");
    if (connection->key && tickvol_keys_load(connection->server_key, connection->key, keys))
        return cli_fail("%s", tickvol_error());
    return CLI_SUCCESS;
}

static int exchange(const cli_connection *connection, const tickvol_keys *keys, const char *request,
                    json_t **reply) {
    const double timeout_s = connection->timeout_s > 0 ? connection->timeout_s : ANSWER_TIMEOUT_S;
    tickvol_control *control;
    tickvol_message *message = NULL;
    tickvol_status status = tickvol_control_open(connection->control, keys, &control);
    if (!status)
        status = tickvol_control_request(control, request,
                                         (int)fmin(ceil(1000 * timeout_s), INT_MAX), &message);
    json_error_t fault;
    if (!status)
        *reply = json_loads(tickvol_message_json(message), 0, &fault);
    tickvol_control_close(control);
    if (status)
        return cli_client_failure(status);
    return *reply ? CLI_SUCCESS : cli_fail("cannot read the daemon's answer: %s", fault.text);
}

int cli_ask(const cli_connection *connection, json_t *request, json_t **reply) {
    *reply = NULL;
    if (!request)
        return cli_fail("cannot make the request: an argument is not UTF-8, or memory ran out");
    tv_bytes text = {0};
    tv_put_json_tree(&text, request);
    tv_put_u8(&text, '\0');
    json_decref(request);
    tickvol_keys *keys;
    int status = cli_load_keys(connection, &keys);
    if (!status)
        status = text.failed ? cli_fail("out of memory")
                             : exchange(connection, keys, (const char *)text.data, reply);
    tickvol_keys_free(keys);
    tv_bytes_free(&text);
    return status;
}

/* A daemon names a TCP socket as it bound it, perhaps as 0.0.0.0. It is then on the host where its
 * control socket was reached. */
static void make_dialable(const char *bound, const char *control, char endpoint[TV_PLACE_SIZE]) {
    const bool anywhere = strstr(bound, "//0.0.0.0:") || strstr(bound, "//[::]:");
    const char *host = strncmp(control, "tcp://", 6) == 0 ? control : "tcp://127.0.0.1:";
    if (anywhere)
        snprintf(endpoint, TV_PLACE_SIZE, "%.*s%s", (int)(strrchr(host, ':') - host), host,
                 strrchr(bound, ':'));
    else
        snprintf(endpoint, TV_PLACE_SIZE, "%s", bound);
}

int cli_locate(const cli_connection *connection, const char *role, const char *given,
               const char *usual, char endpoint[TV_PLACE_SIZE]) {
    snprintf(endpoint, TV_PLACE_SIZE, "%s", given ? given : usual);
    if (given || !connection->control)
        return CLI_SUCCESS;
    json_t *reply;
    int status = cli_ask(connection, json_pack("{ss}", "command", "status"), &reply);
    const json_t *list = json_object_get(json_object_get(reply, "endpoints"), role);
    const char *bound = json_string_value(json_array_get(list, 0));
    if (bound)
        make_dialable(bound, connection->control, endpoint);
    else if (!status)
        status = cli_fail("the daemon's %s socket is switched off", role);
    json_decref(reply);
    return status;
}

int cli_check_symbol(const char *symbol) {
    const char *fault = tv_symbol_fault(symbol, strlen(symbol));
    return fault ? cli_misuse("\"%s\": %s", symbol, fault) : CLI_SUCCESS;
}
