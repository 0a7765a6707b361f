/* The daemon's log: lines on standard error, from any thread.
 *
 * Logging never waits for a reader, a flood from one place in the code cannot drown the others,
 * and control characters are escaped, so a sender's text cannot forge a line. */
#pragma once

#include <stdint.h>

/* syslog's numbers, which journald reads from the start of a line. */
typedef enum {
    TV_LOG_ERROR = 3,
    TV_LOG_WARNING = 4,
    TV_LOG_INFO = 6,
    TV_LOG_DEBUG = 7,
} tv_log_level;

void tv_log_open(void); /* before any thread starts */
void tv_log_set_level(tv_log_level level);

/* The rate limit of one place in the code. */
typedef struct {
    uint64_t lines_max; /* in ten seconds; 0 for the usual few */
    int64_t window_end_ns;
    uint64_t lines, held_back;
} tv_log_site;

void tv_log_from(tv_log_site *site, tv_log_level level, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

#define TV_LOG(level, ...)                                                                         \
    do {                                                                                           \
        static tv_log_site log_site;                                                               \
        tv_log_from(&log_site, level, __VA_ARGS__);                                                \
    } while (0)
