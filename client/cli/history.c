#include "client/cli/commands.h"
#include "client/cli/connection.h"
#include "client/cli/display.h"
#include "client/cli/frame/report.h"
#include "client/cli/frame/text.h"
#include "proto/base/array.h"
#include "proto/base/json.h"
#include "proto/history_point.h"
#include "proto/times.h"

#include <string.h>

enum { AS_CSV, AS_JSON };

typedef struct {
    const char *from, *to;
    double interval_s;
    uint64_t limit;
    int format;
    cli_connection connection;
} history_options;

static const cli_flag flags[] = {
    {"from", "TIME", CLI_TEXT, offsetof(history_options, from),
     "the earliest time: a date, RFC 3339 or Unix time", NULL},
    {"to", "TIME", CLI_TEXT, offsetof(history_options, to), "the latest time", NULL},
    {"interval", "DURATION", CLI_DURATION, offsetof(history_options, interval_s),
     "no finer than this, such as 1h or 1d (default: the finest that is kept)", NULL},
    {"limit", "N", CLI_COUNT, offsetof(history_options, limit), "only the newest N rows", NULL},
    {"format", "csv|json", CLI_CHOICE, offsetof(history_options, format),
     "json is one object a line", "csv"},
    {0},
};

static int print_csv(const char *symbol, const json_t *rows) {
    tv_bytes out = {0};
    TV_PUT_LITERAL(&out, "symbol");
    for (const tv_column *column = tv_history_columns; column->name; column++) {
        tv_put_u8(&out, ',');
        tv_put_raw(&out, column->name, column->name_length);
    }
    tv_put_u8(&out, '\n');
    for (size_t i = 0; i < json_array_size(rows); i++) {
        cli_put_csv_text(&out, symbol);
        for (const tv_column *column = tv_history_columns; column->name; column++) {
            const json_t *value = json_object_get(json_array_get(rows, i), column->name);
            tv_put_u8(&out, ',');
            if (json_is_number(value))
                tv_put_json_double(&out, json_number_value(value));
        }
        tv_put_u8(&out, '\n');
    }
    const bool written = cli_flush_bytes(&out);
    tv_bytes_free(&out);
    return written ? CLI_SUCCESS : CLI_FAILURE;
}

static int check_time(const char *flag, const char *text) {
    int64_t time_ns;
    if (!text || tv_time_parse(text, strlen(text), TV_UNIT_AUTO, &time_ns))
        return CLI_SUCCESS;
    return cli_misuse("--%s takes a time such as 2024-03-01 or 2024-03-01T14:30:00Z, not \"%s\"",
                      flag, text);
}

static int run(const void *given, cli_words operands) {
    const history_options *options = given;
    const char *symbol = operands.items[0];
    if (cli_check_symbol(symbol) || check_time("from", options->from) ||
        check_time("to", options->to))
        return CLI_MISUSE;
    const bool limited = options->limit && options->limit <= INT64_MAX;
    json_t *reply;
    int status =
        cli_ask(&options->connection,
                json_pack("{ss ss ss* ss* so* so*}", "command", "history", "symbol", symbol, "from",
                          options->from, "to", options->to, "interval",
                          options->interval_s > 0 ? json_real(options->interval_s) : NULL, "limit",
                          limited ? json_integer((json_int_t)options->limit) : NULL),
                &reply);
    json_t *rows = json_object_get(reply, "history");
    if (!status)
        status = options->format == AS_CSV ? print_csv(symbol, rows) : cli_print_json_lines(rows);
    json_decref(reply);
    return status;
}

const cli_command cli_history_command = {
    .name = "history",
    .operands = "SYMBOL",
    .summary = "export a symbol's stored estimates",
    .description =
        "Prints the estimates that the daemon has kept for a symbol, oldest first, with "
        "times in Unix seconds. A row stands for a span of seconds: it has the last update "
        "in that span, and its lowest and highest vol. Older spans are longer. For one row "
        "an update, run tickvol filter on the ticks.",
    .example = "tickvol history AAPL --from 2024-03-01 --interval 1d > aapl.csv",
    .min_operands = 1,
    .max_operands = 1,
    .options_size = sizeof(history_options),
    .groups = {{"Options", flags, 0}, CLI_CONNECTION_GROUP(offsetof(history_options, connection))},
    .run = run,
};
