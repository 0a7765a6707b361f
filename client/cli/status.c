#include "client/cli/commands.h"
#include "client/cli/connection.h"
#include "client/cli/display.h"
#include "client/cli/frame/text.h"
#include "proto/base/array.h"

typedef struct {
    int format;
    cli_connection connection;
} status_options;

static const cli_flag flags[] = {CLI_FORMAT_FLAG(offsetof(status_options, format)), {0}};

static void drop_zeros(json_t *counts) {
    const char *name;
    json_t *count;
    void *spare;
    json_object_foreach_safe(counts, spare, name, count) {
        if (json_is_number(count) && json_number_value(count) == 0)
            json_object_del(counts, name);
    }
}

static void print_problems(json_t *problems) {
    for (size_t i = 0; i < json_array_size(problems); i++) {
        const char *level, *kind, *cause, *remedy;
        double age_s;
        if (json_unpack(json_array_get(problems, i), "{ss ss ss ss sF}", "level", &level, "kind",
                        &kind, "cause", &cause, "remedy", &remedy, "age", &age_s) != 0)
            continue;
        char text[2048];
        snprintf(text, sizeof text, "%s: %s, for %s: %s; %s", level, kind, cli_span(age_s).text,
                 cause, remedy);
        putchar('\n');
        cli_put_safe(stdout, text);
        putchar('\n');
    }
}

/* Problems come last, where a terminal leaves them in view. */
static void print_table(json_t *reply) {
    static const char *const tallies[] = {"ticks", "counters", "gauges"};
    for (size_t i = 0; i < TV_COUNT(tallies); i++)
        drop_zeros(json_object_get(reply, tallies[i]));
    const double uptime_s = json_number_value(json_object_get(reply, "uptime"));
    json_object_set_new(reply, "uptime", json_string(cli_span(uptime_s).text));
    json_t *problems = json_incref(json_object_get(reply, "problems"));
    if (problems) {
        json_object_del(reply, "problems");
        json_object_del(reply, "problem");
    }
    cli_print_members(reply);
    print_problems(problems);
    json_decref(problems);
}

static int run(const void *given, cli_words operands) {
    (void)operands;
    const status_options *options = given;
    json_t *reply;
    int status = cli_ask(&options->connection, json_pack("{ss}", "command", "status"), &reply);
    if (!status && cli_wants_table(options->format))
        print_table(reply);
    else if (!status)
        status = cli_print_json(reply);
    json_decref(reply);
    return status;
}

const cli_command cli_status_command = {
    .name = "status",
    .operands = "",
    .summary = "show the daemon's health, sockets and counters",
    .description = "Shows whether the daemon is healthy, where it listens, and what has become of "
                   "the ticks that it was sent. The table leaves out counters that are zero.",
    .example = "tickvol status\ntickvol status | jq .ticks.late",
    .options_size = sizeof(status_options),
    .groups = {{"Options", flags, 0}, CLI_CONNECTION_GROUP(offsetof(status_options, connection))},
    .run = run,
};
