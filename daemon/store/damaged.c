#include "daemon/store/damaged.h"

#include "daemon/runtime/files.h"
#include "daemon/runtime/log.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

void tv_keep_damaged(const char *store_path, const char *symbol, tv_cursor snapshot) {
    /* Over a snapshot and its own checksum a CRC is nearly constant, so the end is left out. */
    const size_t summed =
        snapshot.left > sizeof(uint32_t) ? snapshot.left - sizeof(uint32_t) : snapshot.left;
    char path[PATH_MAX + 64];
    snprintf(path, sizeof path, "%s.damaged/%08" PRIx32 "-%08" PRIx32, store_path,
             tv_crc32(symbol, strlen(symbol)), tv_crc32(snapshot.next, summed));
    const int file =
        tv_make_parents(path, NULL) ? open(path, O_WRONLY | O_CREAT | O_CLOEXEC, 0600) : -1;
    if (file >= 0 &&
        (!snapshot.left || write(file, snapshot.next, snapshot.left) == (ssize_t)snapshot.left) &&
        fsync(file) == 0)
        TV_LOG(TV_LOG_WARNING, "kept a snapshot of \"%s\" that cannot be read as %s", symbol, path);
    else
        TV_LOG(TV_LOG_ERROR, "cannot keep a snapshot of \"%s\" as %s: %s", symbol, path,
               strerror(errno));
    if (file >= 0)
        close(file);
}
