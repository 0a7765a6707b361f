/* The file reader on a pipe that falls quiet wherever the input has the byte PAUSE. */
#include "tests/fuzz/reading.h"

#include <poll.h>

enum { PAUSE = 0x1E, PIPE_SIZE = 4096 };

/* Stands in for the C library's, so that a pause takes no time. */
int poll(struct pollfd *fds, nfds_t nfds, int timeout) {
    (void)timeout;
    return ppoll(fds, nfds, &(struct timespec){0}, NULL);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    int ends[2];
    if (size > PIPE_SIZE || pipe(ends) != 0)
        return 0;
    tv_error error;
    tv_reader *reader =
        tv_reader_open_descriptor(ends[0], "pipe", &(tv_reader_options){.live = size % 2}, &error);
    assert(reader);
    tv_read_status status = TV_READ_IDLE;
    for (size_t at = 0, length; at < size && status == TV_READ_IDLE; at += length + 1) {
        const uint8_t *pause = memchr(data + at, PAUSE, size - at);
        length = pause ? (size_t)(pause - data) - at : size - at;
        const ssize_t written = write(ends[1], data + at, length);
        assert(written == (ssize_t)length);
        do
            status = read_next(reader);
        while (status < TV_READ_IDLE);
    }
    close(ends[1]);
    while (status < TV_READ_END)
        status = read_next(reader);
    tv_reader_close(reader);
    close(ends[0]);
    return 0;
}
