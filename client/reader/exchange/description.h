/* What --exchange names: a known exchange, or a file that describes another. */
#pragma once

#include "client/reader/exchange/exchange.h"

typedef struct tv_description tv_description;

/* A known exchange's key, or else a path. NULL on failure. */
tv_description *tv_description_open(const char *name, tv_error *error);
/* From the terminated text of a file. Errors begin with `path` and a line. */
tv_description *tv_description_parse(const char *text, const char *path, tv_error *error);
void tv_description_close(tv_description *description); /* NULL is fine */

/* Lives as long as the description. A file's has no key. */
const tv_exchange_spec *tv_description_exchange(const tv_description *description);
