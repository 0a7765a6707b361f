/* A file of events, as people save it. docs/events.md gives the rules.
 *
 * An event that went missing would understate the risk, so a row that cannot be read fails the
 * whole file. The error names the file and the line. */
#pragma once

#include "proto/base/bytes.h"
#include "proto/events.h"

/* Both add to a table that is not sealed, and that is of no use after a failure. They append to
 * `remarks`, which may be NULL, a terminated sentence for each thing that was assumed or left out.
 *
 * "-" is standard input. A pipe is waited for, unless `regular_only` refuses it. */
bool tv_events_read_file(tv_events *events, const char *path, bool regular_only, tv_bytes *remarks,
                         tv_error *error);
bool tv_events_read_bytes(tv_events *events, const void *data, size_t size, const char *name,
                          tv_bytes *remarks, tv_error *error);

/* One sealed table from all these files, for the caller to release. NULL on failure. */
const tv_events *tv_events_load(const char *const *paths, size_t count, bool regular_only,
                                tv_bytes *remarks, tv_error *error);
