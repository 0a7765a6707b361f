#include "daemon/store/placement.h"

#include "daemon/runtime/files.h"
#include "daemon/store/backup.h"
#include "proto/times.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

enum { DATABASE, WAL, WAL_INDEX };
/* From SQLite's file formats: a byte of the database's header, and words of the WAL's index. */
enum { WRITE_VERSION_BYTE = 18, WAL_VERSION = 2, INDEX_REGION_BYTES = 32768 };
enum { SALT_WORD = 8, BACKFILLED_WORD = 24, BACKFILL_ATTEMPTED_WORD = 32 };
/* The roots of the tables lie here, so two stores, or two ages of one, differ within it. */
enum { COMPARED_BYTES = 128 << 10, READ_BYTES = 16 << 10 };

typedef struct {
    char text[PATH_MAX + 32];
} file_name;

static file_name name_of(const tv_placement *placement, int which) {
    static const char *const endings[TV_STORE_FILES] = {"", "-wal", "-shm"};
    file_name name;
    snprintf(name.text, sizeof name.text, "%s%s", placement->path, endings[which]);
    return name;
}

static bool is_ours(const tv_placement *placement, int which) {
    return tv_path_leads_to(name_of(placement, which).text, &placement->files[which]);
}

/* Closing a descriptor of our own would drop SQLite's locks, so files are read through SQLite's. */
static sqlite3_file *file_of(sqlite3 *db) {
    sqlite3_file *file = NULL;
    sqlite3_file_control(db, "main", SQLITE_FCNTL_FILE_POINTER, (void *)&file);
    return file;
}

/* Changes with every checkpoint, whoever makes it. 0 while one may be under way. */
static uint32_t checkpoint_mark(sqlite3_file *file) {
    void volatile *region = NULL;
    if (file->pMethods->xShmMap(file, 0, INDEX_REGION_BYTES, 0, &region) != SQLITE_OK || !region)
        return 0;
    const volatile uint32_t *words = region;
    const uint32_t mark[] = {words[SALT_WORD], words[BACKFILLED_WORD],
                             words[BACKFILL_ATTEMPTED_WORD]};
    return mark[1] == mark[2] ? tv_crc32(mark, sizeof mark) | 1 : 0;
}

/* A checksum of the file's size and its start. 0 if it is not a database in WAL mode, as ours is.
 */
static bool read_content_mark(sqlite3_file *file, off_t size, uint32_t *mark) {
    uint32_t sums[1 + COMPARED_BYTES / READ_BYTES] = {(uint32_t)size};
    for (int i = 0; i < COMPARED_BYTES / READ_BYTES; i++) {
        uint8_t bytes[READ_BYTES];
        const int status =
            file->pMethods->xRead(file, bytes, READ_BYTES, (sqlite3_int64)i * READ_BYTES);
        if (status != SQLITE_OK && status != SQLITE_IOERR_SHORT_READ)
            return false;
        if (i == 0 && bytes[WRITE_VERSION_BYTE] != WAL_VERSION) {
            *mark = 0;
            return true;
        }
        sums[1 + i] = tv_crc32(bytes, sizeof bytes);
    }
    *mark = tv_crc32(sums, sizeof sums) | 1;
    return true;
}

/* In WAL mode only a checkpoint writes to the database's own file. */
static bool is_overwritten(tv_placement *placement, sqlite3 *db) {
    sqlite3_file *file = file_of(db);
    const uint32_t checkpoint = checkpoint_mark(file);
    struct stat now, *before = &placement->files[DATABASE];
    uint32_t content = placement->content;
    if (fstat(placement->pin, &now) != 0)
        return false;
    if ((now.st_size != before->st_size || now.st_ctim.tv_sec != before->st_ctim.tv_sec ||
         now.st_ctim.tv_nsec != before->st_ctim.tv_nsec || checkpoint != placement->checkpoint) &&
        !read_content_mark(file, now.st_size, &content))
        return false;
    const bool no_checkpoint =
        checkpoint && checkpoint == placement->checkpoint && checkpoint == checkpoint_mark(file);
    if (!content || (content != placement->content && no_checkpoint))
        return true;
    *before = now;
    placement->content = content;
    placement->checkpoint = checkpoint;
    return false;
}

