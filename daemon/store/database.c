#include "daemon/store/database.h"

#include "daemon/runtime/files.h"
#include "proto/base/array.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    APPLICATION_ID = 0x54566F6C, /* "TVol" */
    HEADER_SIZE = 100,
    USER_VERSION_OFFSET = 60,
    APPLICATION_ID_OFFSET = 68,
    BUSY_TIMEOUT_MS = 2000,
};

/* migrations[n] takes a store from version n to n + 1. Released ones never change. */
static const char *const migrations[] = {
    "CREATE TABLE journal ("
    "  position INTEGER PRIMARY KEY, stored_ns INTEGER NOT NULL, checksum INTEGER NOT NULL,"
    "  records BLOB NOT NULL);"
    "CREATE TABLE snapshots ("
    "  id INTEGER PRIMARY KEY, symbol TEXT NOT NULL, slot INTEGER NOT NULL,"
    "  position INTEGER NOT NULL, seen_ns INTEGER NOT NULL, checksum INTEGER NOT NULL,"
    "  state BLOB NOT NULL, UNIQUE (symbol, slot));"
    "CREATE TABLE history ("
    "  symbol TEXT NOT NULL, time_ns INTEGER NOT NULL, stored_s INTEGER NOT NULL,"
    "  seq INTEGER NOT NULL, jumps INTEGER NOT NULL, var REAL, vol REAL, vol_lo REAL,"
    "  vol_hi REAL, price REAL, PRIMARY KEY (symbol, time_ns)) WITHOUT ROWID;"
    "CREATE TABLE progress ("
    "  starts INTEGER NOT NULL, position INTEGER NOT NULL, saved_before INTEGER NOT NULL);"
    "INSERT INTO progress VALUES (0, 0, 0);",
    /* No row is rewritten, so it takes no time or room. An old point is one update of a minute. */
    "ALTER TABLE history RENAME COLUMN time_ns TO start_ns;"
    "ALTER TABLE history ADD COLUMN time_ns INTEGER;"
    "ALTER TABLE history ADD COLUMN span REAL NOT NULL DEFAULT 60;"
    "ALTER TABLE history ADD COLUMN vol_min REAL;"
    "ALTER TABLE history ADD COLUMN vol_max REAL;",
    "CREATE TABLE alerts ("
    "  id INTEGER PRIMARY KEY, name TEXT NOT NULL, kind INTEGER NOT NULL, message BLOB NOT NULL);"
    "CREATE INDEX alerts_by_name ON alerts (name, kind);"
    "CREATE TABLE bars ("
    "  symbol TEXT NOT NULL, time_ns INTEGER NOT NULL, bar BLOB,"
    "  PRIMARY KEY (symbol, time_ns)) WITHOUT ROWID;"
    "CREATE TABLE states ("
    "  symbol TEXT NOT NULL, time_ns INTEGER NOT NULL, state BLOB, UNIQUE (symbol, time_ns));",
    "CREATE TABLE portfolios (name TEXT PRIMARY KEY, record BLOB NOT NULL);",
    "ALTER TABLE history ADD COLUMN vol_1d REAL;"
    "ALTER TABLE history ADD COLUMN realized_var REAL;"
    "ALTER TABLE history ADD COLUMN quantile_1d REAL;"
    "ALTER TABLE history ADD COLUMN breaches REAL;"
    "ALTER TABLE history ADD COLUMN realized_total REAL;"
    "ALTER TABLE history ADD COLUMN realized_before REAL;",
};

bool tv_database_fail(sqlite3 *db, tv_error *error) {
    const int code = sqlite3_errcode(db) & 0xFF;
    if (code == SQLITE_NOMEM || sqlite3_extended_errcode(db) == SQLITE_IOERR_NOMEM)
        return TV_FAIL_MEMORY(error);
    if (code == SQLITE_CORRUPT)
        return TV_FAIL(error, TV_ERR_CORRUPT, "the file is damaged (%s): restore a backup",
                       sqlite3_errmsg(db));
    const int cause =
        code == SQLITE_IOERR || code == SQLITE_CANTOPEN ? sqlite3_system_errno(db) : 0;
    return TV_FAIL(error, TV_ERR_IO, "%s%s%s", sqlite3_errmsg(db), cause ? ": " : "",
                   cause ? strerror(cause) : "");
}

