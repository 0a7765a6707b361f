#include "client/websocket/handoff.h"

#include <errno.h>
#include <fcntl.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

/* The most that Linux allows by default. A burst then seldom has to wait for the next flush. */
enum { PIPE_SIZE = 1 << 20 };

bool tv_handoff_open(tv_handoff *handoff, tv_error *error) {
    int ends[2];
    if (pipe2(ends, O_CLOEXEC | O_NONBLOCK) != 0)
        return TV_FAIL(error, TV_ERR_IO, "cannot make a pipe: %s", strerror(errno));
    fcntl(ends[1], F_SETPIPE_SZ, PIPE_SIZE);
    *handoff =
        (tv_handoff){.read_fd = ends[0], .write_fd = ends[1], .lock = PTHREAD_MUTEX_INITIALIZER};
    return true;
}

void tv_handoff_end(tv_handoff *handoff) {
    if (handoff->write_fd >= 0)
        close(handoff->write_fd);
    handoff->write_fd = -1;
}

void tv_handoff_close(tv_handoff *handoff) {
    tv_handoff_end(handoff);
    close(handoff->read_fd);
    tv_bytes_free(&handoff->waiting);
}

bool tv_handoff_add(tv_handoff *handoff, const char *message, size_t size) {
    uint8_t *line = tv_bytes_extend(&handoff->waiting, size + 1);
    if (!line)
        return false;
    for (size_t i = 0; i < size; i++)
        line[i] = message[i] == '\n' || message[i] == '\r' ? ' ' : (uint8_t)message[i];
    line[size] = '\n';
    return true;
}

size_t tv_handoff_flush(tv_handoff *handoff) {
    tv_bytes *waiting = &handoff->waiting;
    if (!waiting->size)
        return 0;
    const ssize_t count = write(handoff->write_fd, waiting->data + handoff->written,
                                waiting->size - handoff->written);
    handoff->written += count > 0 ? (size_t)count : 0;
    const size_t left = waiting->size - handoff->written;
    if (left <= handoff->written) { /* so that each byte is moved at most once on average */
        memmove(waiting->data, waiting->data + handoff->written, left);
        waiting->size = left;
        handoff->written = 0;
    }
    return left;
}

void tv_handoff_notify(tv_handoff *handoff, const char *format, ...) {
    pthread_mutex_lock(&handoff->lock);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(handoff->notices[handoff->notices_added++ % TV_NOTICES_MAX], TV_NOTICE_SIZE, format,
              arguments);
    va_end(arguments);
    if (handoff->notices_added - handoff->notices_taken > TV_NOTICES_MAX)
        handoff->notices_taken++;
    pthread_mutex_unlock(&handoff->lock);
}

bool tv_handoff_take_notice(tv_handoff *handoff, char text[TV_NOTICE_SIZE]) {
    pthread_mutex_lock(&handoff->lock);
    const bool any = handoff->notices_taken < handoff->notices_added;
    if (any)
        memcpy(text, handoff->notices[handoff->notices_taken++ % TV_NOTICES_MAX], TV_NOTICE_SIZE);
    pthread_mutex_unlock(&handoff->lock);
    return any;
}
