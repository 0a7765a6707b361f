#include "daemon/runtime/memory.h"

#include <fcntl.h>
#include <limits.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

/* Much of the address space is reserved and never used, so only its last stretch is kept free. */
enum { SPARE_ADDRESS_BYTES = 32 << 20 };
/* The fields of /proc/self/statm, in pages. */
enum { MAPPED, RESIDENT, DATA = 5, FIELDS };

static pthread_once_t looked = PTHREAD_ONCE_INIT;
static uint64_t machine_bytes, page_bytes;
static int usage_file;

/* Empty if it cannot be read. */
static char *read_text(int file, char *text, size_t capacity) {
    const ssize_t size = pread(file, text, capacity - 1, 0);
    text[size > 0 ? size : 0] = '\0';
    return text;
}

static char *read_path(const char *path, char *text, size_t capacity) {
    const int file = open(path, O_RDONLY | O_CLOEXEC);
    read_text(file, text, capacity);
    if (file >= 0)
        close(file);
    return text;
}

static void obey_cap(const char *folder, const char *name) {
    char path[PATH_MAX + 64], text[32];
    snprintf(path, sizeof path, "/sys/fs/cgroup%s/%s", folder, name);
    const uint64_t cap = strtoull(read_path(path, text, sizeof text), NULL, 10);
    if (cap && cap < machine_bytes)
        machine_bytes = cap;
}

static void look_at_machine(void) {
    page_bytes = (uint64_t)sysconf(_SC_PAGESIZE);
    machine_bytes = (uint64_t)sysconf(_SC_PHYS_PAGES) * page_bytes;
    usage_file = open("/proc/self/statm", O_RDONLY | O_CLOEXEC);
    char groups[PATH_MAX];
    char *group = strstr(read_path("/proc/self/cgroup", groups, sizeof groups), "0::/");
    if (!group)
        return;
    group += strlen("0::");
    for (char *end = group + strcspn(group, "\n"); end; end = strrchr(group, '/')) {
        *end = '\0';
        obey_cap(group, "memory.max");
    }
}

static uint64_t resource_limit(unsigned resource) {
    struct rlimit limit;
    return getrlimit(resource, &limit) == 0 ? limit.rlim_cur : RLIM_INFINITY;
}

bool tv_memory_is_short(uint64_t limit_bytes) {
    pthread_once(&looked, look_at_machine);
    char text[256], *next = read_text(usage_file, text, sizeof text);
    uint64_t bytes[FIELDS];
    for (size_t i = 0; i < FIELDS; i++)
        bytes[i] = strtoull(next, &next, 10) * page_bytes;
    return bytes[RESIDENT] > (limit_bytes ? limit_bytes : machine_bytes) / 4 * 3 ||
           bytes[DATA] > resource_limit(RLIMIT_DATA) / 4 * 3 ||
           bytes[MAPPED] + SPARE_ADDRESS_BYTES > resource_limit(RLIMIT_AS);
}
