#include "client/cli/commands.h"
#include "client/cli/connection.h"
#include "client/cli/display.h"
#include "client/cli/frame/report.h"
#include "client/cli/frame/text.h"
#include "proto/base/array.h"
#include "proto/base/json.h"
#include "proto/history_point.h"
#include "proto/json_load.h"
#include "proto/json_tree.h"
#include "proto/table/source/spool.h"
#include "proto/times.h"

#include <math.h>
#include <string.h>

enum { AS_CSV, AS_JSON };
enum { PAGE_ROWS = 2000 };

typedef struct {
    const char *from, *to, *portfolio;
    double interval_s;
    uint64_t limit;
    int format;
    cli_connection connection;
} history_options;

static const cli_flag flags[] = {
    {"portfolio", "NAME", CLI_TEXT, offsetof(history_options, portfolio),
     "in place of a symbol: a named portfolio's row for each trading day", NULL},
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

/* The daemon answers with the newest rows, so pages are fetched backwards, and wait in a spool. */
typedef struct {
    const history_options *options;
    const char *symbol;
    tv_spool text;
    tv_bytes starts; /* of each page in the text: int64_t */
} paging;

static void put_csv_header(tv_bytes *out) {
    TV_PUT_LITERAL(out, "symbol");
    for (const tv_column *column = tv_history_columns; column->name; column++) {
        if (column->is_internal)
            continue;
        tv_put_u8(out, ',');
        tv_put_raw(out, column->name, column->name_length);
    }
    tv_put_u8(out, '\n');
}

static void put_csv_row(tv_bytes *out, const char *symbol, const json_t *row) {
    cli_put_csv_text(out, symbol);
    for (const tv_column *column = tv_history_columns; column->name; column++) {
        if (column->is_internal)
            continue;
        const json_t *value = json_object_get(row, column->name);
        tv_put_u8(out, ',');
        if (json_is_number(value))
            tv_put_json_double(out, json_number_value(value));
    }
}

static int keep_page(paging *job, json_t *rows, size_t first) {
    tv_bytes *out = &job->text.tail;
    tv_put_raw(&job->starts, &(int64_t){tv_spool_size(&job->text)}, sizeof(int64_t));
    for (size_t i = first; i < json_array_size(rows); i++) {
        if (job->options->format == AS_CSV)
            put_csv_row(out, job->symbol, json_array_get(rows, i));
        else
            tv_put_json_tree(out, json_array_get(rows, i));
        tv_put_u8(out, '\n');
    }
    out->failed |= job->starts.failed;
    tv_error error;
    return tv_spool_settle(&job->text, &error) ? CLI_SUCCESS : cli_fail("%s", error.message);
}

/* A page's oldest row is left to the next page, which ends at its time and so has it whole. */
static int fetch_pages(paging *job) {
    const history_options *options = job->options;
    uint64_t left = options->limit ? options->limit : UINT64_MAX;
    json_t *to = options->to ? json_string(options->to) : NULL;
    int status = CLI_SUCCESS;
    for (bool more = true; more && !status; left -= PAGE_ROWS) {
        json_t *reply;
        status = cli_ask(&options->connection,
                         json_pack("{ss ss ss* sO* so* sI}", "command", "history", "symbol",
                                   job->symbol, "from", options->from, "to", to, "interval",
                                   options->interval_s > 0 ? json_real(options->interval_s) : NULL,
                                   "limit", (json_int_t)(left > PAGE_ROWS ? PAGE_ROWS + 1 : left)),
                         &reply);
        json_t *rows = json_object_get(reply, "history");
        more = json_array_size(rows) > PAGE_ROWS;
        if (!status)
            status = keep_page(job, rows, more);
        json_decref(to);
        to = json_incref(json_object_get(json_array_get(rows, 0), "time"));
        json_decref(reply);
    }
    json_decref(to);
    return status;
}

static int print_pages(const paging *job) {
    tv_bytes out = {0};
    if (job->options->format == AS_CSV)
        put_csv_header(&out);
    int status = CLI_SUCCESS;
    int64_t end = tv_spool_size(&job->text);
    for (size_t page = job->starts.size / sizeof end; !status && page-- > 0;) {
        const int64_t start = ((const int64_t *)job->starts.data)[page];
        const size_t size = (size_t)(end - start);
        uint8_t *room = size ? tv_bytes_extend(&out, size) : NULL;
        tv_error error;
        if (room && !tv_spool_get(&job->text, start, room, size, &error))
            status = cli_fail("%s", error.message);
        else if ((out.size || out.failed) && !cli_flush_bytes(&out))
            status = CLI_FAILURE;
        end = start;
    }
    tv_bytes_free(&out);
    return status;
}

static int print_days(const json_t *days) {
    static const char *const names[] = {"time", "value", "pnl", "quantile_1d", "breaches"};
    tv_bytes out = {0};
    for (size_t row = 0; row <= json_array_size(days); row++)
        for (size_t i = 0; i < TV_COUNT(names); i++) {
            const json_t *value =
                row ? json_object_get(json_array_get(days, row - 1), names[i]) : NULL;
            const double number = tv_json_number(value, NAN);
            if (row == 0)
                tv_put_raw(&out, names[i], strlen(names[i]));
            else if (!isnan(number))
                tv_put_json_double(&out, number);
            tv_put_u8(&out, i + 1 < TV_COUNT(names) ? ',' : '\n');
        }
    const bool written = cli_flush_bytes(&out);
    tv_bytes_free(&out);
    return written ? CLI_SUCCESS : CLI_FAILURE;
}

static int print_portfolio(const history_options *options) {
    if (options->interval_s > 0)
        return cli_misuse("a portfolio has a row for each trading day: drop --interval");
    json_t *reply = NULL;
    int status =
        cli_ask(&options->connection,
                json_pack("{ss ss ss* ss* so*}", "command", "history", "portfolio",
                          options->portfolio, "from", options->from, "to", options->to, "limit",
                          options->limit ? json_integer((json_int_t)options->limit) : NULL),
                &reply);
    json_t *days = json_object_get(reply, "history");
    if (!status)
        status = options->format == AS_CSV ? print_days(days) : cli_print_json_lines(days);
    json_decref(reply);
    return status;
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
    if ((operands.count > 0) == (options->portfolio != NULL))
        return cli_misuse("give either a symbol, or --portfolio NAME");
    if (check_time("from", options->from) || check_time("to", options->to))
        return CLI_MISUSE;
    if (options->portfolio)
        return print_portfolio(options);
    const char *symbol = operands.items[0];
    if (cli_check_symbol(symbol))
        return CLI_MISUSE;
    paging job = {.options = options, .symbol = symbol};
    int status = fetch_pages(&job);
    if (!status)
        status = print_pages(&job);
    tv_spool_free(&job.text);
    tv_bytes_free(&job.starts);
    return status;
}

const cli_command cli_history_command = {
    .name = "history",
    .operands = "[SYMBOL]",
    .summary = "export a symbol's stored estimates",
    .description =
        "Prints the estimates that the daemon has kept for a symbol, oldest first, with "
        "times in Unix seconds. A row stands for a span of seconds: it has the last update "
        "in that span, its lowest and highest vol, and the variance realised in it. "
        "With --interval 1d that is the daily series of realised variance, beside the "
        "forecast and the value at risk that stood at each close. Older spans are longer. For one "
        "row "
        "an update, run tickvol filter on the ticks.",
    .example = "tickvol history AAPL --from 2024-03-01 --interval 1d > aapl.csv",
    .max_operands = 1,
    .options_size = sizeof(history_options),
    .groups = {{"Options", flags, 0}, CLI_CONNECTION_GROUP(offsetof(history_options, connection))},
    .run = run,
};
