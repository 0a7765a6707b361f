/* tickvold's command line. */
#include "daemon/config/reference.h"
#include "daemon/daemon.h"
#include "daemon/estimator/filter/vector/cpu.h"
#include "daemon/runtime/log.h"
#include "proto/base/json.h"

#include <getopt.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>

enum { EXIT_MISUSE = 2, GO_ON = -1 };

typedef enum { SERVE, CHECK, IMPORT } job;

static void put_help(tv_bytes *out) {
    TV_PUT_LITERAL(
        out, "Usage: tickvold [--config FILE] [--set SECTION.KEY=VALUE]... [--check-config]\n"
             "\n"
             "Takes market ticks over ZeroMQ, and publishes an estimate of each instrument's\n"
             "volatility. It needs no configuration. SIGHUP reloads; SIGTERM saves and stops.\n"
             "\n"
             "Options:\n"
             "  -c, --config FILE             read this INI file\n"
             "  -s, --set SECTION.KEY=VALUE   override a key; may be repeated\n"
             "      --check-config            check the configuration, and exit\n"
             "      --import                  send the store's symbols to the cluster, and exit\n"
             "      --sample-config           print a file with every key at its default\n"
             "      --list-keys               print the daemon's keys as a Markdown table\n"
             "  -h, --help                    print this help\n"
             "      --version                 print the version\n"
             "\n"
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

static int misuse(void) {
    fputs("Try tickvold --help.\n", stderr);
    return EXIT_MISUSE;
}

/* Returns an exit status, or GO_ON. `arguments` has room for all of argv. */
static int read_flags(int argc, char **argv, tv_config_source *source, char **arguments,
                      job *wanted) {
    static const struct option flags[] = {{"config", required_argument, NULL, 'c'},
                                          {"set", required_argument, NULL, 's'},
                                          {"check-config", no_argument, NULL, 'C'},
                                          {"sample-config", no_argument, NULL, 'S'},
                                          {"list-keys", no_argument, NULL, 'L'},
                                          {"help", no_argument, NULL, 'h'},
                                          {"version", no_argument, NULL, 'V'},
                                          {"import", no_argument, NULL, 'I'},
                                          {0}};
    source->arguments = arguments;
    for (int flag; (flag = getopt_long(argc, argv, "c:s:h", flags, NULL)) != -1;) {
        switch (flag) {
        case 'c':
            source->path = optarg;
            break;
        case 's':
            arguments[source->argument_count++] = optarg;
            break;
        case 'C':
            *wanted = CHECK;
            break;
        case 'I':
            *wanted = IMPORT;
            break;
        case 'S':
            return print(tv_put_sample_config);
        case 'L':
            return print(tv_put_option_reference);
        case 'h':
            return print(put_help);
        case 'V':
            return print(put_version);
        default:
            return misuse();
        }
    }
    if (optind == argc)
        return GO_ON;
    fprintf(stderr, "tickvold: unexpected argument '%s'\n", argv[optind]);
    return misuse();
}

static bool run(const tv_config_source *source, job wanted, tv_error *error) {
    const tv_config *config = tv_cpu_check(error) ? tv_config_load(source, error) : NULL;
    if (!config)
        return false;
    if (wanted == CHECK) {
        tv_config_release(config);
        puts("The configuration is valid.");
        return true;
    }
    /* A peer that hangs up, or a limit on file size, is an error to handle and no reason to die. */
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
    umask(0077);
    return wanted == IMPORT ? tv_daemon_import(config, error) : tv_daemon_run(config, error);
}

int main(int argc, char **argv) {
    tv_log_open();
    tv_config_source source = {0};
    tv_error error = {TV_ERR_MEMORY, "out of memory"};
    job wanted = SERVE;
    char **arguments = calloc((size_t)argc + 1, sizeof *arguments);
    int status = arguments ? read_flags(argc, argv, &source, arguments, &wanted) : GO_ON;
    if (status == GO_ON && arguments && run(&source, wanted, &error)) {
        status = EXIT_SUCCESS;
    } else if (status == GO_ON) {
        TV_LOG(TV_LOG_ERROR, "%s", error.message);
        status = EXIT_FAILURE;
    }
    free(arguments);
    return status;
}
