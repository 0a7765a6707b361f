#include "client/cli/commands.h"
#include "client/cli/connection.h"
#include "client/cli/display.h"
#include "client/cli/frame/report.h"
#include "client/cli/frame/text.h"
#include "proto/estimate_decode.h"
#include "proto/json_load.h"

#include <math.h>

typedef struct {
    int format, sort;
    cli_connection connection;
} list_options;

static const cli_flag flags[] = {
    CLI_FORMAT_FLAG(offsetof(list_options, format)),
    {"sort", "symbol|percentile|vol|vol_1d|realized_1d|realized_21d", CLI_CHOICE,
     offsetof(list_options, sort),
     "a number puts the highest first, so percentile shows the most unusual", "symbol"},
    {0}};

static const char *const orders[] = {NULL,     "percentile",  "vol",
                                     "vol_1d", "realized_1d", "realized_21d"};

static double number_at(const json_t *row, const char *name) {
    return tv_json_number(json_object_get(row, name), NAN);
}

static cli_cell vol_at(const json_t *row, const char *name) {
    return cli_vol(number_at(row, name), tv_estimate_is_absolute(row));
}

/* Why its figures may not be what they seem. */
static void print_remarks(const json_t *row) {
    enum { SOON_S = 7 * 86400 };
    const json_t *next = json_object_get(row, "next_event");
    if (json_object_get(row, "annual_basis"))
        fputs(", year guessed", stdout);
    if (json_object_get(row, "presumed_split"))
        fputs(", split presumed", stdout);
    else if (json_object_get(row, "unconfirmed"))
        fputs(", price in doubt", stdout);
    if (number_at(next, "time") - number_at(row, "time") < SOON_S) {
        fputs(", ", stdout);
        cli_put_safe(stdout, tv_json_text(next, "event"));
        printf(" %.10s", cli_moment(number_at(next, "time")).text);
    }
}

static void print_row(const json_t *row, int symbol_columns) {
    const bool stale = json_is_true(json_object_get(row, "stale"));
    cli_put_padded(stdout, tv_json_text(row, "symbol"), symbol_columns);
    printf(" %7s %7s %8s %7s %7s %6s %7s %10.0f  %-19s  ", vol_at(row, "vol_1d").text,
           vol_at(row, "realized_1d").text, vol_at(row, "realized_21d").text,
           vol_at(row, "vol").text, vol_at(row, "usual_vol").text,
           cli_percentile(number_at(row, "percentile")).text,
           cli_change(number_at(row, "change_1d")).text, number_at(row, "ticks"),
           cli_moment(number_at(row, "time")).text);
    cli_put_safe(stdout, stale ? "stale" : tv_json_text(row, "state"));
    print_remarks(row);
    putchar('\n');
}

static void print_table(const json_t *rows) {
    int symbol_columns = cli_text_width("SYMBOL");
    for (size_t i = 0; i < json_array_size(rows); i++) {
        const int width = cli_text_width(tv_json_text(json_array_get(rows, i), "symbol"));
        symbol_columns = width > symbol_columns ? width : symbol_columns;
    }
    printf("%-*s %7s %7s %8s %7s %7s %6s %7s %10s  %-19s  %s\n", symbol_columns, "SYMBOL", "VOL 1D",
           "PAST 1D", "PAST 21D", "VOL", "USUAL", "PCTILE", "CHG 1D", "TICKS", "LAST TICK (UTC)",
           "STATE");
    for (size_t i = 0; i < json_array_size(rows); i++)
        print_row(json_array_get(rows, i), symbol_columns);
}

static int run(const void *given, cli_words operands) {
    const list_options *options = given;
    const char *pattern = operands.count ? operands.items[0] : NULL;
    json_t *reply;
    int status = cli_ask(&options->connection,
                         json_pack("{ss ss* ss*}", "command", "list", "match", pattern, "sort",
                                   orders[options->sort]),
                         &reply);
    json_t *rows = json_object_get(reply, "symbols");
    if (!status && !json_array_size(rows))
        cli_remark("%s", pattern ? "no symbol matches"
                                 : "no symbols yet: send some ticks, as with tickvol feed FILE");
    else if (!status && cli_wants_table(options->format))
        print_table(rows);
    else if (!status)
        status = cli_print_json_lines(rows);
    json_decref(reply);
    return status;
}

const cli_command cli_list_command = {
    .name = "list",
    .operands = "[PATTERN]",
    .summary = "list the daemon's symbols with their volatility",
    .description = "Lists every symbol, or those that match a glob, with its annual volatility: "
                   "forecast for the next trading day (VOL 1D), realised over the last 1 and 21 "
                   "(PAST), and of this moment (VOL). Then come the usual level and percentile "
                   "of VOL over about a year, and its change in a trading day. STATE also names a "
                   "price in doubt, a presumed split, and news within a week. In a pipe, one JSON "
                   "object a line.",
    .example = "tickvol list 'BTC*'\ntickvol list --sort vol_1d",
    .max_operands = 1,
    .options_size = sizeof(list_options),
    .groups = {{"Options", flags, 0}, CLI_CONNECTION_GROUP(offsetof(list_options, connection))},
    .run = run,
};
