/* The members of a zip, tar or 7z archive, or the one stream of an xz, zstd, bzip2 or lz4 file,
 * through libarchive. Nothing is ever written out under a member's name. */
#pragma once

#include "proto/table/source/input.h"

typedef struct {
    char *name;
    int64_t size; /* unpacked, as it claims */
} tv_archive_member;

typedef struct tv_archive tv_archive;

/* The input is regular, and outlives the archive. `bare`: it is one stream. NULL on failure. */
tv_archive *tv_archive_open(const tv_input *input, bool bare, tv_error *error);
void tv_archive_close(tv_archive *archive);

/* Its files, in order. A bare stream is one, with an empty name. */
const tv_archive_member *tv_archive_members(const tv_archive *archive, size_t *count);
const tv_archive_member *tv_archive_find(const tv_archive *archive,
                                         const char *name); /* in any case */

/* Moves to the start of a member. */
bool tv_archive_enter(tv_archive *archive, const tv_archive_member *member, tv_error *error);
/* Appends up to `size` bytes of it. Never IDLE. */
tv_flow tv_archive_read(tv_archive *archive, tv_bytes *out, size_t size, tv_error *error);
double tv_archive_progress(const tv_archive *archive); /* through that member */
