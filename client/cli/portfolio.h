/* The half of `tickvol risk` that is about a portfolio. */
#pragma once

#include "client/cli/connection.h"
#include "client/cli/replay.h"

typedef struct {
    const char *positions, *name, *horizon;
    const char *currency, *period, *add, *benchmark, *vol_response;
    cli_words rates, shocks;
    bool record, as_csv;
    cli_replay_options replay;
    cli_input_options input;
} cli_portfolio_options;

/* Whether any flag is given that only a portfolio takes. */
bool cli_asks_about_a_book(const cli_portfolio_options *options);

/* Returns the exit status. */
int cli_portfolio_risk(const cli_portfolio_options *options, const cli_connection *connection,
                       bool in_words);
