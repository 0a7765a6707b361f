#include "proto/table/source/spool.h"

#include <assert.h>
#include <errno.h>
#include <fcntl.h>
#include <glib.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { TAIL_MAX = 1 << 19 }; /* an ordinary download needs no file */

static bool fail(tv_error *error) {
    return TV_FAIL(error, TV_ERR_IO,
                   "cannot use a temporary file in %s (%s): set TMPDIR to a folder with room",
                   g_get_tmp_dir(), strerror(errno));
}

static int open_nameless(void) {
    char *path = g_build_filename(g_get_tmp_dir(), "tickvol-XXXXXX", NULL);
    const int fd = mkostemp(path, O_CLOEXEC);
    if (fd >= 0)
        unlink(path);
    g_free(path);
    return fd;
}

bool tv_spool_settle(tv_spool *spool, tv_error *error) {
    tv_bytes *tail = &spool->tail;
    if (tail->failed)
        return TV_FAIL_MEMORY(error);
    if (tail->size < TAIL_MAX || spool->no_file)
        return true;
    if (!spool->flushed && (spool->fd = open_nameless()) < 0)
        return spool->no_file = true;
    for (size_t done = 0; done < tail->size;) {
        const ssize_t written =
            pwrite(spool->fd, tail->data + done, tail->size - done, spool->flushed + (off_t)done);
        if (written < 0 && errno != EINTR) {
            fail(error);
            if (!spool->flushed)
                close(spool->fd);
            return false;
        }
        done += written > 0 ? (size_t)written : 0;
    }
    spool->flushed += (int64_t)tail->size;
    tail->size = 0;
    return true;
}

bool tv_spool_get(const tv_spool *spool, int64_t offset, void *data, size_t size, tv_error *error) {
    assert(offset >= 0 && offset + (int64_t)size <= tv_spool_size(spool));
    uint8_t *next = data;
    while (size && offset < spool->flushed) {
        const ssize_t got =
            pread(spool->fd, next, MIN(size, (size_t)(spool->flushed - offset)), offset);
        if (got <= 0)
            return fail(error);
        next += got;
        offset += got;
        size -= (size_t)got;
    }
    if (size)
        memcpy(next, spool->tail.data + (offset - spool->flushed), size);
    return true;
}

void tv_spool_free(tv_spool *spool) {
    if (spool->flushed)
        close(spool->fd);
    tv_bytes_free(&spool->tail);
    *spool = (tv_spool){0};
}
