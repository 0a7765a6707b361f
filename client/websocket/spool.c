#include "client/websocket/spool.h"

#include <errno.h>
#include <fcntl.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

/* The most that Linux allows by default. A burst then seldom has to wait for the next flush. */
enum { PIPE_SIZE = 1 << 20 };

bool tv_spool_open(tv_spool *spool, tv_error *error) {
    int ends[2];
    if (pipe2(ends, O_CLOEXEC | O_NONBLOCK) != 0)
        return TV_FAIL(error, TV_ERR_IO, "cannot make a pipe: %s", strerror(errno));
    fcntl(ends[1], F_SETPIPE_SZ, PIPE_SIZE);
    *spool = (tv_spool){.read_fd = ends[0], .write_fd = ends[1], .lock = PTHREAD_MUTEX_INITIALIZER};
    return true;
}

void tv_spool_end(tv_spool *spool) {
    if (spool->write_fd >= 0)
        close(spool->write_fd);
    spool->write_fd = -1;
}

void tv_spool_close(tv_spool *spool) {
    tv_spool_end(spool);
    close(spool->read_fd);
    tv_bytes_free(&spool->waiting);
}

bool tv_spool_add(tv_spool *spool, const char *message, size_t size) {
    uint8_t *line = tv_bytes_extend(&spool->waiting, size + 1);
    if (!line)
        return false;
    for (size_t i = 0; i < size; i++)
        line[i] = message[i] == '\n' || message[i] == '\r' ? ' ' : (uint8_t)message[i];
    line[size] = '\n';
    return true;
}

size_t tv_spool_flush(tv_spool *spool) {
    tv_bytes *waiting = &spool->waiting;
    if (!waiting->size)
        return 0;
    const ssize_t count =
        write(spool->write_fd, waiting->data + spool->written, waiting->size - spool->written);
    spool->written += count > 0 ? (size_t)count : 0;
    const size_t left = waiting->size - spool->written;
    if (left <= spool->written) { /* so that each byte is moved at most once on average */
        memmove(waiting->data, waiting->data + spool->written, left);
        waiting->size = left;
        spool->written = 0;
    }
    return left;
}

void tv_spool_notify(tv_spool *spool, const char *format, ...) {
    pthread_mutex_lock(&spool->lock);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(spool->notices[spool->notices_added++ % TV_NOTICES_MAX], TV_NOTICE_SIZE, format,
              arguments);
    va_end(arguments);
    if (spool->notices_added - spool->notices_taken > TV_NOTICES_MAX)
        spool->notices_taken++;
    pthread_mutex_unlock(&spool->lock);
}

bool tv_spool_take_notice(tv_spool *spool, char text[TV_NOTICE_SIZE]) {
    pthread_mutex_lock(&spool->lock);
    const bool any = spool->notices_taken < spool->notices_added;
    if (any)
        memcpy(text, spool->notices[spool->notices_taken++ % TV_NOTICES_MAX], TV_NOTICE_SIZE);
    pthread_mutex_unlock(&spool->lock);
    return any;
}
