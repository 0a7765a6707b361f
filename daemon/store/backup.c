#include "daemon/store/backup.h"

#include "daemon/runtime/files.h"
#include "daemon/store/database.h"

#include <errno.h>
#include <fcntl.h>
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
static bool vacuum_into(sqlite3 *db, const char *partial, tv_error *error) {
    sqlite3_stmt *statement = NULL;
    bool ok = tv_database_prepare(db, "VACUUM INTO ?", &statement, error);
    if (ok) {
        sqlite3_bind_text(statement, 1, partial, -1, SQLITE_STATIC);
        ok = tv_database_run(statement, NULL, error);
    }
    sqlite3_finalize(statement);
    return ok;
}

bool tv_database_copy(sqlite3 *db, const char *target, uint64_t *bytes, tv_error *error) {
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
        vacuum_into(db, partial, error) && ((fsync(file) == 0 && fstat(file, &facts) == 0 &&
                                             tv_move_without_replacing(partial, target)) ||
                                            fail_errno(error));
    close(file);
    unlink(partial);
    if (ok)
        *bytes = (uint64_t)facts.st_size;
    return ok && (tv_sync_folder_of(target) || fail_errno(error));
}

bool tv_store_backup(const char *path, const char *target, uint64_t *bytes, tv_error *error) {
    sqlite3 *db = tv_database_open_reader(path, error);
    const bool ok = db && tv_database_copy(db, target, bytes, error);
    tv_database_close(db);
    return ok ||
           TV_FAIL(error, error->code, "cannot back up to %.200s: %s", target, error->message);
}