bool tv_database_exec(sqlite3 *db, const char *sql, tv_error *error) {
    return sqlite3_exec(db, sql, NULL, NULL, NULL) == SQLITE_OK || tv_database_fail(db, error);
}

bool tv_database_prepare(sqlite3 *db, const char *sql, sqlite3_stmt **statement, tv_error *error) {
    return sqlite3_prepare_v2(db, sql, -1, statement, NULL) == SQLITE_OK ||
           tv_database_fail(db, error);
}

bool tv_database_run(sqlite3_stmt *statement, int64_t *number, tv_error *error) {
    const int status = sqlite3_step(statement);
    if (status == SQLITE_ROW && number && sqlite3_column_type(statement, 0) != SQLITE_NULL)
        *number = sqlite3_column_int64(statement, 0);
    const bool ok = status == SQLITE_ROW || status == SQLITE_DONE ||
                    tv_database_fail(sqlite3_db_handle(statement), error);
    sqlite3_reset(statement);
    return ok;
}

bool tv_database_next_row(sqlite3_stmt *statement, bool *ok, tv_error *error) {
    if (!*ok)
        return false;
    const int status = sqlite3_step(statement);
    *ok = status == SQLITE_ROW || status == SQLITE_DONE ||
          tv_database_fail(sqlite3_db_handle(statement), error);
    return status == SQLITE_ROW;
}

/* A want of memory must not pass for an empty, and so damaged, value. */
bool tv_database_blob(sqlite3_stmt *statement, int column, tv_cursor *blob, tv_error *error) {
    const uint8_t *data = sqlite3_column_blob(statement, column);
    if (!data && sqlite3_errcode(sqlite3_db_handle(statement)) == SQLITE_NOMEM)
        return TV_FAIL_MEMORY(error);
    *blob = (tv_cursor){data, (size_t)sqlite3_column_bytes(statement, column), false};
    return true;
}

bool tv_database_number(sqlite3 *db, const char *sql, int64_t *number, tv_error *error) {
    sqlite3_stmt *statement = NULL;
    const bool ok = tv_database_prepare(db, sql, &statement, error) &&
                    tv_database_run(statement, number, error);
    sqlite3_finalize(statement);
    return ok;
}

static bool check_version(int64_t version, tv_error *error) {
    return (version >= 0 && version <= (int64_t)TV_COUNT(migrations)) ||
           TV_FAIL(error, TV_ERR_VERSION,
                   "it was written by a newer tickvol (format %jd, and this one knows %zu): "
                   "upgrade, or choose another store.path",
                   (intmax_t)version, TV_COUNT(migrations));
}

static uint32_t big_endian(const uint8_t *bytes) {
    return (uint32_t)bytes[0] << 24 | (uint32_t)bytes[1] << 16 | (uint32_t)bytes[2] << 8 | bytes[3];
}

/* By hand, because merely opening a database with SQLite can change it. */
static bool check_header(int file, tv_error *error) {
    static const char magic[] = "SQLite format 3";
    uint8_t header[HEADER_SIZE];
    struct stat facts;
    if (fstat(file, &facts) != 0 || !S_ISREG(facts.st_mode))
        return TV_FAIL(error, TV_ERR_INVALID, "it is not a regular file");
    if (facts.st_size == 0)
        return true;
    if (pread(file, header, sizeof header, 0) != sizeof header ||
        memcmp(header, magic, sizeof magic) != 0 ||
        big_endian(header + APPLICATION_ID_OFFSET) != APPLICATION_ID)
        return TV_FAIL(
            error, TV_ERR_INVALID,
            "it is not a tickvol store, so it was left alone: choose another store.path");
    return check_version(big_endian(header + USER_VERSION_OFFSET), error);
}

/* The lock is a file of its own, since closing any descriptor of the database would drop SQLite's
 * locks on it. It goes by the real path, so that a link leads to the same lock. */
