#include "client/cli/commands.h"
#include "client/cli/connection.h"
#include "client/cli/display.h"
#include "proto/estimate_decode.h"

typedef struct {
    int format;
    cli_connection connection;
} get_options;

static const cli_flag flags[] = {CLI_FORMAT_FLAG(offsetof(get_options, format)), {0}};

static void rewrite_vol(json_t *object, const char *name, bool absolute) {
    const double vol = json_number_value(json_object_get(object, name));
    json_object_set_new(object, name, json_string(cli_vol(vol, absolute).text));
}

static void print_table(json_t *reply, json_t *estimate) {
    const bool absolute = tv_estimate_is_absolute(estimate);
    const double time_s = json_number_value(json_object_get(estimate, "time"));
    json_object_set_new(estimate, "time", json_string(cli_moment(time_s).text));
    rewrite_vol(estimate, "vol", absolute);
    rewrite_vol(estimate, "vol_lo", absolute);
    rewrite_vol(estimate, "vol_hi", absolute);
    if (json_object_get(estimate, "usual_vol"))
        rewrite_vol(estimate, "usual_vol", absolute);
    const json_t *change = json_object_get(estimate, "change_1d");
    if (change)
        json_object_set_new(estimate, "change_1d",
                            json_string(cli_change(json_number_value(change)).text));
    if (json_object_get(estimate, "annual_basis"))
        json_object_set_new(
            estimate, "annual_basis",
            json_string("guess: until a night is seen, vol assumes trading round the clock"));
    const json_t *forecasts = json_object_get(estimate, "forecast");
    for (size_t i = 0; i < json_array_size(forecasts); i++)
        rewrite_vol(json_array_get(forecasts, i), "vol", absolute);
    const double since_s = json_number_value(json_object_get(reply, "since"));
    if (json_object_get(reply, "since"))
        json_object_set_new(estimate, "since", json_string(cli_moment(since_s).text));
    json_object_set(estimate, "stale", json_object_get(reply, "stale"));
    cli_print_members(estimate);
}

static int run(const void *given, cli_words operands) {
    const get_options *options = given;
    int status = CLI_SUCCESS;
    for (size_t i = 0; !status && i < operands.count; i++) {
        const char *symbol = operands.items[i];
        json_t *reply = NULL;
        status = cli_check_symbol(symbol);
        if (!status)
            status = cli_ask(&options->connection,
                             json_pack("{ss ss}", "command", "get", "symbol", symbol), &reply);
        const char *warning = json_string_value(json_object_get(reply, "warning"));
        if (warning)
            cli_warn("warning: %s: %s", symbol, warning);
        json_t *estimate = json_object_get(reply, "estimate");
        if (!status && cli_wants_table(options->format)) {
            fputs(i ? "\n" : "", stdout);
            print_table(reply, estimate);
        } else if (!status) {
            status = cli_print_json(estimate);
        }
        json_decref(reply);
    }
    return status;
}

const cli_command cli_get_command = {
    .name = "get",
    .operands = "SYMBOL...",
    .summary = "show a symbol's latest estimate",
    .description = "Shows the latest estimate, which reflects every tick that the daemon has "
                   "acknowledged. In a pipe it is the JSON that subscribers get.",
    .example = "tickvol get AAPL\ntickvol get AAPL | jq .vol",
    .min_operands = 1,
    .max_operands = CLI_ANY_NUMBER,
    .options_size = sizeof(get_options),
    .groups = {{"Options", flags, 0}, CLI_CONNECTION_GROUP(offsetof(get_options, connection))},
    .run = run,
};
