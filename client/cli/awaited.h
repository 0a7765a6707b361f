/* Names the symbols that were subscribed to and do not tick. An exchange may accept a symbol that
 * it will never serve, or drop one from its list between two connections. */
#pragma once

#include "client/reader/record/symbols.h"

/* Starts zeroed. */
typedef struct {
    tv_symbols folded; /* exchanges answer in a case of their own */
    struct cli_awaited_symbol *symbols;
    uint64_t round;
    double due_s; /* of the next remark; 0 if none is */
} cli_awaited;

/* `list` is that of --symbols, and outlives it. False when out of memory. */
bool cli_awaited_open(cli_awaited *awaited, const char *list);
void cli_awaited_close(cli_awaited *awaited);

void cli_awaited_note_tick(cli_awaited *awaited, const char *symbol);
/* `round` counts the times that the subscriptions have been sent. Symbols have `allowed_s` from
 * each of those to tick. */
void cli_awaited_expect(cli_awaited *awaited, uint64_t round, double allowed_s);
bool cli_awaited_is_due(const cli_awaited *awaited); /* that time is up */
void cli_awaited_name_silent(cli_awaited *awaited, const char *name);
void cli_awaited_sum_up(cli_awaited *awaited, const char *name);
