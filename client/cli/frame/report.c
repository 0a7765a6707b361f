#include "client/cli/frame/report.h"

#include "client/cli/frame/host.h"
#include "client/cli/frame/text.h"
#include "proto/tick.h"
#include "proto/times.h"

#include <errno.h>
#include <math.h>
#include <stdarg.h>
#include <string.h>
#include <unistd.h>

enum { BAR_COLUMNS = 30, FIGURES_COLUMNS = 22 };
#define FIRST_DRAW_NS (TV_NS_PER_S * 3 / 10)
#define REDRAW_NS (TV_NS_PER_S / 10)

static const char *current_command = "";
static struct {
    int64_t started_ns, next_draw_ns;
    bool shown;
} bar;

static void erase_bar(void) {
    if (bar.shown)
        fputs("\r\033[K", stderr);
    bar.shown = false;
}

__attribute__((format(printf, 2, 0))) static void say(cli_said kind, const char *format,
                                                      va_list arguments) {
    char message[2048];
    vsnprintf(message, sizeof message, format, arguments);
    cli_host *host = cli_get_host();
    if (host) {
        const bool warns = kind == CLI_SAID_REMARK && strstr(message, "warning: ");
        tv_put_u8(&host->messages, (uint8_t)(warns ? CLI_SAID_WARNING : kind));
        tv_put_raw(&host->messages, message, strlen(message) + 1);
        return;
    }
    erase_bar();
    fputs("tickvol: ", stderr);
    cli_put_safe(stderr, message);
    fputc('\n', stderr);
}

#define SAY(kind, format)                                                                          \
    do {                                                                                           \
        va_list arguments;                                                                         \
        va_start(arguments, format);                                                               \
        say(kind, format, arguments);                                                              \
        va_end(arguments);                                                                         \
    } while (0)

void cli_remark(const char *format, ...) {
    SAY(CLI_SAID_REMARK, format);
}

void cli_warn(const char *format, ...) {
    SAY(CLI_SAID_WARNING, format);
}

int cli_fail(const char *format, ...) {
    SAY(CLI_SAID_FAILURE, format);
    return CLI_FAILURE;
}

int cli_misuse(const char *format, ...) {
    SAY(CLI_SAID_FAILURE, format);
    if (!cli_get_host())
        fprintf(stderr, "See tickvol %s%s--help\n", current_command, *current_command ? " " : "");
    return CLI_MISUSE;
}

bool cli_flush_bytes(tv_bytes *bytes) {
    cli_host *host = cli_get_host();
    if (host && !bytes->failed) {
        tv_put_raw(&host->output, bytes->data, bytes->size);
        tv_bytes_clear(bytes);
        return true;
    }
    const bool written = !bytes->failed &&
                         (!bytes->size || fwrite(bytes->data, bytes->size, 1, stdout) == 1) &&
                         fflush(stdout) == 0;
    if (bytes->failed)
        cli_fail("out of memory");
    else if (!written)
        cli_fail("cannot write to standard output: %s", strerror(errno));
    tv_bytes_clear(bytes);
    return written;
}

void cli_report_for(const char *command_name) {
    current_command = command_name;
}

static void draw_share(double share, double elapsed_s, int columns) {
    const bool unicode = cli_has_unicode();
    fputc(' ', stderr);
    for (int i = 0; i < columns; i++)
        fputs(i < share * columns ? (unicode ? "█" : "#") : (unicode ? "░" : "."), stderr);
    fprintf(stderr, " %3.0f%%", floor(100 * share));
    if (share > 0.01 && share < 1) {
        const long left_s = lround(elapsed_s * (1 - share) / share);
        fprintf(stderr, " %ld:%02ld left", left_s / 60, left_s % 60);
    }
}

static void draw(const char *label, double share, double elapsed_s) {
    const int columns = cli_terminal_size(STDERR_FILENO).columns - 1;
    const int bar_columns = columns < 80 ? columns / 4 : BAR_COLUMNS;
    const int room = share < 0 ? columns : columns - bar_columns - FIGURES_COLUMNS;
    const int width = cli_text_width(label);
    fputc('\r', stderr);
    cli_put_padded(stderr, label, width < room ? width : room);
    if (share >= 0)
        draw_share(fmin(share, 1), elapsed_s, bar_columns);
    fputs("\033[K", stderr);
    fflush(stderr);
    bar.shown = true;
}

void cli_progress(const char *label, double share) {
    if (cli_get_host())
        return;
    const int64_t now_ns = tv_monotonic_now_ns();
    if (!bar.started_ns) {
        bar.started_ns = now_ns;
        bar.next_draw_ns = cli_is_terminal(STDERR_FILENO) ? now_ns + FIRST_DRAW_NS : INT64_MAX;
    }
    if (now_ns < bar.next_draw_ns)
        return;
    bar.next_draw_ns = now_ns + REDRAW_NS;
    draw(label, share, (double)(now_ns - bar.started_ns) / TV_NS_PER_S);
}

void cli_progress_end(void) {
    if (cli_get_host())
        return;
    erase_bar();
    fflush(stderr);
    bar.started_ns = 0;
}
