#include "proto/table/source/input.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* Real tables pack by 3 to 30 times, and ones that mostly repeat a price by up to 200. */
enum { EXPANSION_MAX = 300, EXPANSION_FREE_MIB = 32 };

bool tv_input_open(tv_input *input, int given, const char *path, tv_error *error) {
    const int fd = given >= 0 ? fcntl(given, F_DUPFD_CLOEXEC, 0) : open(path, O_RDONLY | O_CLOEXEC);
    if (fd < 0)
        return TV_FAIL(error, TV_ERR_IO, "cannot open it: %s", strerror(errno));
    struct stat facts;
    *input = (tv_input){.fd = fd};
    if (fstat(fd, &facts) == 0 && S_ISREG(facts.st_mode)) {
        input->regular = true;
        input->start = lseek(fd, 0, SEEK_CUR);
        input->size = facts.st_size - input->start;
    }
    return true;
}

void tv_input_close(const tv_input *input) {
    if (!input->spool)
        close(input->fd);
}

tv_input tv_input_of_spool(const tv_spool *spool) {
    return (tv_input){.fd = -1, .spool = spool, .regular = true, .size = tv_spool_size(spool)};
}

static ssize_t read_chunk(const tv_input *input, int64_t offset, uint8_t *room, tv_error *error) {
    if (input->spool) {
        const int64_t left = offset < input->size ? input->size - offset : 0;
        const size_t size = left < TV_CHUNK_SIZE ? (size_t)left : TV_CHUNK_SIZE;
        return !size || tv_spool_get(input->spool, offset, room, size, error) ? (ssize_t)size : -1;
    }
    const ssize_t got = input->regular
                            ? pread(input->fd, room, TV_CHUNK_SIZE, input->start + offset)
                            : read(input->fd, room, TV_CHUNK_SIZE);
    const int cause = errno;
    if (got < 0)
        tv_error_set(error, cause == EINTR || cause == EAGAIN ? TV_ERR_BUSY : TV_ERR_IO,
                     "cannot read it: %s", strerror(cause));
    return got;
}

tv_flow tv_input_read(const tv_input *input, int64_t *offset, tv_bytes *out, int timeout_ms,
                      tv_error *error) {
    struct pollfd wait = {.fd = input->fd, .events = POLLIN};
    if (!input->regular && poll(&wait, 1, timeout_ms) <= 0)
        return TV_FLOW_IDLE;
    uint8_t *room = tv_bytes_extend(out, TV_CHUNK_SIZE);
    if (!room)
        return tv_flow_out_of_memory(error);
    const ssize_t got = read_chunk(input, *offset, room, error);
    out->size -= TV_CHUNK_SIZE - (size_t)(got > 0 ? got : 0);
    if (got < 0)
        return error->code == TV_ERR_BUSY ? TV_FLOW_IDLE : TV_FLOW_FAILED;
    *offset += got;
    return got ? TV_FLOW_DATA : TV_FLOW_END;
}

bool tv_check_expansion(int64_t packed, int64_t unpacked, tv_error *error) {
    return (unpacked - ((int64_t)EXPANSION_FREE_MIB << 20)) / EXPANSION_MAX <= packed ||
           TV_FAIL(error, TV_ERR_LIMIT,
                   "it unpacks to more than %d times its size, which market data does not: if you "
                   "trust it, unpack it first, or save the sheet as CSV",
                   EXPANSION_MAX);
}

tv_flow tv_flow_out_of_memory(tv_error *error) {
    tv_error_set(error, TV_ERR_MEMORY, "out of memory");
    return TV_FLOW_FAILED;
}

void tv_bytes_drop(tv_bytes *bytes, size_t count) {
    if (!count)
        return;
    bytes->size -= count;
    memmove(bytes->data, bytes->data + count, bytes->size);
}
