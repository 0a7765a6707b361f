#include "daemon/core/health.h"

#include "daemon/runtime/counters.h"
#include "proto/base/json.h"
#include "proto/times.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/resource.h>
#include <unistd.h>

enum {
    CHECK_EVERY_MS = 1000,
    SLOW_DISK_S = 10, /* far beyond any sync of a working disk */
    STUCK_S = 60,     /* and beyond any one tick or task */
    RECENT_S = 10,    /* refusals stand as a problem until none has come for this long */
    /* libzmq aborts when an ipc socket's accept finds none, so they are missed before they run out.
     */
    SPARE_DESCRIPTOR_SHARE = 10,
    CLOCK_LEAD_S = 1, /* less is an ordinary correction */
};

/* When a counter was last seen to rise. Like the counters, these belong to the process. */
typedef struct {
    uint64_t count;
    int64_t rose_ns;
} trend;

static bool rose_recently(trend *t, uint64_t count, int64_t now_ns) {
    if (count != t->count)
        *t = (trend){count, now_ns};
    return t->count && now_ns - t->rose_ns < RECENT_S * TV_NS_PER_S;
}

static void check_refusals(void) {
    static trend no_memory, no_room, restamped, refused, taken;
    static int64_t refused_since_ns;
    const int64_t now_ns = tv_monotonic_now_ns();
    TV_PROBLEM_WHILE(rose_recently(&no_memory, tv_ticks_read(TV_NO_MEMORY), now_ns),
                     TV_PROBLEM_MEMORY, 0, "ticks are being refused for want of memory");
    TV_PROBLEM_WHILE(rose_recently(&no_room, tv_ticks_read(TV_TOO_MANY_SYMBOLS), now_ns),
                     TV_PROBLEM_SYMBOL_LIMIT, 0, "new symbols are being refused for want of room");
    TV_PROBLEM_WHILE(rose_recently(&restamped, tv_counter_read(TV_TICKS_RESTAMPED).value, now_ns),
                     TV_PROBLEM_CLOCK, 1,
                     "the wall clock is behind a symbol's last tick, so its ticks without a time "
                     "are stamped ahead of it");

    uint64_t refusals = tv_counter_read(TV_MESSAGES_REFUSED).value;
    for (tv_verdict verdict = 0; verdict < TV_VERDICT_COUNT; verdict++)
        if (verdict != TV_ACCEPTED && verdict != TV_DUPLICATE)
            refusals += tv_ticks_read(verdict);
    const bool refuses = rose_recently(&refused, refusals, now_ns);
    if (rose_recently(&taken, tv_ticks_read(TV_ACCEPTED), now_ns) || !refuses)
        refused_since_ns = now_ns;
    TV_PROBLEM_WHILE(refused.rose_ns - refused_since_ns > RECENT_S * TV_NS_PER_S,
                     TV_PROBLEM_ALL_REFUSED, 0, "ticks keep coming, and every one is refused");
}

/* A new descriptor is the lowest that is free, so its number says that all below it are in use. */
static void check_descriptors(const tv_core *core) {
    struct rlimit limit = {RLIM_INFINITY, RLIM_INFINITY};
    getrlimit(RLIMIT_NOFILE, &limit);
    const int lowest = fcntl(uv_backend_fd(&core->loop.uv), F_DUPFD_CLOEXEC, 0);
    const bool are_short =
        lowest < 0 ? errno == EMFILE
                   : (rlim_t)lowest >= limit.rlim_cur - limit.rlim_cur / SPARE_DESCRIPTOR_SHARE;
    if (lowest >= 0)
        close(lowest);
    TV_PROBLEM_WHILE(are_short, TV_PROBLEM_DESCRIPTORS, 0,
                     "nine tenths of the %ju files that it may open are in use",
                     (uintmax_t)limit.rlim_cur);
}

bool tv_core_stuck(const tv_core *core) {
    return tv_shards_longest_step_ns(core->shards) > STUCK_S * TV_NS_PER_S;
}

