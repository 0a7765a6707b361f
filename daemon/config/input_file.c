#include "daemon/config/input_file.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { BYTES_MAX = 256 << 20, CHUNK = 64 << 10 };

/* Linux refuses a lease on a file that is open for writing, though it tells only the file's owner.
 * A writer that comes during the lease causes a signal, so that is one which is ignored. */
static bool has_writer(int file) {
    fcntl(file, F_SETSIG, SIGURG);
    if (fcntl(file, F_SETLEASE, F_RDLCK) != 0)
        return errno == EAGAIN;
    fcntl(file, F_SETLEASE, F_UNLCK);
    return false;
}

static int open_input(const char *path) {
    return open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
}

static uint64_t stamp_of(int file) {
    struct stat facts;
    if (file < 0 || fstat(file, &facts) != 0)
        return 1;
    const int64_t parts[] = {(int64_t)facts.st_ino, facts.st_size, facts.st_ctim.tv_sec,
                             facts.st_ctim.tv_nsec, has_writer(file)};
    return UINT64_C(2) + tv_crc32(parts, sizeof parts);
}

uint64_t tv_input_file_stamp(const char *path) {
    const int file = open_input(path);
    const uint64_t stamp = stamp_of(file);
    if (file >= 0)
        close(file);
    return stamp;
}

/* Gives the cause of a failure, or NULL. */
static const char *read_all(int file, bool whole, tv_bytes *contents) {
    struct stat facts;
    if (file < 0 || fstat(file, &facts) != 0)
        return strerror(errno);
    if (!S_ISREG(facts.st_mode))
        return "it is not a regular file";
    const uint64_t stamp = stamp_of(file);
    for (ssize_t size = 1; size > 0;) {
        if (facts.st_size > BYTES_MAX || contents->size > BYTES_MAX)
            return "it has over 256 MB";
        uint8_t *place = tv_bytes_extend(contents, CHUNK);
        if (!place || (size = read(file, place, CHUNK)) < 0)
            return strerror(errno);
        contents->size -= CHUNK - (size_t)size;
    }
    return whole && (has_writer(file) || stamp_of(file) != stamp) ? "it is still being written"
                                                                  : NULL;
}

bool tv_input_file_read(const char *path, bool whole, tv_bytes *contents, tv_error *error) {
    const int file = open_input(path);
    const char *cause = read_all(file, whole, contents);
    if (file >= 0)
        close(file);
    return !cause || TV_FAIL(error, contents->failed ? TV_ERR_MEMORY : TV_ERR_IO,
                             "cannot read %s: %s", path, cause);
}
