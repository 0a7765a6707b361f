#include "client/lib/failure.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

static _Thread_local char latest[1024];

void tv_client_explain(const char *format, ...) {
    char fresh[sizeof latest] = "";
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(fresh, sizeof fresh, format, arguments);
    va_end(arguments);
    memcpy(latest, fresh, sizeof latest);
}

const char *tickvol_error(void) {
    return latest;
}

const char *tickvol_version(void) {
    return TV_VERSION;
}
