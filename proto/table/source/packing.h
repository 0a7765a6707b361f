/* How an input was packed, to tell the user. */
#pragma once

#include "proto/base/bytes.h"

/* The texts are not terminated, and may be empty. */
typedef struct {
    tv_bytes account; /* "; gzip", or "; sheet "Prices"" */
    tv_bytes warning; /* of sheets or files that are left unread */
    bool cells;       /* the bytes are a sheet's cells, with tabs between them */
    bool chosen;      /* the input's `table` has been used */
} tv_packing;
