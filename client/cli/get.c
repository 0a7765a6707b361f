#include "client/cli/commands.h"
#include "client/cli/connection.h"
#include "client/cli/display.h"
#include "proto/estimate_decode.h"
#include "proto/json_load.h"
#include "proto/note.h"

#include <string.h>

typedef struct {
    int format;
    cli_connection connection;
} get_options;

static const cli_flag flags[] = {CLI_FORMAT_FLAG(offsetof(get_options, format)), {0}};

static void rewrite_vol(json_t *object, const char *name, bool absolute) {
    const double vol = json_number_value(json_object_get(object, name));
    json_object_set_new(object, name, json_string(cli_vol(vol, absolute).text));
}

static void rewrite_events(json_t *estimate, bool absolute) {
    const json_t *next = json_object_get(estimate, "next_event");
    const json_t *split = json_object_get(estimate, "presumed_split");
    if (next) {
        const cli_cell moment = cli_moment(json_number_value(json_object_get(next, "time")));
        const char *when = tv_json_text(next, "when");
        char due[64];
        if (strcmp(when, "before") == 0 || strcmp(when, "after") == 0)
            snprintf(due, sizeof due, "%s the session of %.10s", when, moment.text);
        else if (strstr(moment.text, " 00:00:00"))
            snprintf(due, sizeof due, "on %.10s", moment.text);
        else
            snprintf(due, sizeof due, "at %.16s UTC", moment.text);
        json_object_set_new(
            estimate, "next_event",
            json_sprintf("%s %s, a move of about %s", tv_json_text(next, "event"), due,
                         cli_vol(json_number_value(json_object_get(next, "sd")), absolute).text));
    }
    if (split) {
        char ratio[TV_SPLIT_TEXT_SIZE];
        tv_split_text(json_number_value(split), ratio);
        json_object_set_new(
            estimate, "presumed_split",
            json_sprintf("%s; if the move was real, give it as the event move", ratio));
    }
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
    rewrite_events(estimate, absolute);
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
