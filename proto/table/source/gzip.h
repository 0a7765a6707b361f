/* gzip as it arrives. libarchive would wait for a quiet pipe, and does not verify the checksum. */
#pragma once

#include "proto/table/source/input.h"

#include <zlib.h>

/* Starts zeroed. */
typedef struct {
    z_stream stream;
    bool open, member_done;
} tv_gzip;

/* Consumes from `packed`. DATA if it made any; IDLE if it needs more. `ended`: no more will come.
 */
tv_flow tv_gzip_inflate(tv_gzip *gzip, tv_bytes *packed, bool ended, tv_bytes *out,
                        tv_error *error);
void tv_gzip_close(tv_gzip *gzip);
