#include "daemon/store/backup.h"

#include "daemon/store/database.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static bool fail_errno(tv_error *error) {
    if (errno == EEXIST)
        return TV_FAIL(error, TV_ERR_INVALID, "it exists, and a backup never overwrites a file");
    return TV_FAIL(error, TV_ERR_IO, "%s%s", strerror(errno),
                   errno == EROFS || errno == EACCES || errno == ENOENT
                       ? "; the daemon writes the file itself, so choose a folder that it may "
                         "write to, such as the store's"
                       : "");
}

/* Copying the file would miss the WAL, and tear under a checkpoint. */
static bool vacuum_into(const char *path, const char *partial, tv_error *error) {
    sqlite3 *db = tv_database_open_reader(path, error);
    sqlite3_stmt *statement = NULL;
    bool ok = db && tv_database_prepare(db, "VACUUM INTO ?", &statement, error);
    if (ok) {
        sqlite3_bind_text(statement, 1, partial, -1, SQLITE_STATIC);
        ok = tv_database_run(statement, NULL, error);
    }
    tv_database_close(db);
    return ok;
}

/* Not every file system has the first way, nor the second. */
static bool move_without_replacing(const char *from, const char *to) {
    return renameat2(AT_FDCWD, from, AT_FDCWD, to, RENAME_NOREPLACE) == 0 ||
           (errno != EEXIST && link(from, to) == 0);
}

static bool sync_folder_of(char *path, tv_error *error) {
    const int folder = open(dirname(path), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    const bool ok = (folder >= 0 && fsync(folder) == 0) || fail_errno(error);
    if (folder >= 0)
        close(folder);
    return ok;
}

static bool copy(const char *path, const char *target, uint64_t *bytes, tv_error *error) {
    char partial[PATH_MAX];
    struct stat facts;
    errno = EEXIST;
    if (lstat(target, &facts) == 0)
        return fail_errno(error);
    if (snprintf(partial, sizeof partial, "%s.partial-XXXXXX", target) >= (int)sizeof partial)
        return TV_FAIL(error, TV_ERR_INVALID, "the path is too long");
    const int file = mkostemp(partial, O_CLOEXEC);
    if (file < 0)
        return fail_errno(error);
    const bool ok =
        vacuum_into(path, partial, error) && ((fsync(file) == 0 && fstat(file, &facts) == 0 &&
                                               move_without_replacing(partial, target)) ||
                                              fail_errno(error));
    close(file);
    unlink(partial);
    if (ok)
        *bytes = (uint64_t)facts.st_size;
    return ok && sync_folder_of(partial, error);
}

bool tv_store_backup(const char *path, const char *target, uint64_t *bytes, tv_error *error) {
    return copy(path, target, bytes, error) ||
           TV_FAIL(error, error->code, "cannot back up to %.200s: %s", target, error->message);
}