int tv_database_claim(const char *path, tv_error *error) {
    if (!tv_make_parents(path, error))
        return -1;
    char real[PATH_MAX];
    const int file = open(path, O_RDWR | O_CREAT | O_CLOEXEC, 0600);
    int lock = -1;
    if (file < 0 || !realpath(path, real))
        tv_error_set(error, TV_ERR_IO, "%s", strerror(errno));
    else if (check_header(file, error) && (lock = tv_lock_beside(real, error)) >= 0)
        fchmod(file, 0600); /* a restored copy may have come with a looser mode */
    if (file >= 0)
        close(file);
    return lock;
}

static sqlite3 *open_connection(const char *path, int flags, tv_error *error) {
    sqlite3 *db = NULL;
    if (sqlite3_open_v2(path, &db, flags | SQLITE_OPEN_NOMUTEX, NULL) != SQLITE_OK) {
        tv_database_fail(db, error);
        sqlite3_close(db);
        return NULL;
    }
    sqlite3_busy_timeout(db, BUSY_TIMEOUT_MS);
    return db;
}

/* A new store is made before WAL is turned on, so that its marks are in the file's own header. */
static bool migrate(sqlite3 *db, int64_t version, tv_error *error) {
    if (version == (int64_t)TV_COUNT(migrations))
        return true;
    if (!tv_database_exec(db, "PRAGMA page_size = 16384; BEGIN IMMEDIATE", error))
        return false;
    for (size_t step = (size_t)version; step < TV_COUNT(migrations); step++)
        if (!tv_database_exec(db, migrations[step], error))
            return false;
    char marks[128];
    snprintf(marks, sizeof marks, "PRAGMA application_id = %d; PRAGMA user_version = %zu; COMMIT",
             APPLICATION_ID, TV_COUNT(migrations));
    return tv_database_exec(db, marks, error);
}

static bool set_up(sqlite3 *db, tv_error *error) {
    /* A newer version's mark may still be in the WAL, and then closing must not move it. */
    int64_t version = 0, is_wal = 0;
    sqlite3_db_config(db, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 1, NULL);
    if (!tv_database_number(db, "PRAGMA user_version", &version, error) ||
        !check_version(version, error))
        return false;
    sqlite3_db_config(db, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 0, NULL);
    /* NORMAL would survive a crash but not a power cut. The size limit takes back the room that
     * the WAL grew to while a reader held it. Debian's default would zero every pruned page. */
    return tv_database_exec(db, "PRAGMA synchronous = FULL; PRAGMA secure_delete = OFF", error) &&
           migrate(db, version, error) &&
           tv_database_exec(db,
                            "PRAGMA journal_mode = WAL; PRAGMA journal_size_limit = 33554432;"
                            "PRAGMA wal_autocheckpoint = 1000; PRAGMA cache_size = -8192;"
                            "PRAGMA temp_store = MEMORY",
                            error) &&
           tv_database_number(db, "SELECT journal_mode = 'wal' FROM pragma_journal_mode", &is_wal,
                              error) &&
           (is_wal || TV_FAIL(error, TV_ERR_IO, "its file system does not support SQLite's WAL"));
}

sqlite3 *tv_database_open_writer(const char *path, tv_error *error) {
    sqlite3 *db = open_connection(path, SQLITE_OPEN_READWRITE, error);
    if (db && !set_up(db, error)) {
        sqlite3_close(db);
        return NULL;
    }
    return db;
}

sqlite3 *tv_database_open_reader(const char *path, tv_error *error) {
    return open_connection(path, SQLITE_OPEN_READONLY, error);
}

void tv_database_close(sqlite3 *db) {
    for (sqlite3_stmt *statement; db && (statement = sqlite3_next_stmt(db, NULL));)
        sqlite3_finalize(statement);
    sqlite3_close(db);
}

int64_t tv_label_checksum(const tv_snapshot_label *label) {
    return tv_row_checksum(label->position, label->symbol, strlen(label->symbol));
}

int64_t tv_row_checksum(uint64_t position, const void *records, size_t size) {
    return tv_crc32(&position, sizeof position) ^ tv_crc32(records, size);
}
