/* printf, into a growing buffer. */
#pragma once

#include "proto/base/bytes.h"

#include <stdarg.h>

/* Appends the text, without its terminator. */
void tv_put_format(tv_bytes *out, const char *format, ...) __attribute__((format(printf, 2, 3)));
void tv_put_vformat(tv_bytes *out, const char *format, va_list arguments)
    __attribute__((format(printf, 2, 0)));
