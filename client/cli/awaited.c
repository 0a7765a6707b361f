#include "client/cli/awaited.h"

#include "client/cli/frame/report.h"
#include "client/reader/exchange/subscription.h"
#include "proto/symbol.h"
#include "proto/times.h"

#include <ctype.h>
#include <stdlib.h>

enum { LINE_SIZE = 200 }; /* bytes of symbols in one remark */

typedef struct cli_awaited_symbol {
    tv_span spelling;
    bool ever, lately, named;
} entry;

static tv_span fold(tv_span symbol, char room[TV_SYMBOL_MAX]) {
    size_t size = 0;
    for (; size < symbol.size && size < TV_SYMBOL_MAX; size++)
        room[size] = (char)tolower((unsigned char)symbol.at[size]);
    return (tv_span){room, size};
}

bool cli_awaited_open(cli_awaited *awaited, const char *list) {
    if (!(awaited->symbols = calloc(strlen(list) / 2 + 1, sizeof *awaited->symbols)))
        return false;
    for (tv_span symbol; (symbol = tv_next_listed_symbol(&list)).size;) {
        if (memchr(symbol.at, '*', symbol.size)) /* stands for many */
            continue;
        char room[TV_SYMBOL_MAX];
        uint32_t number;
        if (!tv_symbols_add(&awaited->folded, fold(symbol, room), &number))
            return false;
        awaited->symbols[number].spelling = symbol;
    }
    return true;
}

void cli_awaited_close(cli_awaited *awaited) {
    tv_symbols_free(&awaited->folded);
    free(awaited->symbols);
}

void cli_awaited_note_tick(cli_awaited *awaited, const char *symbol) {
    char room[TV_SYMBOL_MAX];
    uint32_t number;
    if (!awaited->folded.count ||
        !tv_symbols_find(&awaited->folded, fold(tv_span_of(symbol), room), &number))
        return;
    entry *found = &awaited->symbols[number];
    found->ever = found->lately = true;
    found->named = false;
}

static void name_silent(cli_awaited *self, const char *name, bool at_end) {
    tv_bytes line = {0};
    for (uint32_t i = 0; i < self->folded.count; i++) {
        entry *each = &self->symbols[i];
        if (at_end ? !each->ever : !each->lately && !each->named) {
            each->named = true;
            tv_put_raw(&line, ", ", line.size ? strlen(", ") : 0);
            tv_put_raw(&line, each->spelling.at, each->spelling.size);
        }
        if (line.size > LINE_SIZE || (line.size && i + 1 == self->folded.count)) {
            cli_warn("%s: no tick %s for %.*s; check the spelling, and that the exchange lists and "
                     "now trades each",
                     name, at_end ? "came" : "has come since subscribing", (int)line.size,
                     (const char *)line.data);
            tv_bytes_clear(&line);
        }
    }
    tv_bytes_free(&line);
}

bool cli_awaited_is_due(const cli_awaited *awaited) {
    return awaited->due_s > 0 && tv_monotonic_now_s() >= awaited->due_s;
}

void cli_awaited_name_silent(cli_awaited *awaited, const char *name) {
    name_silent(awaited, name, false);
    awaited->due_s = 0;
}

void cli_awaited_expect(cli_awaited *awaited, uint64_t round, double allowed_s) {
    /* A wait runs to its end, or a link that is often made again would never come to a remark. */
    if (awaited->due_s > 0 || round == awaited->round)
        return;
    for (uint32_t i = 0; awaited->round && i < awaited->folded.count; i++)
        awaited->symbols[i].lately = false;
    awaited->round = round;
    awaited->due_s = tv_monotonic_now_s() + allowed_s;
}

void cli_awaited_sum_up(cli_awaited *awaited, const char *name) {
    if (awaited->round)
        name_silent(awaited, name, true);
}
