#include "daemon/runtime/files.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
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

/* Not every file system has the first way, nor the second. */
bool tv_move_without_replacing(const char *from, const char *to) {
    return renameat2(AT_FDCWD, from, AT_FDCWD, to, RENAME_NOREPLACE) == 0 ||
           (errno != EEXIST && link(from, to) == 0 && unlink(from) == 0);
}

bool tv_sync_folder_of(const char *path) {
    char copy[PATH_MAX];
    snprintf(copy, sizeof copy, "%s", path);
    const int folder = open(dirname(copy), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    const bool ok = folder >= 0 && fsync(folder) == 0;
    if (folder >= 0)
        close(folder);
    return ok;
}

bool tv_path_leads_to(const char *path, const struct stat *file) {
    struct stat there;
    return stat(path, &there) == 0 && there.st_dev == file->st_dev && there.st_ino == file->st_ino;
}

bool tv_keep_lock_beside(const char *path, int *lock, tv_error *error) {
    char name[PATH_MAX + 8];
    snprintf(name, sizeof name, "%s.lock", path);
    struct stat held;
    if (fstat(*lock, &held) == 0 && tv_path_leads_to(name, &held))
        return true;
    const int fresh = tv_make_parents(path, error) ? tv_lock_beside(path, error) : -1;
    if (fresh < 0)
        return false;
    close(*lock);
    *lock = fresh;
    return true;
}
