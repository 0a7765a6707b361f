#include "client/cli/commands.h"
#include "client/cli/connection.h"
#include "client/cli/display.h"
#include "client/cli/estimate_words.h"
#include "client/cli/frame/report.h"
#include "client/cli/frame/text.h"
#include "client/cli/portfolio.h"
#include "client/cli/risk_words.h"
#include "proto/base/format.h"
#include "proto/base/json.h"
#include "proto/estimate_decode.h"
#include "proto/json_load.h"

#include <math.h>
#include <string.h>

enum { AS_CSV = CLI_FORMAT_JSON + 1 };

typedef struct {
    int format;
    cli_connection connection;
    cli_portfolio_options portfolio;
} risk_options;

static const cli_flag flags[] = {
    {"positions", "FILE", CLI_PATH, offsetof(risk_options, portfolio.positions),
     "a portfolio: a broker's export, or each symbol with its value or quantity", NULL},
    {"portfolio", "NAME", CLI_TEXT, offsetof(risk_options, portfolio.name),
     "a portfolio in the daemon's configuration", NULL},
    {"horizon", "SPAN", CLI_TEXT, offsetof(risk_options, portfolio.horizon),
     "the only horizon, in place of risk_horizons: a length or a date", NULL},
    {"currency", "CODE", CLI_TEXT, offsetof(risk_options, portfolio.currency),
     "count the book in this currency, such as USD", NULL},
    {"rate", "CODE=SYMBOL", CLI_LIST, offsetof(risk_options, portfolio.rates),
     "the symbol that prices a currency, if it is not spelled as usual", NULL},
    {"shock", "SYMBOL=MOVE", CLI_LIST, offsetof(risk_options, portfolio.shocks),
     "the profit under such moves as SPY=-10%", NULL},
    {"replay", "FROM..TO", CLI_TEXT, offsetof(risk_options, portfolio.period),
     "the profit under the moves from one date's close to another's", NULL},
    {"add", "FILE", CLI_PATH, offsetof(risk_options, portfolio.add),
     "what these trades would change", NULL},
    {"benchmark", "SYMBOL", CLI_TEXT, offsetof(risk_options, portfolio.benchmark),
     "beta against this, and the hedge in it", NULL},
    {"vol-response", "X", CLI_TEXT, offsetof(risk_options, portfolio.vol_response),
     "implied volatility rises X% when the underlying falls 1% (default: 1)", NULL},
    {"record", NULL, CLI_SWITCH, offsetof(risk_options, portfolio.record),
     "with --file, how the book's past forecasts would have fared", NULL},
    {"format", "auto|table|json|csv", CLI_CHOICE, offsetof(risk_options, format),
     "auto is a table on a terminal, and JSON in a pipe; csv is for a portfolio", "auto"},
    {0},
};

static int print_words(const json_t *reply) {
    const double price = tv_json_number(json_object_get(reply, "price"), NAN);
    tv_bytes out = {0};
    cli_put_standing_words(&out, reply);
    cli_put_risk_words(&out, json_object_get(reply, "risk"),
                       tv_estimate_is_absolute(reply) ? CLI_RISK_IN_PRICE : CLI_RISK_IN_LOG_RETURNS,
                       price);
    const bool written = cli_flush_bytes(&out);
    tv_bytes_free(&out);
    return written ? CLI_SUCCESS : CLI_FAILURE;
}

static int run(const void *given, cli_words operands) {
    const risk_options *options = given;
    cli_portfolio_options book = options->portfolio;
    const cli_portfolio_options *portfolio = &book;
    book.as_csv = options->format == AS_CSV;
    if ((operands.count > 0) == (portfolio->positions || portfolio->name))
        return cli_misuse("give either symbols, or a portfolio by --positions or --portfolio");
    if (operands.count == 0)
        return cli_portfolio_risk(portfolio, &options->connection,
                                  cli_wants_table(options->format));
    if (portfolio->replay.file)
        return cli_misuse("--file is for --positions: for a symbol in a file, use "
                          "tickvol filter FILE --risk");
    if (cli_asks_about_a_book(portfolio))
        return cli_misuse("--currency, --rate, --shock, --replay, --add, --benchmark, --record, "
                          "--vol-response and CSV are for --positions or --portfolio");
    int status = cli_replay_check(&portfolio->replay);
    for (size_t i = 0; !status && i < operands.count; i++) {
        const char *symbol = operands.items[i];
        json_t *reply = NULL;
        status = cli_check_symbol(symbol);
        if (!status)
            status = cli_ask(&options->connection,
                             json_pack("{ss ss ss*}", "command", "risk", "symbol", symbol,
                                       "horizon", portfolio->horizon),
                             &reply);
        if (!status && cli_wants_table(options->format)) {
            fputs(i ? "\n" : "", stdout);
            status = print_words(reply);
        } else if (!status) {
            json_object_del(reply, "ok");
            status = cli_print_json(reply);
        }
        json_decref(reply);
    }
    return status;
}

const cli_command cli_risk_command = {
    .name = "risk",
    .operands = "[SYMBOL...]",
    .summary = "show how much a symbol or a portfolio could lose",
    .description =
        "Shows value at risk and expected shortfall in both tails, for each of the "
        "symbol's risk_horizons and risk_levels, and how its past forecasts fared. On a "
        "terminal it is in words. In a pipe it is JSON, whose quantiles are log returns. "
        "For a file, use tickvol filter --risk.\n"
        "With --positions it shows the same for a portfolio, in money, and each position's share. "
        "With --file as well it needs no daemon.",
    .example =
        "tickvol risk IBM\ntickvol risk IBM | jq '.risk[0].tails[0].quantile'\n"
        "tickvol risk --positions book.csv\n"
        "tickvol risk --positions book.csv --file closes.csv --currency USD --shock SPY=-10%",
    .max_operands = CLI_ANY_NUMBER,
    .options_size = sizeof(risk_options),
    .groups = {{"Options", flags, 0},
               CLI_CONNECTION_GROUP(offsetof(risk_options, connection)),
               CLI_REPLAY_GROUP(offsetof(risk_options, portfolio.replay)),
               CLI_INPUT_GROUP(offsetof(risk_options, portfolio.input))},
    .takes_settings = true,
    .run = run,
};
