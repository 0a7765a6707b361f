/* Text in any encoding, to UTF-8. */
#pragma once

#include "proto/base/bytes.h"
#include "proto/base/error.h"
#include "proto/text/span.h"

#include <iconv.h>

typedef struct {
    const char *name; /* for iconv */
    bool multibyte;   /* a short text in it may be valid UTF-8 by chance */
} tv_encoding;

/* What uchardet names for text that is not UTF-8, or else Windows-1252. */
tv_encoding tv_encoding_of(tv_span sample);
/* The name of UTF-16 or UTF-32 if a text begins so, and else NULL. Such a text must be converted
 * before its lines can be found. */
const char *tv_wide_encoding_of(tv_span start);

/* Starts zeroed. */
typedef struct {
    iconv_t handle;
    bool open;
} tv_converter;

bool tv_converter_open(tv_converter *converter, const char *encoding, tv_error *error);
void tv_converter_close(tv_converter *converter);
/* Appends the text, with U+FFFD for what is not valid. Returns how much of it was used: all but
 * a character that is cut off at its end. */
size_t tv_convert(const tv_converter *converter, tv_span text, tv_bytes *out);
