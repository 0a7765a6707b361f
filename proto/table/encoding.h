/* Text in any encoding, to UTF-8. */
#pragma once

#include "proto/base/bytes.h"
#include "proto/base/error.h"
#include "proto/text/span.h"

#include <iconv.h>

/* The iconv name of a UTF-16 or UTF-32 text that begins so, with or without a mark; else NULL. */
const char *tv_encoding_detect(const tv_bytes *start);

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

/* For a line that is not UTF-8: the East Asian or Cyrillic encoding in which it has most words
 * that name columns. NULL if it has none in any. */
const char *tv_encoding_of_header(tv_span line);
