/* A stand-in resolver and wall clock for one process, loaded with LD_PRELOAD.
 *
 *   STAND_IN_HOSTS   a file of lines "NAME ADDRESS...". A lookup waits while the line is "NAME
 * wait", and fails for a name that has none. No name reaches the system's resolver.
 *   STAND_IN_FAILURES  a file that grows by a byte with each lookup that fails.
 *   STAND_IN_CLOCK   a file of one int64: the nanoseconds to add to the wall clock. */
#include <dlfcn.h>
#include <fcntl.h>
#include <netdb.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

#define INTERPOSED __attribute__((visibility("default")))
enum { LINE_SIZE = 512, WAIT_US = 10000, NS_PER_S = 1000000000 };

static const volatile int64_t *clock_offset_ns;
static __typeof__(getaddrinfo) *real_getaddrinfo;

static bool find_addresses(const char *name, char addresses[LINE_SIZE]) {
    const char *path = getenv("STAND_IN_HOSTS");
    FILE *hosts = path ? fopen(path, "re") : NULL;
    char found[LINE_SIZE] = "";
    while (hosts && strcmp(found, name) != 0 &&
           fscanf(hosts, "%511s %511[^\n]", found, addresses) == 2)
        continue;
    if (hosts)
        fclose(hosts);
    return strcmp(found, name) == 0;
}

static void note_failure(void) {
    const char *path = getenv("STAND_IN_FAILURES");
    FILE *failures = path ? fopen(path, "ae") : NULL;
    if (failures) {
        fputc('.', failures);
        fclose(failures);
    }
}

/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): glibc's are reserved. */
INTERPOSED int getaddrinfo(const char *name, const char *service, const struct addrinfo *hints,
                           struct addrinfo **list) {
    struct addrinfo numeric = hints ? *hints : (struct addrinfo){0};
    numeric.ai_flags |= AI_NUMERICHOST;
    const int status = real_getaddrinfo(name, service, &numeric, list);
    if (status == 0 || !name || (hints && (hints->ai_flags & AI_NUMERICHOST)))
        return status;
    char addresses[LINE_SIZE], *rest;
    bool is_known;
    while ((is_known = find_addresses(name, addresses)) && strcmp(addresses, "wait") == 0)
        usleep(WAIT_US);
    struct addrinfo **end = list;
    *list = NULL;
    for (char *text = addresses, *word; is_known && (word = strtok_r(text, " ", &rest));
         text = NULL)
        if (real_getaddrinfo(word, service, &numeric, end) == 0)
            while (*end)
                end = &(*end)->ai_next;
    if (!*list)
        note_failure();
    return *list ? 0 : EAI_NONAME;
}

INTERPOSED int clock_gettime(clockid_t clock, struct timespec *now) {
    const int status = (int)syscall(SYS_clock_gettime, clock, now);
    if (status == 0 && clock == CLOCK_REALTIME && clock_offset_ns) {
        const int64_t ns = now->tv_sec * NS_PER_S + now->tv_nsec + *clock_offset_ns;
        *now = (struct timespec){ns / NS_PER_S, ns % NS_PER_S};
    }
    return status;
}
/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */

__attribute__((constructor)) static void set_up(void) {
    *(void **)&real_getaddrinfo = dlsym(RTLD_NEXT, "getaddrinfo");
    const char *path = getenv("STAND_IN_CLOCK");
    const int file = path ? open(path, O_RDONLY | O_CLOEXEC) : -1;
    if (file < 0)
        return;
    void *mapped = mmap(NULL, sizeof(int64_t), PROT_READ, MAP_SHARED, file, 0);
    clock_offset_ns = mapped == MAP_FAILED ? NULL : mapped;
    close(file);
}