void tv_placement_close(tv_placement *placement) {
    if (placement->is_pinned)
        close(placement->pin);
    placement->is_pinned = false;
}

bool tv_placement_note(tv_placement *placement, sqlite3 *db, tv_error *error) {
    tv_placement_close(placement);
    placement->pin = open(placement->path, O_PATH | O_CLOEXEC); /* whose closing drops no lock */
    bool ok = placement->is_pinned = placement->pin >= 0;
    for (int which = 0; ok && which < TV_STORE_FILES; which++)
        ok = stat(name_of(placement, which).text, &placement->files[which]) == 0;
    placement->checkpoint = checkpoint_mark(file_of(db));
    return (ok && tv_sync_folder_of(placement->path) &&
            read_content_mark(file_of(db), placement->files[DATABASE].st_size,
                              &placement->content)) ||
           TV_FAIL(error, TV_ERR_IO, "%s", strerror(errno));
}

tv_place tv_placement_check(tv_placement *placement, sqlite3 *db) {
    if (is_overwritten(placement, db))
        return TV_OVERWRITTEN;
    for (int which = 0; which < TV_STORE_FILES; which++)
        if (!is_ours(placement, which))
            return TV_DISPLACED;
    tv_keep_lock_beside(placement->path, &placement->lock, NULL);
    return TV_IN_PLACE;
}

bool tv_placement_rescue(tv_placement *placement, sqlite3 *db, tv_error *error) {
    char *name = placement->rescued;
    if (*name && access(name, F_OK) == 0)
        return true;
    snprintf(name, sizeof placement->rescued, "%s.rescued-%jd", placement->path,
             (intmax_t)(tv_time_now_ns() / TV_NS_PER_S));
    /* The file may only have been moved, and then whoever has it wants it whole. */
    sqlite3_wal_checkpoint_v2(db, NULL, SQLITE_CHECKPOINT_PASSIVE, NULL, NULL);
    if (tv_make_parents(name, error) && tv_database_copy(db, name, &(uint64_t){0}, error))
        return true;
    *name = '\0';
    return TV_FAIL(error, TV_ERR_IO, "it was deleted or moved, and cannot be written out again: %s",
                   error->message);
}

void tv_placement_abandon(tv_placement *placement, sqlite3 *db) {
    sqlite3_db_config(db, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 1, NULL);
    if (is_ours(placement, WAL_INDEX))
        unlink(name_of(placement, WAL_INDEX).text);
    if (is_ours(placement, WAL)) {
        file_name kept; /* without a copy, it is all that is left of the latest commits */
        snprintf(kept.text, sizeof kept.text, "%s.rescued-wal", placement->path);
        if (*placement->rescued || rename(name_of(placement, WAL).text, kept.text) != 0)
            unlink(name_of(placement, WAL).text);
    }
}

bool tv_placement_restore(tv_placement *placement, tv_error *error) {
    const char *path = placement->path;
    char *rescued = placement->rescued;
    const bool may_replace = is_ours(placement, DATABASE);
    if (!may_replace && access(path, F_OK) == 0)
        return TV_FAIL(error, TV_ERR_BUSY,
                       "another file has taken the place of the store %.200s, and all that was "
                       "acknowledged is in %.220s",
                       path, rescued);
    if (!tv_keep_lock_beside(path, &placement->lock, error))
        return TV_FAIL(error, TV_ERR_IO, "%s", error->message);
    /* Whoever opened the other file may have left its WAL. */
    unlink(name_of(placement, WAL).text);
    unlink(name_of(placement, WAL_INDEX).text);
    if (!(may_replace ? rename(rescued, path) == 0 : tv_move_without_replacing(rescued, path)))
        return TV_FAIL(error, TV_ERR_IO, "cannot move %.220s there: %s", rescued, strerror(errno));
    *rescued = '\0';
    return true;
}
