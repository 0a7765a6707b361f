/* Which file of an archive holds the data. */
#pragma once

#include "proto/table/source/archive.h"
#include "proto/table/source/packing.h"

/* The one that is `wanted`, by its path or its last part; if that is NULL, the first whose name
 * suggests data. Tells `said` which, and what is left unread. NULL on failure. */
const tv_archive_member *tv_choose_member(const tv_archive *archive, const char *wanted,
                                          tv_packing *said, tv_error *error);
