#include "daemon/http/response.h"

#include "proto/base/array.h"
#include "proto/encode.h"

#include <string.h>

static const char *const usual_headers[][2] = {
    {"Content-Security-Policy",
     "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
     "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"},
    {"X-Content-Type-Options", "nosniff"},
    {"Cross-Origin-Resource-Policy", "same-origin"},
    {"Referrer-Policy", "no-referrer"},
    {"Cache-Control", "no-cache"},
};

const char *tv_request_header(const tv_exchange *exchange, const char *name) {
    return MHD_lookup_connection_value(exchange->connection, MHD_HEADER_KIND, name);
}

const char *tv_request_parameter(const tv_exchange *exchange, const char *name) {
    const char *value;
    size_t size;
    if (MHD_lookup_connection_value_n(exchange->connection, MHD_GET_ARGUMENT_KIND, name,
                                      strlen(name), &value, &size) != MHD_YES)
        return NULL;
    return value && strlen(value) == size ? value : "";
}

bool tv_request_switch(const tv_exchange *exchange, const char *name) {
    const char *value = tv_request_parameter(exchange, name);
    return value && strcmp(value, "0") != 0 && strcmp(value, "false") != 0;
}

static bool add(struct MHD_Response *response, const char *name, const char *value) {
    return MHD_add_response_header(response, name, value) == MHD_YES;
}

enum MHD_Result tv_respond(tv_exchange *exchange, unsigned status, const char *type,
                           struct MHD_Response *response) {
    if (!response)
        return MHD_NO;
    bool whole = add(response, "Content-Type", type);
    for (size_t i = 0; i < TV_COUNT(usual_headers); i++)
        whole &= add(response, usual_headers[i][0], usual_headers[i][1]);
    if (status == MHD_HTTP_UNAUTHORIZED)
        whole &= add(response, "WWW-Authenticate", "Basic realm=\"tickvol\"");
    if (status == MHD_HTTP_METHOD_NOT_ALLOWED)
        whole &= add(response, "Allow", "GET, HEAD");
    const enum MHD_Result result =
        whole ? MHD_queue_response(exchange->connection, status, response) : MHD_NO;
    MHD_destroy_response(response);
    return result;
}

enum MHD_Result tv_respond_body(tv_exchange *exchange, unsigned status, const char *type) {
    const tv_bytes *body = &exchange->body; /* it lasts until the request ends */
    if (body->failed)
        return MHD_NO;
    return tv_respond(
        exchange, status, type,
        MHD_create_response_from_buffer(body->size, body->data, MHD_RESPMEM_PERSISTENT));
}

static void put_failure(tv_exchange *exchange, const char *message) {
    tv_bytes_clear(&exchange->body);
    tv_encode_failure(&exchange->body, message);
}

enum MHD_Result tv_respond_failure(tv_exchange *exchange, unsigned status, const char *message) {
    put_failure(exchange, message);
    return tv_respond_body(exchange, status, TV_JSON_TYPE);
}

enum MHD_Result tv_respond_later(tv_exchange *exchange) {
    if (exchange->status)
        return tv_respond_body(exchange, exchange->status,
                               exchange->type ? exchange->type : TV_JSON_TYPE);
    exchange->suspended = true;
    MHD_suspend_connection(exchange->connection);
    return MHD_YES;
}

void tv_exchange_answer(tv_exchange *exchange, const tv_error *error) {
    exchange->status = !error                            ? MHD_HTTP_OK
                       : error->code == TV_ERR_NOT_FOUND ? MHD_HTTP_NOT_FOUND
                       : error->code == TV_ERR_INVALID   ? MHD_HTTP_BAD_REQUEST
                                                         : MHD_HTTP_SERVICE_UNAVAILABLE;
    if (error)
        put_failure(exchange, error->message);
    if (exchange->suspended)
        tv_http_resume(exchange->http, exchange->connection);
    exchange->suspended = false;
}
