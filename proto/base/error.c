#include "proto/base/error.h"

#include <stdarg.h>
#include <stdio.h>

void tv_error_set(tv_error *error, tv_code code, const char *format, ...) {
    if (!error)
        return;
    tv_error fresh = {.code = code};
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(fresh.message, sizeof fresh.message, format, arguments);
    va_end(arguments);
    *error = fresh;
}
