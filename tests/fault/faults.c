/* Faults for tickvold-faulty, chosen by the environment.
 *
 *   FAULT=KIND:N   the Nth of these goes wrong, and "fault fired" is logged:
 *       ours       an allocation by our code or jansson fails
 *       sqlite     an allocation by SQLite fails
 *       write      a write, truncation or sync fails with EIO
 *       crash      the process is killed half way through a write, or before a sync
 *   FAULT_FOLDER   while it has a file called `full`, writes fail with ENOSPC; while it has one
 *                  called `stalled`, syncs hang, and say so by making one called `syncing`
 *
 * At exit it logs how many allocations were made. */
#include <errno.h>
#include <fcntl.h>
#include <jansson.h>
#include <signal.h>
#include <sqlite3.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

#define INTERPOSED __attribute__((visibility("default")))

typedef enum { OURS, SQLITE, WRITE, CRASH, KINDS } kind;

static long failing[KINDS];
static atomic_long calls[KINDS];
static int folder = -1;
static sqlite3_mem_methods sqlite_memory;

static bool fires(kind which) {
    if (++calls[which] != failing[which])
        return false;
    fputs("fault fired\n", stderr);
    return true;
}

void *real_malloc(size_t size) __asm__("__real_malloc");
void *real_calloc(size_t count, size_t size) __asm__("__real_calloc");
void *real_realloc(void *old, size_t size) __asm__("__real_realloc");
void *real_aligned_alloc(size_t alignment, size_t size) __asm__("__real_aligned_alloc");
void *faulty_malloc(size_t size) __asm__("__wrap_malloc");
void *faulty_calloc(size_t count, size_t size) __asm__("__wrap_calloc");
void *faulty_realloc(void *old, size_t size) __asm__("__wrap_realloc");
void *faulty_aligned_alloc(size_t alignment, size_t size) __asm__("__wrap_aligned_alloc");

static bool is_out_of_memory(void) {
    if (!fires(OURS))
        return false;
    errno = ENOMEM;
    return true;
}

void *faulty_malloc(size_t size) {
    return is_out_of_memory() ? NULL : real_malloc(size);
}

void *faulty_calloc(size_t count, size_t size) {
    return is_out_of_memory() ? NULL : real_calloc(count, size);
}

void *faulty_realloc(void *old, size_t size) {
    return is_out_of_memory() ? NULL : real_realloc(old, size);
}

void *faulty_aligned_alloc(size_t alignment, size_t size) {
    return is_out_of_memory() ? NULL : real_aligned_alloc(alignment, size);
}

static void *sqlite_malloc(int size) {
    return fires(SQLITE) ? NULL : sqlite_memory.xMalloc(size);
}

static void *sqlite_realloc(void *old, int size) {
    return fires(SQLITE) ? NULL : sqlite_memory.xRealloc(old, size);
}

static bool has_flag(const char *name) {
    return folder >= 0 && faccessat(folder, name, F_OK, 0) == 0;
}

static bool disk_fails(void) {
    const int code = fires(WRITE) ? EIO : has_flag("full") ? ENOSPC : 0;
    errno = code;
    return code != 0;
}

/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): glibc's are reserved. */
INTERPOSED ssize_t pwrite64(int file, const void *data, size_t size, off64_t offset) {
    if (fires(CRASH)) {
        syscall(SYS_pwrite64, file, data, size / 2, offset);
        raise(SIGKILL);
    }
    return disk_fails() ? -1 : syscall(SYS_pwrite64, file, data, size, offset);
}

INTERPOSED int ftruncate64(int file, off64_t size) {
    return disk_fails() ? -1 : (int)syscall(SYS_ftruncate, file, size);
}

/* No test here cuts the power, so a sync that succeeds need not take the time to be real. */
INTERPOSED int fdatasync(int file) {
    (void)file;
    if (fires(CRASH))
        raise(SIGKILL);
    if (has_flag("stalled"))
        close(openat(folder, "syncing", O_WRONLY | O_CREAT | O_CLOEXEC, 0600));
    while (has_flag("stalled"))
        usleep(1000);
    return disk_fails() ? -1 : 0;
}

INTERPOSED int fsync(int file) {
    return fdatasync(file);
}
/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */

static void report(void) {
    fprintf(stderr, "allocations: %ld ours, %ld SQLite's\n", calls[OURS], calls[SQLITE]);
}

__attribute__((constructor)) static void set_up(void) {
    static const char *const names[KINDS] = {"ours:", "sqlite:", "write:", "crash:"};
    const char *fault = getenv("FAULT"), *path = getenv("FAULT_FOLDER");
    for (kind which = 0; fault && which < KINDS; which++)
        if (strncmp(fault, names[which], strlen(names[which])) == 0)
            failing[which] = strtol(fault + strlen(names[which]), NULL, 10);
    if (path)
        folder = open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    json_set_alloc_funcs(faulty_malloc, free);
    sqlite3_config(SQLITE_CONFIG_GETMALLOC, &sqlite_memory);
    sqlite3_mem_methods methods = sqlite_memory;
    methods.xMalloc = sqlite_malloc;
    methods.xRealloc = sqlite_realloc;
    sqlite3_config(SQLITE_CONFIG_MALLOC, &methods);
    atexit(report);
}