static void check_storage(const tv_core *core) {
    const int64_t lag_ns = tv_store_lag_ns(core->store);
    TV_PROBLEM_WHILE(lag_ns > SLOW_DISK_S * TV_NS_PER_S +
                                  core->config->options.store.commit_interval_ns &&
                         !tv_store_failing(core->store, NULL),
                     TV_PROBLEM_STORE_SLOW, 0, "the disk is slow: ticks have waited %.0f s for it",
                     (double)lag_ns / TV_NS_PER_S);
    TV_PROBLEM_WHILE(tv_gauge_read(TV_SYMBOLS_UNJOURNALED).value, TV_PROBLEM_JOURNAL_BEHIND, 0,
                     "the journal fell behind by more than store.queue_bytes");
    TV_PROBLEM_WHILE(tv_core_stuck(core), TV_PROBLEM_WORKER_STUCK, 0,
                     "a filter thread has been stuck for over %d s", STUCK_S);
}

static void run_checks(const tv_core *core) {
    check_storage(core);
    check_descriptors(core);
    check_refusals();
    const int64_t lead_ns = tv_stamp_lead_ns();
    TV_PROBLEM_WHILE(
        lead_ns > CLOCK_LEAD_S * TV_NS_PER_S, TV_PROBLEM_CLOCK, 0,
        "the wall clock was set back, so ticks without a time are stamped %.0f s ahead of it",
        (double)lead_ns / TV_NS_PER_S);
    for (tv_health_check *check = core->checks; check; check = check->next)
        check->run(check);
}

static void on_timer(uv_timer_t *timer) {
    run_checks(timer->data);
}

void tv_health_start(tv_core *core) {
    uv_timer_init(&core->loop.uv, &core->check_timer);
    core->check_timer.data = core;
    uv_timer_start(&core->check_timer, on_timer, CHECK_EVERY_MS, CHECK_EVERY_MS);
}

void tv_health_add_check(tv_core *core, tv_health_check *check) {
    check->next = core->checks;
    core->checks = check;
}

/* Whether no problem of this severity, or a graver one, stands. */
static bool is_clear_of(const tv_core *core, tv_severity severity, tv_error *why) {
    run_checks(core);
    tv_problem problem;
    for (size_t cursor = 0; tv_problem_next(&cursor, &problem);)
        if (problem.severity <= severity)
            return TV_FAIL(why, TV_ERR_IO, "%s; %s", problem.cause, problem.remedy);
    return true;
}

bool tv_core_healthy(const tv_core *core, tv_error *why) {
    return is_clear_of(core, TV_SEVERITY_ERROR, why);
}

bool tv_core_can_commit(const tv_core *core) {
    return is_clear_of(core, TV_SEVERITY_STORAGE, NULL);
}

void tv_core_put_summary(const tv_core *core, tv_bytes *out) {
    const int64_t uptime_ms = (tv_monotonic_now_ns() - core->started_ns) / TV_NS_PER_MS;
    tv_member_number(out, "uptime", (double)uptime_ms / 1e3);
    tv_member_count(out, "symbols", tv_gauge_read(TV_SYMBOLS).value);
    tv_member_count(out, "stale", tv_gauge_read(TV_SYMBOLS_STALE).value);
    tv_error problem;
    const bool healthy = tv_core_healthy(core, &problem);
    tv_member_flag(out, "healthy", healthy);
    if (!healthy)
        tv_member_text(out, "problem", problem.message);
}

void tv_put_problems(tv_bytes *out, bool with_causes) {
    size_t count = 0;
    tv_problem problem;
    for (size_t cursor = 0; tv_problem_next(&cursor, &problem);) {
        if (count++ == 0)
            tv_open_array(out, "problems");
        const int64_t age_ms = (tv_monotonic_now_ns() - problem.since_ns) / TV_NS_PER_MS;
        tv_open_object(out, NULL);
        tv_member_text(out, "kind", problem.name);
        tv_member_text(out, "level", problem.severity == TV_SEVERITY_WARNING ? "warning" : "error");
        if (with_causes)
            tv_member_text(out, "cause", problem.cause);
        tv_member_text(out, "remedy", problem.remedy);
        tv_member_number(out, "age", (double)age_ms / 1e3);
        tv_close_object(out);
    }
    if (count)
        tv_close_array(out);
}
