/* tickvold's command line. */
#include "daemon/config/arguments.h"
#include "daemon/config/load.h"
#include "daemon/config/reference.h"
#include "daemon/daemon.h"
#include "daemon/estimator/market.h"
#include "daemon/estimator/settings.h"
#include "daemon/runtime/log.h"
#include "proto/base/format.h"
#include "proto/base/json.h"
#include "proto/table/sessions_file.h"

#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>

enum { EXIT_MISUSE = 2, LABEL_COLUMNS = 30, LETTER_COLUMNS = 4 };

static void put_help(tv_bytes *out) {
    TV_PUT_LITERAL(
        out, "Usage: tickvold [--config FILE] [--set SECTION.KEY=VALUE]... [--check-config]\n"
             "\n"
             "Takes market ticks over ZeroMQ, and publishes an estimate of each instrument's\n"
             "volatility. It needs no configuration. SIGHUP reloads; SIGTERM saves and stops.\n"
             "\n"
             "Options:\n");
    cli_flag_position at = {0};
    for (const cli_flag *flag; (flag = cli_next_flag(tv_daemon_syntax.groups, &at));) {
        const tv_flag_label label = tv_daemon_flag_label(flag);
        const int indent = label.text[1] == '-' ? LETTER_COLUMNS : 0;
        tv_put_format(out, "  %*s%-*s%s\n", indent, "", LABEL_COLUMNS - indent, label.text,
                      flag->help);
    }
    TV_PUT_LITERAL(out, "\n"
                        "Example:\n"
                        "  tickvold --set ingest.connect=tcp://127.0.0.1:6000 \\\n"
                        "           --set 'instrument BTC*.clock=calendar'\n"
                        "\n"
                        "Keys, with their defaults:\n");
    tv_put_option_help(out);
}

static void put_version(tv_bytes *out) {
    TV_PUT_LITERAL(out, "tickvold " TV_VERSION "\n");
}

static int print(void (*put)(tv_bytes *out)) {
    tv_bytes text = {0};
    put(&text);
    const bool ok =
        !text.failed && fwrite(text.data, text.size, 1, stdout) == 1 && fflush(stdout) == 0;
    tv_bytes_free(&text);
    return ok ? EXIT_SUCCESS : EXIT_FAILURE;
}

static int misuse(const char *message) {
    fprintf(stderr, "tickvold: %s\nTry tickvold --help.\n", message);
    return EXIT_MISUSE;
}

static bool run(const tv_arguments *arguments, tv_error *error) {
    const tv_config_source source = {.path = arguments->config,
                                     .arguments = arguments->settings.items,
                                     .argument_count = arguments->settings.count,
                                     .keeps_inputs = !arguments->check_config};
    const tv_config *config = tv_cpu_check(error) ? tv_config_load(&source, error) : NULL;
    if (!config)
        return false;
    for (size_t i = 0; i < config->warning_count; i++)
        TV_LOG(TV_LOG_WARNING, "%s", config->warnings[i]);
    if (arguments->check_config) {
        tv_config_release(config);
        puts("The configuration is valid.");
        return true;
    }
    /* A peer that hangs up, or a limit on file size, is an error to handle and no reason to die. */
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
    umask(0077);
    return arguments->import ? tv_daemon_import(config, error) : tv_daemon_run(config, error);
}

static int fail(const tv_error *error) {
    TV_LOG(TV_LOG_ERROR, "%s", error->message);
    return EXIT_FAILURE;
}

static int dispatch(const tv_arguments *arguments, cli_words operands) {
    tv_error error = {TV_ERR_MEMORY, "out of memory"};
    if (arguments->help || arguments->version)
        return print(arguments->help ? put_help : put_version);
    if (arguments->sample_config || arguments->list_keys)
        return print(arguments->sample_config ? tv_put_sample_config : tv_put_option_reference);
    if (!operands.count)
        return run(arguments, &error) ? EXIT_SUCCESS : fail(&error);
    tv_error_set(&error, TV_ERR_INVALID, "unexpected argument '%s'", operands.items[0]);
    return misuse(error.message);
}

/* Null unless the system's LAPACK is OpenBLAS's, whose threads would compete with the ticks. With
 * one from the start, a covariance that ends has no other count to put back while another runs. */
extern void openblas_set_num_threads(int count) __attribute__((weak, visibility("default")));

int main(int argc, char **argv) {
    if (openblas_set_num_threads)
        openblas_set_num_threads(1);
    tv_log_open();
    tv_market_set_reader(tv_sessions_read);
    tv_arguments arguments = {0};
    cli_words operands = {0};
    tv_error error;
    int status;
    if (cli_parse_flags(&tv_daemon_syntax, argc - 1, argv + 1, &arguments, &operands, &error))
        status = dispatch(&arguments, operands);
    else
        status = error.code == TV_ERR_INVALID ? misuse(error.message) : fail(&error);
    cli_free_flags(&tv_daemon_syntax, &arguments, &operands);
    return status;
}
