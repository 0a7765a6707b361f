/* The states in which the daemon cannot do all of its job. Whoever finds one raises it, and clears
 * it when its cause has gone. `status`, /healthz, the heartbeat and the log all show this one list.
 *
 * The list belongs to the process. Any thread may change or read it, and nothing here allocates. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef enum {
    TV_SEVERITY_STORAGE, /* unhealthy, and nothing can be made durable meanwhile */
    TV_SEVERITY_ERROR,   /* unhealthy */
    TV_SEVERITY_WARNING, /* shown, but the daemon counts as healthy */
} tv_severity;

/* The gravest first: enumerator, public name, severity, remedy. docs/monitoring.md lists them. */
#define TV_PROBLEMS(X)                                                                             \
    X(TV_PROBLEM_STORE_REPLACED, "store_replaced", STORAGE,                                        \
      "acknowledgements wait: move that file away to go on, or restart to use it")                 \
    X(TV_PROBLEM_STORE_OVERWRITTEN, "store_overwritten", STORAGE,                                  \
      "nothing more is acknowledged: put a sound store there, restart, and feed what came after")  \
    X(TV_PROBLEM_STORE_FAILING, "store_failing", STORAGE,                                          \
      "acknowledgements wait until the disk has room and works")                                   \
    X(TV_PROBLEM_STORE_SLOW, "store_slow", STORAGE, "check the disk and what else uses it")        \
    X(TV_PROBLEM_JOURNAL_BEHIND, "journal_behind", STORAGE,                                        \
      "acknowledgements wait until snapshots have caught up; use a faster disk, or raise that "    \
      "key")                                                                                       \
    X(TV_PROBLEM_WORKER_STUCK, "worker_stuck", STORAGE, "restart the daemon if it lasts")          \
    X(TV_PROBLEM_NATS_CLOSED, "nats_closed", ERROR,                                                \
      "check the credentials and the servers' logs; the daemon keeps trying")                      \
    X(TV_PROBLEM_NATS_SILENT, "nats_silent", ERROR,                                                \
      "acknowledgements and estimates wait until most of its servers are back")                    \
    X(TV_PROBLEM_NATS_APPEND, "nats_append", ERROR,                                                \
      "acknowledgements wait: check JetStream's limits and the servers' logs")                     \
    X(TV_PROBLEM_PARTITION, "partition", ERROR,                                                    \
      "its estimates wait, and its owner keeps trying: check the servers' logs")                   \
    X(TV_PROBLEM_SET_ASIDE, "set_aside", ERROR,                                                    \
      "mend that and the state loads by itself, or give it up with tickvol remove")                \
    X(TV_PROBLEM_SOCKET_FILE, "socket_file", ERROR,                                                \
      "free that path, and the daemon listens again")                                              \
    X(TV_PROBLEM_UPSTREAM, "upstream", ERROR,                                                      \
      "check ingest.connect and the publisher; the daemon keeps trying")                           \
    X(TV_PROBLEM_DESCRIPTORS, "descriptors", ERROR,                                                \
      "close some clients, or raise the limit on open files (LimitNOFILE)")                        \
    X(TV_PROBLEM_MEMORY, "memory", WARNING, "give the daemon more memory, or fewer symbols")       \
    X(TV_PROBLEM_SYMBOL_LIMIT, "symbol_limit", WARNING,                                            \
      "remove some symbols, or raise limits.symbols or limits.memory")                             \
    X(TV_PROBLEM_ALL_REFUSED, "all_refused", WARNING,                                              \
      "the log gives the reasons: check the sender and ingest.mapping")                            \
    X(TV_PROBLEM_HOURS, "outside_hours", WARNING, "then reset the symbol, and feed it again")      \
    X(TV_PROBLEM_INPUT_FILE, "input_file", WARNING, "mend that, and the file is read again")       \
    X(TV_PROBLEM_SESSIONS_ENDED, "sessions_ended", WARNING,                                        \
      "its usual week is repeated, with no holidays: give a longer file of sessions")              \
    X(TV_PROBLEM_PAST_EVENTS, "past_events", WARNING,                                              \
      "feed its whole past again, with tickvol feed --replace")                                    \
    X(TV_PROBLEM_HTTP_PORT, "http_port", WARNING,                                                  \
      "the dashboard starts when the port is free; or choose another http.bind, or off")           \
    X(TV_PROBLEM_POSITIONS, "positions", WARNING,                                                  \
      "mend the file, and the portfolio is published again")                                       \
    X(TV_PROBLEM_LIMIT, "limit_unchecked", WARNING,                                                \
      "feed those symbols with their past, or take them out of the file")                          \
    X(TV_PROBLEM_RECORD, "portfolio_record", WARNING,                                              \
      "its risk and limit go on, and the daemon keeps trying")                                     \
    X(TV_PROBLEM_WEBHOOK, "webhook", WARNING,                                                      \
      "check alert.webhook and its receiver; this clears once an alert gets through")              \
    X(TV_PROBLEM_HTTP_FULL, "http_full", WARNING,                                                  \
      "further clients wait: close some, or raise http.connections")                               \
    X(TV_PROBLEM_CLOCK, "clock", WARNING,                                                          \
      "stamps run a hundredth slow until they meet it; send ticks with times of their own")

#define TV_PROBLEM_ENUMERATOR(id, name, severity, remedy) id,
typedef enum { TV_PROBLEMS(TV_PROBLEM_ENUMERATOR) TV_PROBLEM_KINDS } tv_problem_kind;
#undef TV_PROBLEM_ENUMERATOR

/* `index` tells apart several of one kind, such as partitions. Raising one that stands only changes
 * its cause. Just a few of a kind are listed, so raise it again whenever an attempt fails. */
void tv_problem_raise(tv_problem_kind kind, size_t index, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
void tv_problem_clear(tv_problem_kind kind, size_t index); /* cheap if none of the kind stands */

/* For a condition that is polled: raises the problem while it holds, and otherwise clears it. */
#define TV_PROBLEM_WHILE(condition, kind, index, ...)                                              \
    ((condition) ? tv_problem_raise(kind, index, __VA_ARGS__) : tv_problem_clear(kind, index))

typedef struct {
    const char *name, *remedy;
    tv_severity severity;
    int64_t since_ns; /* monotonic */
    char cause[512];
} tv_problem;

/* Walks those that stand, the gravest first. `*cursor` starts at 0. False at the end. */
bool tv_problem_next(size_t *cursor, tv_problem *problem);
