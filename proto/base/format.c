#include "proto/base/format.h"

#include <stdio.h>

void tv_put_vformat(tv_bytes *out, const char *format, va_list arguments) {
    va_list again;
    va_copy(again, arguments);
    const int length = vsnprintf(NULL, 0, format, again);
    va_end(again);
    char *place = length < 0 ? NULL : (char *)tv_bytes_extend(out, (size_t)length + 1);
    if (!place) {
        out->failed = true;
        return;
    }
    vsnprintf(place, (size_t)length + 1, format, arguments);
    out->size--;
}

void tv_put_format(tv_bytes *out, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    tv_put_vformat(out, format, arguments);
    va_end(arguments);
}
