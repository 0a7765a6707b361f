#include "client/cli/commands.h"
#include "client/cli/connection.h"
#include "client/cli/display.h"
#include "client/cli/frame/report.h"

static int run(const void *connection, cli_words operands) {
    const char *symbol = operands.items[0];
    int status = cli_check_symbol(symbol);
    json_t *from = NULL;
    for (bool is_first = true; !status && (is_first || from); is_first = false) {
        json_t *reply;
        status = cli_ask(
            connection, json_pack("{ss ss so*}", "command", "bars", "symbol", symbol, "from", from),
            &reply);
        json_t *bars = json_object_get(reply, "bars");
        if (!status && is_first && !json_array_size(bars))
            status = cli_fail("no bars of \"%s\" are kept: they begin with its next tick, unless "
                              "history.bars is off",
                              symbol);
        if (!status)
            status = cli_print_json_lines(bars);
        from = status ? NULL : json_incref(json_object_get(reply, "next"));
        json_decref(reply);
    }
    return status;
}

const cli_command cli_bars_command = {
    .name = "bars",
    .operands = "SYMBOL",
    .summary = "export a symbol's kept bars, as valid input",
    .description =
        "Prints the bars and closes that the daemon has kept for a symbol, oldest first, "
        "as JSON Lines that every command reads. Trades or quotes that share a minute "
        "come as one bar.",
    .example = "tickvol bars AAPL | tickvol filter - --symbol AAPL",
    .min_operands = 1,
    .max_operands = 1,
    .options_size = sizeof(cli_connection),
    .groups = {CLI_CONNECTION_GROUP(0)},
    .run = run,
};
