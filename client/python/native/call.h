/* The inside of a call, and the bracket around each function that reports through one. */
#pragma once

#include "client/cli/frame/host.h"
#include "client/python/native/table.h"

#include <locale.h>

struct tv_py_call {
    cli_host host; /* first, so that its callbacks can find the call */
    locale_t plain_locale, callers_locale;
    tv_py_table table;
    /* Those of tv_py_call_give. */
    tv_py_series *series;
    const uint32_t *turns;
    size_t turns_left;
};

/* Empties the results and makes the call this thread's host. The thread takes the "C" locale,
 * since the program around us may have chosen one with a decimal comma. */
void tv_py_enter(tv_py_call *call);
/* Returns `status`, or a failure if memory ran out for the results. */
int tv_py_leave(tv_py_call *call, int status);
