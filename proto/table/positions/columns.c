#include "proto/table/positions/columns.h"

#include "proto/base/array.h"

#include <string.h>

enum { NAME_SIZE = 64 };

/* Folded, with only their letters. Of two columns for one role, the earlier row wins. */
static const struct {
    tv_holding_role role;
    const char *names;
} known[] = {
    {TV_HOLDS_SYMBOL,
     "symbol symbols ticker tickers tickersymbol sym tradingsymbol symbole simbolo"},
    {TV_HOLDS_SYMBOL, "instrument financialinstrument code ric contract pair coin stock"},
    {TV_HOLDS_SYMBOL, "security asset"},
    {TV_HOLDS_SYMBOL, "name id isin"},
    {TV_HOLDS_VALUE, "exposure netexposure notional notionalvalue"},
    {TV_HOLDS_VALUE, "marketvalue mktvalue mktval marketval currentvalue curval positionvalue mv "
                     "marktwert kurswert"},
    {TV_HOLDS_VALUE, "value values netvalue totalvalue money dollars wert valeur valor valore"},
    {TV_HOLDS_QUANTITY,
     "quantity quantities qty shares units contracts numberofshares sharesheld "
     "netqty netquantity stuck stuckzahl anzahl menge quantite cantidad quantita"},
    {TV_HOLDS_EITHER, "position positions pos size amount holding holdings balance lots"},
    {TV_HOLDS_SIDE, "side longshort direction ls buysell"},
    {TV_HOLDS_MULTIPLIER, "multiplier mult contractsize pointvalue"},
    {TV_HOLDS_CURRENCY, "currency ccy currencyprimary wahrung devise"},
};

/* These may stand beside a name, as in "Value (USD)". */
static const char one_currency[] = "usd eur gbp jpy chf cad aud cny hkd inr usdt base";

/* Leaves out what is in brackets, and words that only give the unit. */
static void simplify(tv_span cell, char name[NAME_SIZE], bool *converted) {
    char folded[NAME_SIZE];
    const size_t size = tv_span_fold(cell, folded, sizeof folded);
    size_t length = 0;
    bool bracketed = false;
    for (size_t at = 0; at < size; at++) {
        char *word = folded + at;
        at += strspn(word, "abcdefghijklmnopqrstuvwxyz0123456789%");
        const char mark = folded[at];
        folded[at] = '\0';
        const bool is_unit = tv_word_in(word, one_currency);
        *converted |= is_unit;
        /* A share of the whole, or a sum in thousands, is no value in money. */
        const bool is_scale =
            strchr(word, '%') || tv_word_in(word, "000 000s k m mm mn thousands millions");
        if (is_scale || (!is_unit && !bracketed && strcmp(word, "in") != 0))
            length = (size_t)(stpcpy(name + length, word) - name);
        bracketed |= mark == '(' || mark == '[';
    }
    name[length] = '\0';
}

bool tv_holding_columns_find(tv_holding_columns *columns, const tv_cells *header) {
    size_t rank[TV_HOLDS_KINDS];
    bool tied[TV_HOLDS_KINDS] = {0};
    *columns = (tv_holding_columns){0};
    for (size_t role = 0; role < TV_HOLDS_KINDS; role++)
        rank[role] = columns->of[role] = TV_NO_COLUMN;
    for (size_t column = 0; column < header->count; column++) {
        char name[NAME_SIZE];
        bool converted = false;
        simplify(header->cell[column], name, &converted);
        size_t row = 0;
        while (row < TV_COUNT(known) && !(*name && tv_word_in(name, known[row].names)))
            row++;
        if (row == TV_COUNT(known) || row > rank[known[row].role])
            continue;
        const tv_holding_role role = known[row].role;
        tied[role] = row == rank[role];
        if (tied[role])
            continue;
        rank[role] = row;
        columns->of[role] = column;
        if (role == TV_HOLDS_VALUE)
            columns->converted = converted;
    }
    const bool has_value = columns->of[TV_HOLDS_VALUE] != TV_NO_COLUMN;
    columns->rival = tied[has_value ? TV_HOLDS_VALUE : TV_HOLDS_QUANTITY];
    return columns->of[TV_HOLDS_SYMBOL] != TV_NO_COLUMN &&
           (has_value || columns->of[TV_HOLDS_QUANTITY] != TV_NO_COLUMN ||
            columns->of[TV_HOLDS_EITHER] != TV_NO_COLUMN);
}
