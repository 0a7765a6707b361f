/* Private to daemon/http/: what a request says, and the ways to answer it. */
#pragma once

#include "daemon/http/server.h"

/* Each is NULL if absent. A parameter with a NUL in it comes as an empty one. */
const char *tv_request_header(const tv_exchange *exchange, const char *name);
const char *tv_request_parameter(const tv_exchange *exchange, const char *name);
bool tv_request_switch(const tv_exchange *exchange,
                       const char *name); /* there, and not 0 or false */

/* Adds the headers that every response has, and takes over `response`, which may be NULL. */
enum MHD_Result tv_respond(tv_exchange *exchange, unsigned status, const char *type,
                           struct MHD_Response *response);
/* With the exchange's body. */
enum MHD_Result tv_respond_body(tv_exchange *exchange, unsigned status, const char *type);
/* {"ok":false,"error":...} */
enum MHD_Result tv_respond_failure(tv_exchange *exchange, unsigned status, const char *message);

/* Responds with the JSON body once tv_exchange_answer has been called, and suspends until then. */
enum MHD_Result tv_respond_later(tv_exchange *exchange);
/* `error` is NULL if the body holds the answer. */
void tv_exchange_answer(tv_exchange *exchange, const tv_error *error);

#define TV_JSON_TYPE "application/json"
