/* Errors: a code for programs, and a sentence that tells a person the cause and the remedy. */
#pragma once

#include <stdbool.h>

typedef enum {
    TV_OK,
    TV_ERR_INVALID, /* input */
    TV_ERR_LIMIT,
    TV_ERR_MEMORY,
    TV_ERR_IO,
    TV_ERR_CORRUPT,
    TV_ERR_VERSION, /* written by a newer one */
    TV_ERR_BUSY,
    TV_ERR_NOT_FOUND,
    TV_ERR_TIMEOUT,
    TV_ERR_DENIED,
} tv_code;

typedef struct {
    tv_code code;
    char message[512];
} tv_error;

/* Fills `error`, which may be NULL. An argument may be error->message itself, to add context. */
void tv_error_set(tv_error *error, tv_code code, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* tv_error_set as an expression that is false: `return TV_FAIL(error, code, "...")`. */
#define TV_FAIL(...) (tv_error_set(__VA_ARGS__), false)
#define TV_FAIL_MEMORY(error) TV_FAIL(error, TV_ERR_MEMORY, "out of memory")
