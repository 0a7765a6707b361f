#include "daemon/runtime/log.h"

#include "daemon/runtime/counters.h"
#include "proto/base/utf8.h"
#include "proto/tick.h"
#include "proto/times.h"

#include <inttypes.h>
#include <poll.h>
#include <pthread.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    WINDOW_S = 10,
    LINES_PER_WINDOW = 10,
    TEXT_SIZE = 960, /* escaped, it still fits a pipe's atomic write of 4,096 bytes */
    LINE_SIZE = 4 * TEXT_SIZE + 128,
};

static pthread_mutex_t sites_lock = PTHREAD_MUTEX_INITIALIZER;
static _Atomic tv_log_level threshold = TV_LOG_INFO;
static bool to_journal;

/* The variable is inherited, so it counts only if it names the very file that we write to. */
void tv_log_open(void) {
    const char *stream = getenv("JOURNAL_STREAM");
    struct stat file;
    if (!stream || fstat(STDERR_FILENO, &file) != 0)
        return;
    char ours[64];
    snprintf(ours, sizeof ours, "%ju:%ju", (uintmax_t)file.st_dev, (uintmax_t)file.st_ino);
    to_journal = strcmp(stream, ours) == 0;
}

void tv_log_set_level(tv_log_level level) {
    threshold = level;
}

static bool admit(tv_log_site *site, uint64_t *held_back) {
    const int64_t now_ns = tv_monotonic_now_ns();
    pthread_mutex_lock(&sites_lock);
    if (now_ns >= site->window_end_ns) {
        site->window_end_ns = now_ns + WINDOW_S * TV_NS_PER_S;
        site->lines = 0;
    }
    const bool admitted = site->lines++ < (site->lines_max ? site->lines_max : LINES_PER_WINDOW);
    *held_back = site->held_back;
    site->held_back = admitted ? 0 : site->held_back + 1;
    pthread_mutex_unlock(&sites_lock);
    return admitted;
}

static size_t put_prefix(char *line, tv_log_level level) {
    if (to_journal)
        return (size_t)sprintf(line, "<%d>", level);
    static const char *const names[] = {[TV_LOG_ERROR] = "error",
                                        [TV_LOG_WARNING] = "warning",
                                        [TV_LOG_INFO] = "info",
                                        [TV_LOG_DEBUG] = "debug"};
    const size_t length = tv_format_rfc3339(line, tv_time_now_ns() / TV_NS_PER_S * TV_NS_PER_S);
    return length + (size_t)sprintf(line + length, " %s: ", names[level]);
}

static size_t put_escaped(char *line, const char *text) {
    size_t length = 0;
    for (size_t left = strlen(text), step; left; text += step, left -= step) {
        uint32_t character;
        step = tv_utf8_next(text, left, &character);
        if (step && !tv_is_control(character)) {
            memcpy(line + length, text, step);
            length += step;
        } else {
            length += (size_t)sprintf(line + length, "\\x%02x", (unsigned char)*text);
            step = 1;
        }
    }
    return length;
}

static bool write_without_waiting(const char *line, size_t length) {
    struct pollfd out = {.fd = STDERR_FILENO, .events = POLLOUT};
    return poll(&out, 1, 0) == 1 && write(STDERR_FILENO, line, length) >= 0;
}

void tv_log_from(tv_log_site *site, tv_log_level level, const char *format, ...) {
    if (level > threshold)
        return;
    uint64_t held_back;
    if (!admit(site, &held_back)) {
        tv_count(TV_LOG_LINES_DROPPED, 1);
        return;
    }
    char text[TEXT_SIZE], line[LINE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);

    size_t length = put_prefix(line, level);
    length += put_escaped(line + length, text);
    if (held_back)
        length += (size_t)sprintf(line + length, " (and %" PRIu64 " more like it)", held_back);
    line[length++] = '\n';
    if (!write_without_waiting(line, length))
        tv_count(TV_LOG_LINES_DROPPED, 1);
}
