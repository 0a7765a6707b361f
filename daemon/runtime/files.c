#include "daemon/runtime/files.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

bool tv_make_parents(const char *path, tv_error *error) {
    char folder[PATH_MAX];
    if (snprintf(folder, sizeof folder, "%s", path) >= (int)sizeof folder)
        return TV_FAIL(error, TV_ERR_INVALID, "the path is too long");
    for (char *slash = folder; *slash && (slash = strchr(slash + 1, '/')); *slash = '/') {
        *slash = '\0';
        if (access(folder, F_OK) != 0 && mkdir(folder, 0700) != 0 && errno != EEXIST)
            return TV_FAIL(error, TV_ERR_IO, "cannot make the folder %.300s: %s", folder,
                           strerror(errno));
    }
    return true;
}

int tv_lock_beside(const char *path, tv_error *error) {
    char name[PATH_MAX + 8];
    snprintf(name, sizeof name, "%s.lock", path);
    const int lock = open(name, O_RDWR | O_CREAT | O_CLOEXEC | O_NOFOLLOW, 0600);
    if (lock >= 0 && flock(lock, LOCK_EX | LOCK_NB) == 0)
        return lock;
    if (errno == EWOULDBLOCK)
        tv_error_set(error, TV_ERR_BUSY,
                     "it is in use by another tickvold: stop that one, or give this one its own");
    else
        tv_error_set(error, TV_ERR_IO, "cannot lock %.300s: %s", name, strerror(errno));
    if (lock >= 0)
        close(lock);
    return -1;
}
