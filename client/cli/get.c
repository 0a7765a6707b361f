#include "client/cli/commands.h"
#include "client/cli/connection.h"
#include "client/cli/display.h"
#include "client/cli/estimate_words.h"
#include "client/cli/frame/text.h"

typedef struct {
    int format;
    cli_connection connection;
} get_options;

static const cli_flag flags[] = {CLI_FORMAT_FLAG(offsetof(get_options, format)), {0}};

/* Words also give the value at risk, which another command has. */
static int print_words(const get_options *options, const char *symbol, const json_t *reply) {
    json_t *risk = NULL;
    int status = cli_ask(&options->connection,
                         json_pack("{ss ss}", "command", "risk", "symbol", symbol), &risk);
    tv_bytes out = {0};
    if (!status)
        cli_put_estimate_words(&out, reply, risk);
    if (!status && !cli_flush_bytes(&out))
        status = CLI_FAILURE;
    tv_bytes_free(&out);
    json_decref(risk);
    return status;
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
            status = print_words(options, symbol, reply);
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
    .description =
        "Shows the latest estimate, which reflects every tick that the daemon has "
        "acknowledged. A terminal gets the main figures and the value at risk in words. In a pipe, "
        "or with --format json, it is the whole estimate as subscribers get it.",
    .example = "tickvol get AAPL\ntickvol get AAPL | jq .vol_1d",
    .min_operands = 1,
    .max_operands = CLI_ANY_NUMBER,
    .options_size = sizeof(get_options),
    .groups = {{"Options", flags, 0}, CLI_CONNECTION_GROUP(offsetof(get_options, connection))},
    .run = run,
};
