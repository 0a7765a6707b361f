/* Errors: a code for programs, and a sentence that tells a person the cause and the remedy. */
#pragma once

#include <stdbool.h>

#define TV_ERROR_CODES(X)                                                                          \
    X(TV_OK, "ok")                                                                                 \
    X(TV_ERR_INVALID, "invalid input")                                                             \
    X(TV_ERR_LIMIT, "limit exceeded")                                                              \
    X(TV_ERR_MEMORY, "out of memory")                                                              \
    X(TV_ERR_IO, "input or output failed")                                                         \
    X(TV_ERR_CORRUPT, "damaged data")                                                              \
    X(TV_ERR_VERSION, "written by a newer version")                                                \
    X(TV_ERR_BUSY, "in use")                                                                       \
    X(TV_ERR_NOT_FOUND, "not found")                                                               \
    X(TV_ERR_TIMEOUT, "timed out")                                                                 \
    X(TV_ERR_DENIED, "not allowed")

#define TV_ERROR_ENUMERATOR(code, text) code,
typedef enum { TV_ERROR_CODES(TV_ERROR_ENUMERATOR) } tv_code;
#undef TV_ERROR_ENUMERATOR

typedef struct {
    tv_code code;
    char message[512];
} tv_error;

const char *tv_code_text(tv_code code);

/* Fills `error`, which may be NULL. An argument may be error->message itself, to add context. */
void tv_error_set(tv_error *error, tv_code code, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* tv_error_set as an expression that is false: `return TV_FAIL(error, code, "...")`. */
#define TV_FAIL(...) (tv_error_set(__VA_ARGS__), false)
#define TV_FAIL_MEMORY(error) TV_FAIL(error, TV_ERR_MEMORY, "out of memory")
