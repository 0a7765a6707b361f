#include "daemon/runtime/problems.h"

#include "daemon/runtime/log.h"
#include "proto/tick.h"
#include "proto/times.h"

#include <pthread.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <stdio.h>
#include <string.h>

enum {
    LISTED_OF_A_KIND = 8, /* more would only repeat the story */
    REMINDER_S = 300,     /* so that the end of a long log still shows what stands */
};

#define ROW(id, name, severity, remedy) {name, remedy, TV_SEVERITY_##severity, 0, ""},
static const tv_problem kinds[] = {TV_PROBLEMS(ROW)};
#undef ROW

typedef struct {
    bool stands;
    size_t index;
    int64_t logged_ns;
    tv_problem problem;
} slot;

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static slot slots[TV_PROBLEM_KINDS][LISTED_OF_A_KIND];
static atomic_size_t standing[TV_PROBLEM_KINDS];
static tv_log_site raised_sites[TV_PROBLEM_KINDS], cleared_sites[TV_PROBLEM_KINDS];

/* The problem's own slot, or else a free one, or else NULL. */
static slot *find(tv_problem_kind kind, size_t index) {
    slot *free_slot = NULL;
    for (slot *each = slots[kind]; each < slots[kind] + LISTED_OF_A_KIND; each++) {
        if (each->stands && each->index == index)
            return each;
        if (!each->stands && !free_slot)
            free_slot = each;
    }
    return free_slot;
}

void tv_problem_raise(tv_problem_kind kind, size_t index, const char *format, ...) {
    tv_problem raised = kinds[kind];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(raised.cause, sizeof raised.cause, format, arguments);
    va_end(arguments);
    const int64_t now_ns = tv_monotonic_now_ns();

    pthread_mutex_lock(&lock);
    slot *own = find(kind, index);
    if (own && (!own->stands || now_ns - own->logged_ns > REMINDER_S * TV_NS_PER_S)) {
        own->logged_ns = now_ns;
        tv_log_from(&raised_sites[kind],
                    raised.severity == TV_SEVERITY_WARNING ? TV_LOG_WARNING : TV_LOG_ERROR,
                    "%s: %s; %s", raised.name, raised.cause, raised.remedy);
    }
    if (own) {
        standing[kind] += !own->stands;
        raised.since_ns = own->stands ? own->problem.since_ns : now_ns;
        *own = (slot){true, index, own->logged_ns, raised};
    }
    pthread_mutex_unlock(&lock);
}

void tv_problem_clear(tv_problem_kind kind, size_t index) {
    if (!standing[kind])
        return;
    pthread_mutex_lock(&lock);
    slot *own = find(kind, index);
    if (own && own->stands) {
        own->stands = false;
        standing[kind]--;
        tv_log_from(&cleared_sites[kind], TV_LOG_INFO, "%s has cleared after %.1f s (%s)",
                    own->problem.name,
                    (double)(tv_monotonic_now_ns() - own->problem.since_ns) / TV_NS_PER_S,
                    own->problem.cause);
    }
    pthread_mutex_unlock(&lock);
}

bool tv_problem_next(size_t *cursor, tv_problem *problem) {
    bool found = false;
    pthread_mutex_lock(&lock);
    for (; !found && *cursor / LISTED_OF_A_KIND < TV_PROBLEM_KINDS; ++*cursor) {
        const slot *each = &slots[*cursor / LISTED_OF_A_KIND][*cursor % LISTED_OF_A_KIND];
        if ((found = each->stands))
            *problem = each->problem;
    }
    pthread_mutex_unlock(&lock);
    return found;
}
