#include "proto/table/positions/kinds.h"

#include "proto/base/array.h"
#include "proto/table/number.h"

#include <string.h>

enum { TEXT_SIZE = 120 };

bool tv_has_word(tv_span text, const char *words) {
    static const char between[] = " :/&,()_-";
    char folded[TEXT_SIZE], *rest;
    tv_span_fold(text, folded, sizeof folded);
    for (char *word = strtok_r(folded, between, &rest); word; word = strtok_r(NULL, between, &rest))
        if (tv_word_in(word, words))
            return true;
    return false;
}

unsigned tv_type_cell_says(tv_span cell) {
    /* The first that has one of the cell's words decides, so "Equity Options" are options. */
    static const struct {
        unsigned says;
        const char *words;
    } kinds[] = {
        {TV_SAYS_OTHER, "warrant warrants war right rights swap swaps swaption swaptions forward "
                        "forwards fwd structured convertible barrier binary turbo"},
        {TV_SAYS_CALL, "call calls c"},
        {TV_SAYS_PUT, "put puts p"},
        {TV_SAYS_OPTION | TV_SAYS_FUTURE, "fop"},
        {TV_SAYS_OPTION, "option options opt"},
        {TV_SAYS_FUTURE, "future futures fut perpetual perp cfd cfds"},
        {TV_SAYS_CASH, "cash money mmf sweep currency deposit collateral"},
        {TV_SAYS_FUND, "etf etfs etp etps etn etc fund funds fonds"},
        {TV_SAYS_OTHER, "bond bonds fixed bill bills note notes cd cds treasury treasuries muni "
                        "municipal debt loan mortgage anleihe anleihen"},
        {TV_SAYS_STOCK,
         "stock stocks stk equity equities eq share shares common preferred ordinary "
         "adr adrs gdr reit reits estate trust index crypto cryptocurrency coin spot "
         "commodity commodities cmdty metal metals forex fx aktie aktien action"},
        {TV_SAYS_ACCOUNT, "margin short long"},
    };
    if (tv_is_missing(cell))
        return 0;
    for (size_t i = 0; i < TV_COUNT(kinds); i++)
        if (tv_has_word(cell, kinds[i].words))
            return kinds[i].says;
    return TV_SAYS_UNKNOWN;
}

bool tv_names_money_fund(const tv_cells *cells) {
    static const char *const phrases[] = {"money market", "money fund",   "money mkt",
                                          "cash reserve", "cash sweep",   "deposit sweep",
                                          "cash fund",    "core position"};
    for (size_t column = 0; column < cells->count; column++) {
        char folded[TEXT_SIZE];
        tv_span_fold(cells->cell[column], folded, sizeof folded);
        for (size_t i = 0; i < TV_COUNT(phrases); i++)
            if (strstr(folded, phrases[i]))
                return true;
    }
    return false;
}

bool tv_is_currency_code(tv_span cell) {
    static const char codes[] =
        "USD EUR JPY GBP GBX GBp CHF CAD AUD NZD CNY CNH HKD SGD KRW TWD INR "
        "SEK NOK DKK PLN CZK HUF TRY ZAR ILS MXN BRL THB MYR IDR PHP AED SAR";
    return cell.size == 3 && tv_word_in(tv_span_excerpt(cell).text, codes);
}
